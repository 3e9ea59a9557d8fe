--- Workers in an MPI job that this process starts for them, and ends with them. If this process
--- dies, rank 0 sees its input end and takes the job down.
local Workers = require "moonwarp.host.workers"
local Frames = require "moonwarp.ranks.frames"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local mpirun = require "moonwarp.ranks.mpirun"
local native = require "moonwarp_bindings.native"
local result = require "moonwarp.host.result"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Remote: mw.Workers
---@field private child ffi.cdata* mpirun, as an `mw_child`
---@field private frames mw.Frames
---@field private ranks integer
---@field private deadline? number|false when to give up, after a second Ctrl-C
---@field private said? string[] what mpirun has written, until rank 0 has answered
---@field private latest table the progress that rank 0 last sent
local Remote = {}
Remote.__index = Remote

local TICK, SECONDS_TO_END = 0.05, 10
local PIECE_BYTES = 16384 -- a quarter of what a pipe holds

-- Looked up now: as the Lua state closes, the namespace is finalised before any child is.
local child_end = C.mw_child_end

local function end_child(child) child_end(child, SECONDS_TO_END) end

local function start(words)
  local child, list = ffi.new "mw_child", ffi.new("const char *[?]", #words + 1, words)
  list[#words] = nil
  local code = C.mw_child_start(child, list)
  if code ~= 0 then errors.fail("cannot start %s (error %d)", words[1], code) end
  return ffi.gc(child, end_child)
end

---@private
function Remote:pass_on(text)
  if self.said then
    table.insert(self.said, text)
  else
    io.stderr:write(text)
  end
end

--- Returns whether more may come.
---@private
function Remote:pass_on_errors()
  repeat
    local text = Frames.read_some(self.child.errors)
    if not text then return false end
    self:pass_on(text)
  until text == ""
  return true
end

---@private
function Remote:take(frame)
  if not frame.done then self.frames:send { read = true } end
  self.latest = frame.progress or self.latest
  for _, output in ipairs(frame.outputs) do
    local time, id, channel, bytes = unpack(output)
    self.on_output { time = time, id = id, channel = channel, bytes = bytes, size = #bytes }
  end
  if not frame.done and self.on_tick then self.on_tick() end
end

--- Returns the frame that ends the request.
---@private
function Remote:wait()
  local told = false
  while true do
    local interrupts = native.interrupts()
    if (interrupts > 0 or native.is_signalled()) and not told then
      told = true
      self:interrupt()
    end
    local frame, has_errors = self.frames:receive(), self:pass_on_errors()
    if frame then self:take(frame) end
    if frame and frame.done then return frame end
    if self.frames.ended then
      if self.said then mpirun.explain(table.concat(self.said), self.ranks) end
      errors.fail "a rank ended unexpectedly, so there is no result"
    end
    -- As without ranks, a second Ctrl-C spares work that ends within a tick or two.
    self.deadline = self.deadline or interrupts > 1 and native.seconds() + TICK * 4
    if self.deadline and native.seconds() > self.deadline then Workers.give_up() end
    if not frame then
      C.mw_stream_wait(self.child.output, has_errors and self.child.errors or -1, TICK)
    end
  end
end

--- Calls a method of the leader on rank 0.
---@private
function Remote:request(name, ...)
  self.deadline = nil
  self.frames:send { name = name, ... }
  local ok, frame = pcall(Workers.catching_interrupts, self.wait, self)
  if not ok then
    child_end(self.child, 0)
    self.sim = nil
    error(frame, 0)
  end
  if not frame.ok then errors.raise(frame.status, "%s", frame.value) end
  return frame.value
end

---@param options mw.ResolvedOptions
---@return mw.Remote
function Remote.new(options)
  local child = start(mpirun.command(options))
  local self = { child = child, ranks = options.ranks, threads = options.threads, said = {} }
  self.sim = true
  self.frames = Frames.new(child.output, child.input, function(text) self:pass_on(text) end)
  self.frames.piece_bytes = PIECE_BYTES
  setmetatable(self, Remote)
  local ok, problem = pcall(self.request, self, "open", Workers.settings(options))
  if not ok then
    self:close()
    error(problem, 0)
  end
  io.stderr:write(table.concat(self.said))
  self.said = nil
  return self
end

function Remote:set_up(request) return self:request("set_up", request) end

function Remote:describe(shape, owners) self:request("describe", shape, owners) end

function Remote:call(request, phase, until_time)
  return self:request("call", request, phase, until_time)
end

function Remote:ask(id, request) return self:request("ask", id, request) end

function Remote:take_clock(clock) self:request("take_clock", clock) end

function Remote:interrupt() self.frames:send { interrupt = true } end

function Remote:progress(seconds) return result.timed(self.latest, seconds) end

function Remote:result(seconds) return self:request("result", seconds) end

function Remote:close()
  self.sim = nil
  end_child(self.child)
end

return Remote
