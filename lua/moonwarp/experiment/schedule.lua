-- Decides which runs a sweep does, in rounds. There is one round, unless `precision` asks for more.

local analysis = require "moonwarp.experiment.analysis"
local dataset = require "moonwarp.experiment.dataset"
local numbering = require "moonwarp.experiment.numbering"
local percentiles = require "moonwarp.experiment.percentiles"
local precision = require "moonwarp.experiment.precision"
local tables = require "moonwarp.util.tables"

---@class mw.Round
---@field jobs integer[] run numbers, in the order to start them
---@field repeats table<integer, mw.StoredRun> the jobs that are stored, but without percentiles

---@class mw.Schedule
---@field stored integer runs found in the store so far, and not to be done
---@field private store mw.Store
---@field private description mw.Study
---@field private retry boolean?
---@field private percentiles string[] the columns of that kind that the experiment names
---@field private seen table<string, boolean> runs that a round has dealt with
---@field private open? mw.Point[] those that may need more replications
local Schedule = {}
Schedule.__index = Schedule

local schedule = {}

---@param store mw.Store
---@param description mw.Study
---@param retry boolean? whether failed runs are done again
---@return mw.Schedule
function schedule.new(store, description, retry)
  local names = analysis.decisive_names(description)
  table.move(description.measures or {}, 1, #(description.measures or {}), #names + 1, names)
  names[#names + 1] = description.sensitivity and description.sensitivity.measure
  return setmetatable({
    store = store,
    description = description,
    retry = retry,
    percentiles = tables.map(names, function(name) return percentiles.parse(name) and name end),
    seen = {},
    stored = 0,
  }, Schedule)
end

---@private
---@param run mw.StoredRun
---@return boolean
function Schedule:lacks_percentile(run)
  if #self.percentiles == 0 then return false end
  local row = { metrics = {} }
  for _, measure in ipairs(self.store:measures(run.id)) do
    if measure.section == "metrics" then
      measure.column = "metric"
      dataset.set(row, measure, measure.value)
    end
  end
  for _, column in ipairs(self.percentiles) do
    if percentiles.predates(self.description, row, column) then return true end
  end
  return false
end

---@private
---@param round mw.Round
---@param index integer of the point
---@param replication integer
function Schedule:consider(round, index, replication)
  local d = self.description
  local point = d.points[index]
  local seed = numbering.seed(d, point, replication)
  local key = ("%s %.0f"):format(point.configuration, seed)
  if self.seen[key] then return end -- samples of whole numbers can coincide
  self.seen[key] = true
  local number, run =
    numbering.run(d, index, replication), self.store:find(point.configuration, seed)
  if run and self:lacks_percentile(run) then round.repeats[number] = run end
  if not run or round.repeats[number] or self.retry and run.status == "failed" then
    table.insert(round.jobs, number)
  else
    self.stored = self.stored + 1
  end
end

--- What is wanted now, a replication at a time. Every other replication goes backwards, so that a
--- machine that drifts in speed favours no point.
---@private
---@param done integer replications that earlier rounds have dealt with
---@return mw.Round
function Schedule:round(done)
  local d, round = self.description, { jobs = {}, repeats = {} }
  local count = numbering.replications(d, self.open[1]) -- the open points advance together
  for replication = done + 1, count do
    for step = 1, #d.points do
      local index = replication % 2 == 1 and step or #d.points + 1 - step
      if numbering.replications(d, d.points[index]) == count then
        self:consider(round, index, replication)
      end
    end
  end
  return round
end

--- The next round that has work, once the last one is stored. It has no jobs if the sweep is over.
---@return mw.Round
function Schedule:next()
  local d = self.description
  while true do
    local done = self.open and numbering.replications(d, self.open[1]) or 0
    local open = not self.open and d.points
      or d.precision and precision.extend(self.store, d, self.open)
    if not (open and open[1]) then return { jobs = {}, repeats = {} } end
    self.open = open
    local round = self:round(done)
    if round.jobs[1] then return round end
  end
end

return schedule
