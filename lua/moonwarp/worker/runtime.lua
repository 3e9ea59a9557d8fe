--- What the modules of one worker share. A worker's Lua state serves one simulation, so modules
--- that load after `attach` keep these values in upvalues, which the JIT treats as constants.
local ffi = require "ffi"
local native = require "moonwarp_bindings.native"
require "moonwarp_bindings.kernel"

---@class mw.WorkerGroup
---@field kind string
---@field first integer
---@field count integer
---@field spec mw.GroupSpec
---@field topology? mw.Topology
---@field flat? mw.FlatType
---@field reference? ffi.ctype*|false the type of a reference to flat state
---@field copier? fun(): table makes an LP's first state
---@field [integer] function the handler of each event, by the kernel's number plus 1

---@class mw.Runtime
---@field context ffi.cdata* this worker's `mw_context *`
---@field codec table<string, any> see bindings/native/codec/codec.c
---@field methods table<string, function> those of `lp`
---@field rank_row? fun(stream: string): number? for a report; see moonwarp.report.rows
---@field origins? { parents: table, keys: table, roots: table } for snapshots: by constant, where
--- the walk came to it from (false for a root) and by what key; and the roots by label
---@field processes? mw.Processes in a model that uses them
local runtime = {
  ---@type mw.WorkerGroup[] by the kernel's number plus 1
  groups = {},
  ---@type table<string, integer> the kernel's number of each event
  event_numbers = {},
  ---@type string[]
  event_names = {},
  ---@type table<integer, table> table state, by LP id
  states = {},
  ---@type table<any, integer> see moonwarp.worker.constants
  constant_numbers = {},
  constants = {},
  lps = 0,
  seed = 0,
  emits = false,
  next = require("moonwarp.util.standard").next,
}

---@param address number
function runtime.attach(address)
  if runtime.context then return end
  runtime.context = ffi.cast("mw_context *", address)
  runtime.codec = native.codec(runtime.constant_numbers, runtime.constants, address)
end

--- The group of the LP with this id.
---@param id integer
---@return mw.WorkerGroup
function runtime.group_of(id)
  for _, group in ipairs(runtime.groups) do
    if id < group.first + group.count then return group end
  end
  error("there is no LP " .. id)
end

return runtime
