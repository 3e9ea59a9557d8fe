--- The workers of a kernel simulation, each with a Lua state, seen from the host's Lua state:
--- sends them requests, passes on their output while it waits, and watches for Ctrl-C. With
--- ranks, moonwarp.ranks offers the same methods, but `sim` is then only true while it is open.
local buffer = require "string.buffer"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local native = require "moonwarp_bindings.native"
local result = require "moonwarp.host.result"

local C = kernel.C

local TICK = 0.05

---@class mw.Workers
---@field sim ffi.cdata* nil once closed
---@field threads integer
---@field percentiles? number[]
---@field private host table<string, function> a userdata: their threads and Lua states
---@field private catches_signals? boolean
---@field abandoned? boolean they would not stop, and were left running
---@field graphs? ffi.cdata* the topologies, which must outlive the workers
---@field on_output fun(output: ffi.cdata*) takes each committed `mw_output`
---@field on_tick? fun() is called a few times a second while a request is under way
local Workers = {}
Workers.__index = Workers

local config_type, strings_type = ffi.typeof "mw_config", ffi.typeof "const char *[?]"
local events_type, group_type = ffi.typeof "uint32_t[?]", ffi.typeof "mw_group"
local message_type, output_type = ffi.typeof "char[512]", ffi.typeof "mw_output"

--- To the kernel 0 means the default, so a 0 that the user gave becomes the least positive double.
local function positive(value) return value and math.max(value, 2 ^ -1074) end

