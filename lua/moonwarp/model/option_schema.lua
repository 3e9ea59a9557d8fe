--- The run options: one schema for the Lua API and the command line, where `a_b` is `--a-b`.

---@class mw.Options
---@field params? table<string, any>
---@field preset? string
---@field end_time? number
---@field seed? integer
---@field warmup? number
---@field percentiles? number[]
---@field output? string
---@field log? string|fun(text: string)
---@field trace? string
---@field report? string
---@field save? string
---@field save_every? number
---@field resume? string
---@field allow_changes? boolean
---@field threads? integer|"auto"
---@field ranks? integer
---@field mpi_args? string|string[]
---@field engine? "auto"|"sequential"|"conservative"|"timewarp"
---@field queue? string
---@field queue_option? string|string[]|table<string, any>
---@field input_queue? "split"|"unified"
---@field compare? "strict"|"relaxed"|"simd"
---@field scheduler? string
---@field schedule_queues? integer
---@field chain_size? integer
---@field block_size? integer
---@field bag_window? number
---@field bag_fraction? number
---@field partition? string|fun(id: integer, workers: integer, lps: integer): integer
---@field profile? string
---@field rebalance? boolean
---@field gvt? '"async"'|"sync" in two pairs of quotes, or the word is taken for a keyword
---@field cancel? "each"|"range"
---@field window? number|"auto"
---@field checkpoint_period? integer|"auto"
---@field gvt_period? integer|"auto"
---@field memory_limit? number|string bytes, a size such as "256M", or "auto"
---@field chaos? integer

--- Options once they are checked and complete, with what the model and the run add to them.
---@class mw.ResolvedOptions: mw.Options
---@field lookahead? number
---@field until_end? boolean
---@field report_end? number the end time by which a replay's report is scheduled
---@field load? number[] from a snapshot; see moonwarp.partition.load
---@field catches_signals? boolean those that ask for a snapshot

---@class mw.Option: mw.Description
---@field name string
---@field help string
---@field argument? string what the command line calls its value; nil if it has no flag
---@field default? any
---@field also? table<string, true> other Lua types that it takes
---@field automatic? boolean whether it takes "auto", which is the default except for `threads`
---@field flag? boolean whether the command line has it without a value
---@field snapshots? boolean whether it concerns snapshots, and so suits only a single run
---@field repeatable? boolean
---@field timewarp? boolean whether it needs Time Warp
---@field list_choices? fun(): string[] for choices that a registry holds

local function names_of(entries)
  local names = {}
  for i, entry in ipairs(entries) do
    names[i] = entry.name
  end
  return names
end

local function whole(option, min, max)
  option.type, option.integer, option.min, option.max = "number", true, min, max
  return option
end

