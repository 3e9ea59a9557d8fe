--- Records a run for its report. The run is made in *legs*, run phases that end at the times of a
--- schedule, and is read between them, where every event is committed under any engine.
local Course = require "moonwarp.report.course"
local Rows = require "moonwarp.report.rows"
local Schedule = require "moonwarp.report.schedule"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local native = require "moonwarp_bindings.native"
local tables = require "moonwarp.util.tables"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Frame what the LPs of the maps show at one time
---@field time number
---@field position number
---@field parts mw.FramePart[]

---@class mw.RecordedMaps
---@field maps mw.MapShape[]
---@field left_out integer
---@field cells integer
---@field cost number
---@field outline string changes if the maps do

---@class mw.Recording
---@field course mw.Course
---@field plan mw.RecordedMaps
---@field frames mw.Frame[]
---@field rows mw.Rows
---@field ending? { frame?: mw.Frame, rows: mw.Rows, efforts: mw.Effort[] } of `conclude`
---@field problem? string why `show` is no longer called
---@field private instance mw.Instance
---@field private schedule mw.ReadingSchedule
---@field private counts? table<string, number> the engine's, at the latest reading
---@field private readings mw.Cadence
local Recording = {}
Recording.__index = Recording

local MOST_READINGS, MOST_FRAME_CELLS, TICK = 150, 1.6e6, 0.05
local ENGINE_COUNTS = { "seconds", "processed", "rolled_back", "rollbacks", "gvt_rounds" }
local LEVEL = "%z" .. C.MW_LEVEL .. "$"

local function ask(instance, action, request)
  return instance:call(tables.merge(request, { module = "report", action = action }))
end

--- Call once the model is built.
---@param instance mw.Instance
---@return mw.Recording
function Recording.new(instance)
  local options, may_stop = instance.options, instance:may_stop()
  local self = setmetatable({
    instance = instance,
    schedule = Schedule.new(assert(options.report_end or options.end_time), may_stop),
    readings = { most = MOST_READINGS, cost = 1 },
    course = Course.new(),
    rows = Rows.new(),
    followed = 0,
  }, Recording)
  self:plan_maps()
  return self
end

--- A reload may add or remove a `show`. The frames so far stay only if the maps do.
---@private
function Recording:plan_maps()
  local plan, before = ask(self.instance, "start", { most_rows = Rows.MOST_ROWS })[1], self.plan
  local function outline(map) return map.kind .. " " .. map.shown .. " " .. (map.first or "") end
  plan.outline = table.concat(tables.map(plan.maps, outline), " ")
  if not before or before.outline ~= plan.outline then self.frames = {} end
  self.shape, self.plan, self.problem = self.instance.shape, plan, nil
  self.framing =
    { most = math.min(MOST_READINGS, MOST_FRAME_CELLS / plan.cells), cost = math.max(plan.cost, 1) }
end

--- A `show` that fails at once is refused, and so is one that tried to act, which may have changed
--- the LP's processes. Any other failure would lose the run for the sake of a picture.
---@private
function Recording:frame_of(replies, time)
  local parts, first = tables.map(replies, function(reply) return reply.frame end), nil
  for _, part in ipairs(parts) do
    local problem = part.problem
    if problem and not (first and first.cell < problem.cell) then first = problem end
  end
  if not first then return parts[1] and { time = time, parts = parts } end
  if first.acted or not self.frames[1] then errors.fail("%s", first.message) end
  self.problem = first.message
  self.instance:warn("the report's map ends early: " .. first.message)
end

---@private
---@param wants_frame? boolean
---@return mw.ReadRequest
function Recording:read_request(wants_frame)
  local course = self.course
  return {
    module = "report",
    action = "read",
    follow = #course.keys > self.followed and course.keys or nil,
    room = Course.MOST_METRICS - #course.keys,
    frame = wants_frame and self.plan.cells > 0 and not self.problem,
    thresholds = self.rows.thresholds,
  }
end

--- Reads the workers, and returns a frame if one was wanted.
---@private
---@param wants_frame? boolean
---@param is_baseline? boolean see `Course:read`
---@param replies? table[] if the workers have been read already
---@return mw.Frame?
function Recording:read(wants_frame, is_baseline, replies)
  local course = self.course
  replies = replies or self.instance:call(self:read_request(wants_frame))
  self.followed, self.next_time = #course.keys, math.huge
  course:read(replies, is_baseline)
  for i = self.followed + 1, #course.keys do
    -- A reading of levels visits every LP, at less cost than a `show`.
    if course.keys[i]:find(LEVEL) then self.readings.cost = 1 + self.instance.shape.lps / 2 end
  end
  for _, reply in ipairs(replies) do
    self.next_time = math.min(self.next_time, reply.next_time)
  end
  local progress = self.instance:progress()
  local stats = progress.stats
  for _, name in ipairs(self.counts and ENGINE_COUNTS or {}) do
    course:count(name, stats[name] - self.counts[name])
  end
  local legs = self.instance.legs
  for method, seconds in pairs(legs and legs.totals.seconds or {}) do
    stats[method] = seconds
    if self.counts then course:count(method, seconds - self.counts[method]) end
  end
  self.counts = stats
  return self:frame_of(replies, progress.time)
