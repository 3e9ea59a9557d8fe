--- Moonwarp's public API. Everything is loaded on first use, so that a worker pays only for what
--- its model needs.

local RENAMED = "moonwarp.renamed"

-- The other modules lie at a fixed place from this file: in an installed or built tree, or else in
-- a checkout.
local function add_search_paths()
  local root = debug.getinfo(1, "S").source:match "^@(.-)moonwarp%.lua$"
  if not root then return end
  for _, prefix in ipairs { root .. "../../../", root .. "../build/" } do
    local cpath = prefix .. "lib/lua/5.1/?.so"
    if package.searchpath("moonwarp_bindings.native", cpath) then
      package.cpath = cpath .. ";" .. package.cpath
      if not package.searchpath("moonwarp_bindings.kernel", package.path) then
        package.path = package.path .. ";" .. prefix .. "share/lua/5.1/?.lua"
      end
      return
    end
  end
end

if not jit then error("moonwarp needs LuaJIT, and this is " .. _VERSION, 0) end
if not package.loaded["moonwarp_bindings.native"] then add_search_paths() end
require "moonwarp_bindings.native" -- from here on, modules load as bytecode

-- The last searcher, so that only a name that has no file pays for it.
table.insert(package.loaders, function(name)
  local present = name:find "^moonwarp[._]" and name ~= RENAMED and require(RENAMED)[name]
  return present and function() return require(present) end or nil
end)

---@class moonwarp
---@field version string
---@field model fun(spec: mw.ModelSpec): mw.Model
---@field param fun(spec: mw.Param): mw.Param
---@field struct fun(fields: table<string, string>): mw.Struct
---@field run fun(model: mw.Model|string, options?: mw.Options): mw.Result
---@field simulation fun(model: mw.Model|string, options?: mw.Options): mw.Simulation
---@field topology mw.Topologies
---@field queue fun(name?: string, options?: mw.QueueOptions): mw.Queue
---@field experiment fun(fields: mw.Experiment): mw.Experiment
---@field sweep fun(source: mw.Experiment|string, settings?: mw.SweepSettings): mw.Row[]|mw.Result
---@field plot fun(data: table|string, options?: mw.PlotOptions)
---@field fifo fun(): mw.Fifo
---@field resource fun(lp: mw.LP, name: string, servers?: integer): mw.Resource
---@field signal fun(): mw.Signal
---@field store fun(lp: mw.LP, name: string, capacity?: integer): mw.ItemStore
---@field container fun(lp: mw.LP, name: string, capacity: number, amount?: number): mw.Container
---@field read_text fun(path: string, options?: mw.TextOptions): string
---@field read_csv fun(path: string, columns: table, options?: mw.CsvOptions): table[], integer[]
local mw = {}

--- Each public name: its module, and its field there unless it is the module itself.
local exports = {
  model = { "moonwarp.model", "define" },
  param = { "moonwarp.model.params", "define" },
  struct = { "moonwarp.model.struct", "define" },
  run = { "moonwarp.simulation", "run" },
  simulation = { "moonwarp.simulation", "create" },
  fifo = { "moonwarp.library.fifo", "new" },
  resource = { "moonwarp.library.resource", "new" },
  signal = { "moonwarp.worker.process.signal", "new" },
  store = { "moonwarp.worker.process.store", "new" },
  container = { "moonwarp.worker.process.container", "new" },
  read_text = { "moonwarp.library.input", "read_text" },
  read_csv = { "moonwarp.library.input", "read_csv" },
  version = { "moonwarp.version" },
  topology = { "moonwarp.topology" },
  queue = { "moonwarp.library.queue" },
  experiment = { "moonwarp.experiment", "define" },
  sweep = { "moonwarp.experiment", "sweep" },
  plot = { "moonwarp.plot" },
}

return setmetatable(mw, {
  exports = exports, -- for the prompt's completion and help
  __index = function(_, name)
    local export = exports[name]
    if not export then return nil end
    local value = require(export[1])
    if export[2] then value = value[export[2]] end
    mw[name] = value
    return value
  end,
})
