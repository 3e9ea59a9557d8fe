--- The script that rank 0 runs in a job started by ranks/remote.lua. It calls the leader's methods
--- as the frames on its standard input ask, and sends back their output, progress and results.
local Frames = require "moonwarp.ranks.frames"
local Leader = require "moonwarp.ranks.leader"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"

local C = require("moonwarp_bindings.kernel").C

-- Only so much output may be unread, so that a slow reader holds the run back. A request's last
-- frame is not acknowledged: the next request shows that it has been read.
local FRAME_BYTES, MOST_UNREAD_FRAMES, OUTPUT_OVERHEAD = 2 ^ 17, 4, 32
local STANDARD_INPUT = 0

local frames = Frames.new(STANDARD_INPUT, C.mw_stream_claim_output())
local leader ---@type mw.Leader
local outputs, output_bytes, unread = {}, 0, 0

local function send(frame)
  frame.outputs, frame.progress = outputs, leader and leader.sim and leader:progress(0) or nil
  frames:send(frame)
  outputs, output_bytes, unread = {}, 0, unread + (frame.done and 0 or 1)
end

--- Takes the frames that may come at any time, and returns the next request, if there is one.
local function listen()
  for frame in frames.receive, frames do
    if frame.name then return frame end
    if frame.read then unread = unread - 1 end
    if frame.interrupt and leader and leader.sim then leader:interrupt() end
  end
end

local function on_tick()
  send {}
  repeat
    listen()
    -- Exiting in the middle of a command makes mpirun end the other ranks.
    if frames.ended then os.exit(1) end
    if unread > MOST_UNREAD_FRAMES then C.mw_stream_wait(STANDARD_INPUT, -1, 1) end
  until unread <= MOST_UNREAD_FRAMES
end

local function on_output(output)
  local bytes = ffi.string(output.bytes, output.size)
  outputs[#outputs + 1] = { output.time, output.id, output.channel, bytes }
  output_bytes = output_bytes + #bytes + OUTPUT_OVERHEAD
  if output_bytes > FRAME_BYTES then on_tick() end
end

local function perform(request)
  if request.name ~= "open" then
    return leader[request.name](leader, request[1], request[2], request[3])
  end
  package.path, package.cpath = request[1].path, request[1].cpath
  leader = Leader.new(request[1])
  leader.on_output, leader.on_tick = on_output, on_tick
end

while not frames.ended do
  local request = listen()
  if request then
    local ok, value = pcall(perform, request)
    send { done = true, ok = ok, value = value, status = not ok and errors.status(value) or nil }
  elseif not frames.ended then
    C.mw_stream_wait(STANDARD_INPUT, -1, 1)
  end
end
