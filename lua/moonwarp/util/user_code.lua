--- Runs a user's code and, if it fails, names the user's file and line rather than Moonwarp's.
---
--- The code runs in a coroutine, whose stack outlives an error. A message handler would have no
--- room to work after a stack overflow.
local getinfo = debug.getinfo

local user_code = {}

local MAX_FRAMES = 60
local own_folder = getinfo(1, "S").source:gsub("util/user_code%.lua$", "")

--- Whether a function's source is one of Moonwarp's own modules.
---@param source string
---@return boolean
function user_code.is_internal(source) return source:sub(1, #own_folder) == own_folder end

--- The number of a function's upvalues, or 0 if it is in C or Moonwarp's own.
---@param f function
---@return integer
function user_code.user_upvalues(f)
  local info = getinfo(f, "Su")
  return (info.what == "C" or user_code.is_internal(info.source)) and 0 or info.nups
end

--- The values of those upvalues, by name.
---@param f function
---@return table<string, any>
function user_code.upvalues_of(f)
  local values = {}
  for i = 1, user_code.user_upvalues(f) do
    local name, value = debug.getupvalue(f, i)
    values[name] = value
  end
  return values
end

--- A line of a function's source, as "file:line".
---@param info table from `debug.getinfo`, with "S"
---@param line integer
---@return string
function user_code.location(info, line)
  return (info.source:match "^@(.*)" or info.short_src) .. ":" .. line
end

--- The start of a message about that line.
---@param info table
---@param line integer
---@return string
local function place(info, line) return user_code.location(info, line) .. ": " end
user_code.place = place

local function text_of(problem)
  local meta = getmetatable(problem)
  if type(problem) == "string" or type(problem) == "number" then return tostring(problem) end
  if type(meta) == "table" and meta.__tostring then
    return tostring((select(2, pcall(tostring, problem))))
  end
  return "an error was raised with " .. require("moonwarp.util.errors").show(problem)
end

--- A tail call leaves no frame. If the function has just one, that is the line; else its first is
--- the best there is.
local function tail_call_line(caller, first_line)
  local util = require "jit.util"
  local function opcode(of, pc) return bit.band(util.funcbc(of, pc), 0xff) end
  local function plain(f) return f() end
  local function spread(f, ...) return f(...) end
  local tail_calls, lines = { [opcode(plain, 2)] = true, [opcode(spread, 3)] = true }, {}
  for pc = 1, util.funcinfo(caller).bytecodes - 1 do
    if tail_calls[opcode(caller, pc)] then
      lines[#lines + 1] = util.funcinfo(caller, pc).currentline
    end
  end
  return #lines == 1 and lines[1] or math.max(first_line, 1)
end

local function locate(thread, problem, running)
  local message, first = text_of(problem), nil
  for level = 0, MAX_FRAMES do
    local frame = getinfo(thread, level, "Sl")
    if not frame then break end
    local users = frame.what ~= "C" and not user_code.is_internal(frame.source)
    local prefix = frame.short_src .. ":"
    local line, rest = message:match("^(%d+): (.*)", #prefix + 1)
    if line and message:sub(1, #prefix) == prefix then
      if users then return place(frame, line) .. rest end
      message = rest
    end
    first = first or users and frame.currentline > 0 and place(frame, frame.currentline)
  end
  local fallback = not first and running and running()
  if type(fallback) == "function" then
    local info = getinfo(fallback, "S")
    if info.linedefined >= 0 then
      first = place(info, tail_call_line(fallback, info.linedefined))
    end
  end
  return (first or "") .. message
end

--- Calls `work(...)`, and returns true and its first result, or false, a message and the error
--- itself.
---@param work function
---@param running? fun(): function? gives the user's function that was running, if `work` is not it
---@return boolean, any, any
function user_code.call(work, running, ...)
  local thread = coroutine.create(work)
  local ok, result = coroutine.resume(thread, ...)
  if coroutine.status(thread) ~= "dead" then
    ok, result = false, "attempt to yield from outside a coroutine"
  end
  if ok then return true, result end
  return false, locate(thread, result, running or function() return work end), result
end

return user_code