end

--- Metrics ignore the warm-up, but the page must show it. So the kernel measures it as any other
--- time, and then forgets it. It is never left suspended beyond a call of `init` or `run`.
---@private
function Recording:set_suspended(suspended)
  if suspended == (self.suspended or false) then return end
  if not suspended then self:read() end
  local action = suspended and "suspend_warmup" or "restore_warmup"
  ask(self.instance, action, { warmup = self.instance.options.warmup })
  self.suspended = suspended
  if self.counts then self:read(false, true) end
end

--- Takes the first frame. A run that was resumed has totals from before the course begins.
---@private
function Recording:begin(is_resumed)
  local frame = self:read(true, is_resumed)
  self.course.start = self.instance:progress().time
  if frame then
    self.frames[1], frame.position = frame, 0
  end
end

--- Takes up a snapshot or a reload that has come since the last reading.
---@private
function Recording:catch_up()
  if self.shape ~= self.instance.shape then self:plan_maps() end
  if not self.counts then self:begin(true) end
end

--- Runs the init phase.
---@param request table
function Recording:init(request)
  -- A muted instance is about to read a snapshot, from which the recording will begin.
  if self.instance.muted then return self.instance:call(request, C.MW_PHASE_INIT) end
  self:set_suspended((self.instance.options.warmup or 0) > 0)
  self.instance:call(request, C.MW_PHASE_INIT)
  self:begin(false)
  self:set_suspended(false)
end

--- Makes the reading that the schedule has next, at which the run now is.
---@private
function Recording:take_reading(time, progress, replies)
  local schedule, events = self.schedule, progress.events
  local position = schedule.position
  if not schedule:is_searching(events) then
    local frame = self:read(schedule:is_due(self.framing), false, replies)
    self.course:close(time, position, schedule:kept_spacing(self.readings))
    if frame then
      self.frames[#self.frames + 1], frame.position = frame, position
      self.frames = Schedule.at_multiples(self.frames, schedule:kept_spacing(self.framing))
    end
  end
  schedule:advance(self.readings, events, progress.pending, #self.course.keys)
end

--- The greatest double below a positive one.
local function just_before(time)
  local double = ffi.new("union { double value; uint64_t bits; }", time)
  double.bits = double.bits - 1
  return double.value
end

--- Does between legs what an instance does a few times a second within a long one. Returns whether
--- the run must pause.
---@private
function Recording:tick()
  local instance, now = self.instance, native.seconds()
  if instance.hooks.progress and now > (self.told_at or 0) + TICK then
    self.told_at = now
    instance.hooks.progress(instance:progress(), instance.goal)
  end
  -- Ranks would hear of Ctrl-C only in a long leg.
  return instance.halted or native.interrupts() > 0 or now > (instance.pause_at or now)
end

--- Has the same effect as one run phase with this request.
---@param request mw.RunRequest
---@param time number
---@return boolean? paused between two legs
function Recording:run(request, time)
  local instance, schedule = self.instance, self.schedule
  self:catch_up()
  local warmup, start = instance.options.warmup or 0, instance:progress()
  local warm = start.time >= warmup or nil
  self.ending, self.next_time, instance.goal, instance.halted = nil, 0, time, false
  schedule:skip_to(start.time)
  local now = start
  local paused
  repeat
    local due = schedule:time_of(schedule.position)
    local goes_on = self.next_time < math.huge or time < math.huge
    local leg_end = goes_on and math.min(due, time, warm and time or just_before(warmup)) or time
    local leg = tables.merge(request)
    leg.bound = leg_end == time and request.bound or nil
    leg.reach_end = request.reach_end and time < math.huge
    leg.limit = request.limit and request.limit - (now.events - start.events)
    self:set_suspended(not warm and leg_end < warmup)
    local is_read = leg_end == due and due < math.huge and not leg.bound
    -- Ranks are spared an exchange, once the search is over. Without them the reading stays apart,
    -- so that it does not count as the engine's time.
    if is_read and instance.has_ranks and not leg.limit and self.course.intervals[1] then
      leg.after = self:read_request(schedule:is_due(self.framing))
    end
    local replies = instance:call(leg, C.MW_PHASE_RUN, leg_end)
    now, warm = instance:progress(), warm or leg_end >= just_before(warmup)
    local is_whole = (now.reason == "end_time" or now.reason == "drained" and leg.reach_end)
      and now.events - start.events ~= request.limit
    if is_whole and is_read then
      self:take_reading(due, now, leg.after and now.reason == "end_time" and replies or nil)
    end
    paused = is_whole and leg_end < time and self:tick()
  until paused or not is_whole or leg_end == time
  self:set_suspended(false)
  instance.goal = nil
  return paused
end

--- Makes the last reading. Call it before the finish phase, whose rows count only for one result.
function Recording:conclude()
  self:catch_up()
  self.ending = { frame = self:read(true), rows = self.rows:copy() }
  self.ending.efforts = ask(self.instance, "effort")
end

--- Takes a row that a worker has ranked; see `Rows:add`.
function Recording:add_row(...) (self.ending and self.ending.rows or self.rows):add(...) end

return Recording
