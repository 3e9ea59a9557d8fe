-- Compares short random models with their sequential runs, under random choices of every option,
-- and raises at the first difference, or is killed at the first hang. A third are saved at random
-- points on the way, and resumed on other workers. Under mpirun they run on the job's ranks.
--   [mpirun -np N] moonwarp script tests/engines/soak.lua FIRST_SHAPE LAST_SHAPE
local answers = require "tests.support.answers"
local ffi = require "ffi"
local json = require "moonwarp.util.json"
local mw = require "moonwarp"
local random_models = require "tests.support.random_models"
local registry = require "moonwarp.model.registry"

ffi.cdef "unsigned alarm(unsigned seconds);"
local SECONDS_A_SHAPE = 60

local ranks = os.getenv "OMPI_COMM_WORLD_SIZE" and require("moonwarp.ranks").joined() or 1
local queues, schedulers = registry.queues(), registry.schedulers()

-- The runs that serve as the reference must not spread over the job.
local run = mw.run
function mw.run(model, options) return run(model, answers.merge({ ranks = 1 }, options)) end

local pick = random_models.pick

local in_order = {}
for _, queue in ipairs(queues) do
  in_order[queue.name] = not queue.needs_timewarp
end

local END_TIME = 8

local function choose_auto_or_conservative(options, shape, least)
  options.engine = least and pick { "auto", "conservative" } or "auto"
  if options.engine == "auto" or not in_order[options.queue] then options.queue = nil end
  options.threads = math.max(options.threads, ranks > 1 and 1 or 2)
  options.chaos = pick { false, shape, shape, shape }
  options.partition = pick { false, false, "round-robin" }
  options.rebalance = options.partition and pick { false, true }
  return options
end

local function choose_workers(shape, is_plain, least)
  local options = { queue = pick { "default", pick(queues).name }, ranks = 1 }
  if is_plain then return options end
  options.ranks, options.threads = ranks, math.random(ranks > 1 and 2 or 5)
  if math.random(3) > 1 then return choose_auto_or_conservative(options, shape, least) end
  options.scheduler = pick { "owned", pick(schedulers).name }
  options.partition = pick { "block", "round-robin" }
  options.chaos = pick { false, shape, shape }
  options.gvt, options.cancel = pick { "async", "async", "sync" }, pick { "each", "each", "range" }
  options.checkpoint_period = pick { false, false, 1, 3, 1000 }
  options.gvt_period = pick { false, false, 1, 500 }
  options.window = pick { false, false, false, 0, 0.5, 100 }
  if options.scheduler == "bag" then options.queue = nil end
  return options
end

local function choose(shape)
  io.stderr:write("shape ", shape, "\r")
  ffi.C.alarm(SECONDS_A_SHAPE)
  math.randomseed(shape)
  local least = pick { false, false, 1e-9, 0.125, 1 }
  local options = choose_workers(shape, ranks == 1 and shape % 10 == 0, least)
  options.end_time, options.warmup, options.least = END_TIME, pick { false, 3 }, least
  local time = 0
  for i = 1, shape % 3 == 0 and math.random(3) or 0 do
    local leg = choose_workers(shape, math.random(3) == 1, least)
    time = math.min(time + pick { 0, math.random(3), math.random() * 4 }, END_TIME)
    -- Steps end within an instant, and ranks cannot take them.
    leg.time, leg.steps = time, leg.ranks == 1 and pick { false, math.random(20) } or nil
    options.legs = options.legs or {}
    options.legs[i] = leg
  end
  return options
end

print(json.encode(random_models.compare(tonumber(arg[1]), tonumber(arg[2]), choose)))