---@type mw.Option[]
local list = {
  { name = "params", type = "table", help = "values for the model's parameters" },
  {
    name = "preset",
    type = "string",
    argument = "NAME",
    help = "start from a preset of the model",
  },
  {
    name = "end_time",
    type = "number",
    min = 0,
    argument = "T",
    help = "handle events up to this time (default: the model's)",
  },
  whole(
    { name = "seed", default = 1, argument = "S", help = "seed of every random stream" },
    0,
    2 ^ 53
  ),
  {
    name = "warmup",
    type = "number",
    min = 0,
    argument = "T",
    help = "leave earlier times out of metrics",
  },
  {
    name = "percentiles",
    type = "table",
    argument = "LIST",
    help = "report these of every sample (default: the model's, or 50,90,95,99)",
  },
  {
    name = "output",
    type = "string",
    argument = "DIR",
    help = "write emitted streams here as CSV",
  },
  {
    name = "log",
    type = "string",
    also = { ["function"] = true },
    argument = "FILE",
    help = "write what the model prints here",
  },
  {
    name = "trace",
    type = "string",
    argument = "FILE",
    help = "write every event, and what it changed, here",
  },
  {
    name = "report",
    type = "string",
    argument = "FILE",
    help = "write one HTML page about the run here",
  },
  {
    name = "save",
    type = "string",
    snapshots = true,
    argument = "DIR",
    help = "write a snapshot here when the run ends, and on Ctrl-C, SIGTERM or SIGUSR1",
  },
  {
    name = "save_every",
    type = "number",
    min = 0,
    snapshots = true,
    argument = "SECONDS",
    help = "and so often, by the wall clock",
  },
  {
    name = "resume",
    type = "string",
    snapshots = true,
    argument = "DIR",
    help = "go on from this snapshot, with its parameters, seed and end time",
  },
  {
    name = "allow_changes",
    type = "boolean",
    snapshots = true,
    flag = true,
    help = "resume although the model's source or input files have changed",
  },
  whole({
    name = "threads",
    default = 1,
    automatic = true,
    argument = "N",
    help = "worker threads in each rank, or auto for one a core",
  }, 1, 1024),
  whole(
    { name = "ranks", argument = "N", help = "MPI processes (default: 1, or mpirun's)" },
    1,
    2 ^ 20
  ),
  {
    name = "mpi_args",
    type = "string",
    also = { table = true },
    argument = "WORDS",
    help = "more arguments for the mpirun that --ranks starts",
  },
  {
    name = "engine",
    choices = { "auto", "sequential", "conservative", "timewarp" },
    argument = "NAME",
    help = "default: sequential for one worker; else auto, unless an option needs Time Warp",
  },
  {
    name = "queue",
    type = "string",
    default = "default",
    list_choices = function() return names_of(require("moonwarp.model.registry").queues()) end,
    argument = "NAME",
    help = "pending-event structure; see `moonwarp list queues`",
  },
  {
    name = "queue_option",
    type = "string",
    also = { table = true },
    repeatable = true,
    argument = "KEY=VALUE",
    help = "a setting of the queue; repeatable",
  },
  {
    name = "input_queue",
    choices = { "split", "unified" },
    argument = "NAME",
    help = "how an LP's events are kept, in queues that schedule one head an LP",
  },
  {
    name = "compare",
    choices = { "strict", "relaxed", "simd" },
    argument = "NAME",
    help = "how such queues compare keys",
  },
  {
    name = "scheduler",
    type = "string",
    list_choices = function() return names_of(require("moonwarp.model.registry").schedulers()) end,
    timewarp = true,
    argument = "NAME",
    help = "how threads come by LPs to run (default: owned); see `moonwarp list schedulers`",
  },
  whole({
    name = "schedule_queues",
    argument = "K",
    help = "split the threads and LPs of a shared scheduler into K groups",
  }, 1, 1024),
  whole({
    name = "chain_size",
    argument = "N",
    help = "most events of an LP in a turn of `chain` or `hybrid`",
  }, 1, 1024),
  whole({
    name = "block_size",
    argument = "N",
    help = "most LPs in a turn of `block` or `hybrid`",
  }, 1, 1024),
  {
    name = "bag_window",
    type = "number",
    min = 0,
    argument = "T",
    help = "the span of time that a turn of `bag` takes from a bag",
  },
  {
    name = "bag_fraction",
    type = "number",
    min = 0,
    max = 1,
    argument = "F",
    help = "or the share of the bag's own span",
  },
  {
    name = "partition",
    type = "string",
    also = { ["function"] = true },
    list_choices = function() return names_of(require("moonwarp.partition").list()) end,
    timewarp = true,
    argument = "NAME",
    help = "how LPs are dealt to workers (default: by the model); see `moonwarp list partitioners`",
  },
  {
    name = "profile",
    type = "string",
    timewarp = true,
    argument = "FILE",
    help = "partition, and fill bags, by the traffic that `moonwarp profile` recorded",
  },
  {
    name = "rebalance",
    type = "boolean",
    flag = true,
    help = "let LPs move between threads although a partition or a profile is given",
  },
  {
    name = "gvt",
    choices = { "async", "sync" },
    timewarp = true,
    argument = "NAME",
    help = "whether workers go on during a GVT round, or stop for it (default: async)",
  },
  {
    name = "cancel",
    choices = { "each", "range" },
    timewarp = true,
    argument = "NAME",
    help = "an anti-message for each event, or for each sender and receiver (default: each)",
  },
  {
    name = "window",
    type = "number",
    min = 0,
    automatic = true,
    timewarp = true,
    argument = "T",
    help = "run at most this far past GVT",
  },
  whole({
    name = "checkpoint_period",
    automatic = true,
    timewarp = true,
    argument = "N",
    help = "save an LP's state every N of its events",
  }, 1, 1e6),
  whole({
    name = "gvt_period",
    automatic = true,
    timewarp = true,
    argument = "N",
    help = "start a GVT round every N events of a worker",
  }, 1, 1e9),
  {
    name = "memory_limit",
    type = "string",
    also = { number = true },
    automatic = true,
    argument = "SIZE",
    help = "hold each rank to this much memory, such as 256M (default: 3/4 of what it has)",
  },
  whole({
    name = "chaos",
    timewarp = true,
    argument = "SEED",
    help = "for testing: inject delays, and force rollbacks, moves and changes of engine",
  }, 1, 2 ^ 32 - 1),
}

---@type table<string, mw.Option>
local by_name = {}
for _, option in ipairs(list) do
  by_name[option.name] = option
end

return { list = list, by_name = by_name }
