--- Reads the frames of waiting processes by name, for the prompt, for messages and for a reload.
local Closure = require "moonwarp.worker.process.closures"
local F = require "moonwarp.worker.process.fields"
local resumable = require "moonwarp.resumable"
local user_code = require "moonwarp.util.user_code"

local next = require("moonwarp.worker.runtime").next
local FRAME, ON = F.FRAME, F.ON
local HEADER = 3 -- a frame's function, place and inner frame

local frames = {}

--- A process's frames in Lua functions, the outermost first.
---@param process mw.Process
---@return table[]
function frames.of(process)
  local list, frame = {}, process[FRAME]
  while type(frame) == "table" do
    if frame[1] ~= pcall and frame[1] ~= xpcall then list[#list + 1] = frame end
    frame = frame[3]
  end
  return list
end

--- A frame's values by name, and the list of the names.
---@param frame table
---@return table<string, any>, string[]
function frames.values(frame)
  local values, names = {}, {}
  for name in frame[2]:match("^%S+ %S+ (.*)"):gmatch "[^,]+" do
    names[#names + 1] = name
    values[name] = frame[HEADER + #names]
  end
  return values, names
end

local function site_of(frame)
  local lowered, call = resumable.lower(frame[1]), frame[2]:match "^%S+ %S+"
  for _, site in next, lowered and lowered.sites or {} do
    if site.call == call then return site end
  end
end

--- The file and line at which a frame waits, or at which a function starts.
---@param frame table|function
---@return string, integer
function frames.position(frame)
  local is_frame = type(frame) == "table"
  local info = debug.getinfo(is_frame and frame[1] or frame --[[@as function]], "S")
  return info.source:match "^@(.*)" or info.short_src,
    is_frame and site_of(frame).line or info.linedefined
end

--- The locals that the modeller can see in a frame.
---@param frame table
---@return table<string, any>
function frames.locals(frame)
  local values, names = frames.values(frame)
  local locals = {}
  for _, name in ipairs(names) do
    local cell, value = values["&" .. name], values[name]
    if cell then value = cell() end
    if not name:find "^[(&]" then locals[name:match "^[^:]+"] = value end
  end
  return locals
end

local function refuse(f, problem, ...)
  local info = debug.getinfo(f, "S")
  local message = "a process waits in this function, and " .. problem:format(...)
  error(user_code.place(info, info.linedefined) .. message, 0)
end

local function adapt(frame)
  local f, site = frame[1], site_of(frame)
  local name, count = frame[2]:match "^(%S+) %d+/(%d+)"
  if not site then refuse(f, "its calls of '%s' are no longer %d", name, count) end
  if site.place == frame[2] then return end
  local values, names = frames.values(frame)
  local had, has = {}, {}
  for _, old in ipairs(names) do
    had[old] = true
  end
  for i, new in ipairs(site.names) do
    has[new] = true
    if site.needed[new] and not had[new] then
      if new:find "^%(" then
        refuse(f, "the statement or loop around its '%s' has changed", name)
      end
      refuse(f, "has no value for the local '%s'", new:match "^[^:]+")
    end
    frame[HEADER + i] = values[new]
  end
  for i, old in ipairs(names) do
    if i > #site.names then frame[HEADER + i] = nil end
    if old:find "^%(" and not has[old] then
      refuse(f, "the statement or loop around its '%s' has changed", name)
    end
    if old:find "^&" and values[old] and not has[old] and has[old:sub(2)] then
      refuse(f, "shares the local '%s' with a function that is gone", old:match "^&([^:]+)")
    end
  end
  frame[2] = site.place
end

--- Fits a process's frames to the functions that a reload has put in them. Raises if it cannot.
---@param process mw.Process
function frames.adapt(process)
  local gone = "the new model has none in its place"
  if process[ON] == "new" and Closure.retired[process[FRAME]] then refuse(process[FRAME], gone) end
  for _, frame in ipairs(frames.of(process)) do
    if Closure.retired[frame[1]] then refuse(frame[1], gone) end
    adapt(frame)
  end
end

return frames