local function create_sim(options, traffic, network)
  local queue_options = strings_type(#options.queue_option + 1, options.queue_option)
  local config = config_type {
    seed = options.seed,
    threads = options.threads,
    network = network,
    timewarp = options.engine == "timewarp",
    sync_gvt = options.gvt == "sync",
    cancel_range = options.cancel == "range",
    queue = options.queue,
    input_queue = options.input_queue,
    compare = options.compare,
    queue_options = queue_options,
    queue_option_count = #options.queue_option,
    warmup = options.warmup,
    window = positive(options.window),
    checkpoint_period = options.checkpoint_period,
    gvt_period = options.gvt_period,
    chaos = options.chaos,
    traffic = traffic,
    scheduler = options.scheduler,
    schedule_queues = options.schedule_queues,
    chain_size = options.chain_size,
    block_size = options.block_size,
    bag_window = positive(options.bag_window),
    bag_fraction = positive(options.bag_fraction),
    memory_limit = options.memory_limit,
    weighs = true,
  }
  local message = message_type()
  local sim = C.mw_sim_create_with(config, options.engine, message, ffi.sizeof(message))
  if sim == nil then errors.usage("%s", ffi.string(message)) end
  kernel.keep(queue_options, options)
  return sim
end

--- What another process needs to make such workers: the plain options, and the search paths.
---@param options mw.ResolvedOptions
---@return mw.Options|{ path: string, cpath: string }
function Workers.settings(options)
  local settings = {
    queue_option = options.queue_option,
    percentiles = options.percentiles,
    path = package.path,
    cpath = package.cpath,
  }
  for name, value in pairs(options) do
    if type(value) ~= "table" and type(value) ~= "function" then settings[name] = value end
  end
  return settings
end

--- The workers of this process alone, which with a network are one rank's share.
---@param options mw.ResolvedOptions
---@param traffic? ffi.cdata* an `mw_traffic` to count events into
---@param network? ffi.cdata* an `mw_network`, which must outlive the workers
---@return mw.Workers
function Workers.new(options, traffic, network)
  local sim = create_sim(options, traffic, network)
  local address, threads = kernel.address(sim), options.threads
  local host = native.host(address, threads, "moonwarp.worker", package.path, package.cpath)
  local self = { sim = sim, threads = threads, host = host, percentiles = options.percentiles }
  -- A signal to save may come to any rank.
  self.catches_signals = network and options.catches_signals
  if self.catches_signals then native.catch_signals(true) end
  return setmetatable(self, Workers)
end

--- Runs `work` with Ctrl-C counted rather than fatal.
---@param work function
---@return any
function Workers.catching_interrupts(work, ...)
  native.catch_interrupts(true)
  local ok, value = pcall(work, ...)
  native.catch_interrupts(false)
  if not ok then error(value, 0) end
  return value
end

--- Raises for a second Ctrl-C.
function Workers.give_up()
  errors.interrupt "interrupted twice: the model's code was still running, so there is no result"
end

---@private
function Workers:abandon()
  self.host:abandon()
  if self.graphs then ffi.gc(self.graphs, nil) end
  self.sim, self.abandoned = nil, true
  Workers.give_up()
end

--- Ends the run that is under way, if one is, at a committed point.
function Workers:interrupt() C.mw_sim_interrupt(self.sim) end

---@private
function Workers:wait()
  local output = output_type()
  repeat
    local interrupts = native.interrupts()
    if interrupts > 0 or native.is_signalled() then self:interrupt() end
    local ended = C.mw_sim_wait(self.sim, TICK)
    while C.mw_sim_read(self.sim, output) do
      self.on_output(output)
    end
    if not ended and interrupts > 1 then self:abandon() end
    if not ended and self.on_tick then self.on_tick() end
  until ended
end

--- Raises the simulation's error, if it has one.
function Workers:raise_error()
  local message = C.mw_sim_error(self.sim)
  if message ~= nil then errors.fail("%s", ffi.string(message)) end
end

--- Has every worker run `require("moonwarp.worker." .. request.module)[request.action](request)` in
--- a phase of the kernel, and returns what each returned, from index 1. Requests and replies are
--- plain data. If a run phase ends for the reason "end_time", the request `after` follows at once,
--- and its replies are returned instead. That spares ranks an exchange. With a plan, each reply is
--- the field `reply` of an `mw.WorkerLeg`.
---@param request { module: string, action: string, after?: table, control?: mw.Control }
---@param phase? integer by default, one without steps
---@param until_time? number
---@return table[]
function Workers:call(request, phase, until_time)
  local control = request.control and require "moonwarp.host.control"
  if control then control.before(self.sim, request.control) end
  local started = native.seconds()
  local status = self.host:launch(phase or C.MW_PHASE_IDLE, until_time or 0, buffer.encode(request))
  if status ~= C.MW_OK then
    self:raise_error()
    errors.fail "the simulation is busy"
  end
  local ok, problem = pcall(Workers.catching_interrupts, self.wait, self)
  if not ok then
    self:close()
    error(problem, 0)
  end
  local replies, seconds = {}, native.seconds() - started
  for worker = 1, self.threads do
    local served, reply = self.host:reply(worker - 1)
    if not served then errors.fail("%s", reply) end
    replies[worker] = buffer.decode(reply)
  end
  if phase then self:raise_error() end
  local legs = control and request.control.plan and control.legs(self.sim, self.threads, seconds)
  if request.after and self:progress(0).reason == "end_time" then
    replies = self:call(request.after)
  end
  for worker, leg in ipairs(legs or {}) do
    leg.reply = replies[worker]
  end
  return legs or replies
end

--- Calls the workers with the request that runs the model's setup, adding a cache for topologies.
---@param request table
---@return table[]
function Workers:set_up(request)
  self.graphs = require("moonwarp.topology.cache").create()
  request.graphs = kernel.address(self.graphs)
  return self:call(request)
end

local function check_status(status)
  if status == C.MW_NO_MEMORY then errors.fail "out of memory" end
  if status ~= C.MW_OK then errors.fail("the kernel refused the model (status %d)", status) end
end

--- Tells the kernel of the events after the first `known`, and which events each group handles.
---@param shape { events: string[], groups: mw.GroupShape[] }
---@param known integer
function Workers:set_handlers(shape, known)
  for i = known + 1, #shape.events do
    check_status(C.mw_sim_add_event(self.sim, shape.events[i]))
  end
  for i, group in ipairs(shape.groups) do
    local events = events_type(#group.events + 1, group.events)
    check_status(C.mw_sim_set_handlers(self.sim, i - 1, events, #group.events))
  end
end

--- Tells the kernel what setup made.
---@param shape { events: string[], groups: mw.GroupShape[], communities?: string }
---@param owners? string the bytes of each LP's worker, as `mw_sim_set_owners` takes them
function Workers:describe(shape, owners)
  for _, group in ipairs(shape.groups) do
    local described = group_type(group.count, group.state_size, group.own_state)
    check_status(C.mw_sim_add_group(self.sim, described))
  end
  self:set_handlers(shape, 0)
  if owners then check_status(C.mw_sim_set_owners(self.sim, ffi.cast("uint32_t *", owners))) end
  if shape.communities then
    check_status(C.mw_sim_set_communities(self.sim, ffi.cast("uint32_t *", shape.communities)))
  end
  kernel.keep(owners, shape)
end

--- Has only the worker of one LP answer a request, to which the field `flat` is added: the address
--- of the LP's flat state.
---@param id integer
---@param request { module: string, action: string, worker?: integer, flat?: number }
---@return any reply nil if another rank has the LP
function Workers:ask(id, request)
  request.worker = C.mw_sim_owner(self.sim, id)
  request.flat = kernel.address(C.mw_sim_state(self.sim, id))
  return self:call(request)[request.worker + 1]
end

--- Sets the time, and the reason for which the latest run ended. Ranks do not offer this.
---@param clock { time: number, reason: string }
function Workers:set_clock(clock)
  C.mw_sim_set_clock(self.sim, clock.time, result.reason_number(clock.reason))
end

--- Call before the workers read a snapshot.
---@param clock mw.Clock
function Workers:take_clock(clock)
  local reason = result.reason_number(clock.reason)
  local manifest = { time = clock.time, reason = reason, events = clock.events }
  C.mw_sim_take_manifest(self.sim, ffi.new("mw_manifest", manifest))
end

--- The time, reason, events and stats, which can be read at any moment.
---@param seconds number spent running so far
---@return table
function Workers:progress(seconds) return (result.progress(self.sim, seconds)) end

--- Those, with the digest and metrics of the latest finish phase.
---@param seconds number
---@return mw.Result
function Workers:result(seconds) return result.read(self.sim, seconds, self.percentiles or {}) end

--- Frees the simulation and the workers. Closing twice is harmless.
function Workers:close()
  if self.catches_signals then native.catch_signals(false) end
  self.sim, self.catches_signals = nil, false
  self.host:close()
end

return Workers
