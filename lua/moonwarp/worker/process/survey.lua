--- Reads a model's functions when setup has ended, for what its processes will need.
local codes = require "moonwarp.resumable.codes"
local constants = require "moonwarp.worker.constants"
local lp = require "moonwarp.worker.lp"
local runtime = require "moonwarp.worker.runtime"
local user_modules = require "moonwarp.protocol.user_modules"
local util = require "jit.util"

local survey = {}

jit.off(true, true)

--- Whether the model mentions interrupts or pre-emption, which can end a delay early. If one
--- comes although this said no, the delay's event still arrives, and does nothing.
---@return boolean
function survey.may_interrupt()
  for _, value in ipairs(runtime.constants) do
    local is_users = type(value) == "table" and runtime.constant_numbers[value] > 0
    if is_users and rawget(value, "preempt") then return true end
  end
  for _, f in ipairs(constants.users_functions()) do
    local bytes = string.dump(f, true)
    if bytes:find("interrupt", 1, true) or bytes:find("preempt", 1, true) then return true end
  end
  return false
end

--- Loads the modules that the model's functions would require as they run. A process can wait only
--- in functions, and with modules, that have numbers.
function survey.require_early()
  local found = false
  local function search(code)
    for pc, instruction in ipairs(code) do
      local function text(at) return util.funck(code.proto, -code[at].d - 1) end
      if instruction.op == "GGET" and text(pc) == "require" and code[pc + 1].op == "KSTR" then
        local name = text(pc + 1)
        if not package.loaded[name] and user_modules.is_own(name) then
          -- A module that fails is left for the model's own call to report.
          if pcall(require, name) then
            found = true
          else
            package.loaded[name] = nil
          end
        end
      end
    end
    for _, child in ipairs(code.children) do
      search(child)
    end
  end
  for _, f in ipairs(constants.users_functions()) do
    if string.dump(f, true):find("require", 1, true) then search(codes.of(f)) end
  end
  if not found then return end
  constants.register({}, lp, {})
  survey.require_early()
end

return survey
