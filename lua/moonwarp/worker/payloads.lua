--- Sends and receives the values of events. Up to four numbers travel inside an event as they are.
--- Anything else is encoded, without leaving compiled code if that can be done: see
--- bindings/native/codec/payloads.h.
local ffi = require "ffi"
local obstacles = require "moonwarp.worker.obstacles"
local runtime = require "moonwarp.worker.runtime"

local C = require("moonwarp_bindings.kernel").C
local refuse_send = require("moonwarp.worker.status").refuse_send
local context, codec, event_numbers = runtime.context, runtime.codec, runtime.event_numbers
local handle, arguments = ffi.cast("struct mw_lua_codec *", codec.handle), codec.arguments
local select, type, unpack, tobit = select, type, unpack, bit.tobit

-- In upvalues, these cost a trace no check of the library.
local mw_send, mw_after = C.mw_send, C.mw_after
local send_encoded, after_encoded, receive = C.mw_lua_send, C.mw_lua_after, C.mw_lua_receive

local payloads = {}

local MOST_ARGUMENTS = C.MW_LUA_ARGUMENTS

local function are_few_numbers(count, a, b, c, d)
  return count == 0
    or count <= 4
      and type(a) == "number"
      and (count < 2 or type(b) == "number")
      and (count < 3 or type(c) == "number")
      and (count < 4 or type(d) == "number")
end

payloads.are_few_numbers = are_few_numbers

local function is_address(to, delay)
  return type(to) == "number" and tobit(to) == to and type(delay) == "number"
end

local function pass(count, a, b, c, d)
  arguments[1] = a
  if count > 1 then arguments[2] = b end
  if count > 2 then
    arguments[3], arguments[4] = c, d
  end
end

--- Hands the values from the fifth on to the codec, ahead of `send_few` or `after_few`. False if
--- there are too many.
---@param count integer
---@return boolean
function payloads.pass_more(count, _, _, _, _, e, f, g, h, i, j, k, l)
  arguments[5], arguments[6] = e, f
  if count > 6 then
    arguments[7], arguments[8], arguments[9] = g, h, i
    arguments[10], arguments[11], arguments[12] = j, k, l
  end
  return count <= MOST_ARGUMENTS
end

local function refuse_payload(method, ...)
  for i = 1, select("#", ...) do
    local problem = obstacles.in_payload((select(i, ...)), "value " .. i)
    if problem then error(("lp:%s: %s"):format(method, problem), 0) end
  end
end

--- `lp:send` for any values, through the C API.
---@param to integer
---@param delay number
---@param name string
---@param count integer
function payloads.send_many(to, delay, name, count, ...)
  local event = is_address(to, delay) and event_numbers[name]
  local code = event and (codec.send(to, delay, event, count, ...) or refuse_payload("send", ...))
  if code ~= 0 then refuse_send("send", code, to, delay, name) end
end

--- `lp:send` with the first four values.
---@param to integer
---@param delay number
---@param name string
---@param count integer
function payloads.send_few(to, delay, name, count, a, b, c, d)
  local event, code = event_numbers[name], nil
  if event and is_address(to, delay) then
    if are_few_numbers(count, a, b, c, d) then
      code = mw_send(context, to, delay, event, count, a or 0, b or 0, c or 0, d or 0)
    else
      pass(count, a, b, c, d)
      code = send_encoded(handle, to, delay, event, count)
    end
  end
  if code == 0 then return end
  if code == -1 then
    return payloads.send_many(to, delay, name, count, unpack(arguments, 1, count))
  end
  refuse_send("send", code, to, delay, name)
end

local function checked_timer(timer, delay, name)
  if not timer or timer <= 0 then
    refuse_send("after", timer and -timer, context.id, delay, name)
  end
  return timer
end

--- `lp:after` for any values, through the C API.
---@param delay number
---@param name string
---@param count integer
---@return number
function payloads.after_many(delay, name, count, ...)
  local event = type(delay) == "number" and event_numbers[name]
  local timer = event and (codec.after(delay, event, count, ...) or refuse_payload("after", ...))
  return checked_timer(timer, delay, name)
end

--- `lp:after` with the first four values.
---@param delay number
---@param name string
---@param count integer
---@return number
function payloads.after_few(delay, name, count, a, b, c, d)
  local event, timer = type(delay) == "number" and event_numbers[name], nil
  if event and are_few_numbers(count, a, b, c, d) then
    timer = mw_after(context, delay, event, count, a or 0, b or 0, c or 0, d or 0)
  elseif event then
    pass(count, a, b, c, d)
    timer = after_encoded(handle, delay, event, count)
    if timer == 0 then
      return payloads.after_many(delay, name, count, unpack(arguments, 1, count))
    end
  end
  return (checked_timer(timer, delay, name))
end

local decoders = setmetatable({ [0] = false }, {
  __index = function(known, shape)
    local compile = require("moonwarp.worker.decoders").compile
    known[shape] = compile(codec, shape, runtime.constant_numbers, runtime.constants)
    return known[shape]
  end,
})

--- For an event with encoded values: a function that returns them, which must be called before the
--- next step. False if they need the codec's `received`.
---@return function|false
function payloads.decoder() return decoders[receive(handle)] end

return payloads
