--- Finds out, when setup has ended, whether a model can come to stop, or to use processes or the
--- objects that go with them. Their event and their classes need numbers before the run, and no
--- other model should pay for them. A wrong yes costs a little time, and changes no answer.
local constants = require "moonwarp.worker.constants"
local runtime = require "moonwarp.worker.runtime"
local util = require "jit.util"

local band, rshift = bit.band, bit.rshift

local features = {}

jit.off(true, true)

local OF_PROCESSES = {
  spawn = true,
  acquire = true,
  request_with = true,
  set_servers = true,
  withdraw = true,
  signal = "constructor",
  store = "constructor",
  container = "constructor",
}
local GET_FIELD = band(util.funcbc(function(t) return t.field end, 1), 0xff)

--- Whether the string constant at `index` is read as a field. For a constructor, the table must
--- have been fetched just before, as `mw` is and `state` is not.
local function is_read(proto, count, index, of_module)
  if index > 255 then return true end
  for pc = 1, count - 1 do
    local instruction = util.funcbc(proto, pc)
    if band(instruction, 0xff) == GET_FIELD and band(rshift(instruction, 16), 0xff) == index then
      local fetched = pc > 1 and band(rshift(util.funcbc(proto, pc - 1), 8), 0xff)
      if not of_module or fetched == rshift(instruction, 24) then return true end
    end
  end
  return false
end

--- `words` has true for the name of a method, and "constructor" for that of a function of `mw`.
local function mentions(proto, words, seen)
  if seen[proto] then return false end
  seen[proto] = true
  local info = util.funcinfo(proto)
  for index = 0, info.gcconsts - 1 do
    local constant = util.funck(proto, -index - 1)
    if type(constant) == "proto" and mentions(constant, words, seen) then return true end
    local word = words[constant]
    if word and is_read(proto, info.bytecodes, index, word == "constructor") then return true end
  end
  return false
end

local function model_mentions(words)
  local seen = {}
  for _, f in ipairs(constants.users_functions()) do
    if mentions(util.funcinfo(f).proto, words, seen) then return true end
  end
  return false
end

---@return boolean
function features.uses_processes()
  if package.loaded["moonwarp.worker.process.scheduler"] then return true end
  for _, group in ipairs(runtime.groups) do
    if group.spec.process then return true end
  end
  return model_mentions(OF_PROCESSES)
end

--- Whether the model seems to call `lp:stop`. Either answer only steers speed.
---@return boolean
function features.may_stop() return model_mentions { stop = true } end

return features
