--- An even sample of the rows of each emitted stream, of bounded size.
---
--- A worker gives each row a *rank*, a hash in [0, 1), and a stream keeps the rows under its
--- threshold, which halves when they are too many. So the sample does not depend on when the
--- workers learn of a threshold, and they can drop most rows unsent.
local tables = require "moonwarp.util.tables"

---@class mw.RowSample
---@field threshold number the share of the rows that are kept
---@field [integer] { time: number, id: integer, row: table, rank: number }

---@class mw.Rows
---@field streams table<string, mw.RowSample>
---@field thresholds table<string, number>
---@field lacks_streams? boolean
---@field private count integer
local Rows = {}
Rows.__index = Rows

Rows.MOST_ROWS = 1200

local MOST_STREAMS = 24

---@return mw.Rows
function Rows.new() return setmetatable({ streams = {}, thresholds = {}, count = 0 }, Rows) end

---@return mw.Rows
function Rows:copy()
  local copy = tables.merge(self, { streams = {}, thresholds = tables.merge(self.thresholds) })
  for name, sample in pairs(self.streams) do
    copy.streams[name] = tables.merge(sample)
  end
  return setmetatable(copy, Rows)
end

---@param name string
---@param time number
---@param id integer
---@param row table
---@param rank number
function Rows:add(name, time, id, row, rank)
  local sample = self.streams[name]
  if not sample and self.count == MOST_STREAMS then
    self.lacks_streams = true
    return
  elseif not sample then
    sample = { threshold = 1 }
    self.streams[name], self.count = sample, self.count + 1
  end
  if rank >= sample.threshold then return end
  sample[#sample + 1] = { time = time, id = id, row = row, rank = rank }
  while #sample > Rows.MOST_ROWS do
    local threshold = sample.threshold / 2
    sample = tables.map(sample, function(each) return each.rank < threshold and each or nil end)
    sample.threshold, self.thresholds[name], self.streams[name] = threshold, threshold, sample
  end
end

return Rows
