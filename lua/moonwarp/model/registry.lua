--- The kernel's registries, as Lua lists.
local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C

local registry = {}

---@class mw.RegistryEntry
---@field name string
---@field summary string
---@field options? { name: string, default: string, help: string }[]
---@field needs_timewarp? boolean

local function options_of(list)
  local options = {}
  while list ~= nil and list[#options].name ~= nil do
    local option = list[#options]
    options[#options + 1] = {
      name = ffi.string(option.name),
      default = ffi.string(option.fallback),
      help = ffi.string(option.help),
    }
  end
  return options
end

---@return mw.RegistryEntry[]
function registry.queues()
  local queues = {}
  while C.mw_queue_type_at(#queues) ~= nil do
    local queue = C.mw_queue_type_at(#queues)
    queues[#queues + 1] = {
      name = ffi.string(queue.name),
      summary = ffi.string(queue.summary),
      options = options_of(queue.options),
      needs_timewarp = queue.order == C.MW_ORDER_LOOSE,
    }
  end
  return queues
end

---@return mw.RegistryEntry[]
function registry.schedulers()
  local schedulers = {}
  while C.mw_scheduler_at(#schedulers) ~= nil do
    local scheduler = C.mw_scheduler_at(#schedulers)
    schedulers[#schedulers + 1] = {
      name = ffi.string(scheduler.name),
      summary = ffi.string(scheduler.summary),
      options = options_of(scheduler.options),
    }
  end
  return schedulers
end

return registry
