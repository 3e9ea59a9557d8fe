-- Compares short random models with their sequential runs, under random choices of every option,
-- and raises at the first difference, or is killed at the first hang. Under mpirun they run on the
-- job's ranks.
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

local function pick(list) return list[math.random(#list)] or nil end

local function choose(shape)
  io.stderr:write("shape ", shape, "\r")
  ffi.C.alarm(SECONDS_A_SHAPE)
  math.randomseed(shape)
  local options =
    { end_time = 8, queue = pick { "default", pick(queues).name }, warmup = pick { false, 3 } }
  if ranks == 1 and shape % 10 == 0 then return options end
  options.ranks, options.threads = ranks, math.random(ranks > 1 and 2 or 5)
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

print(json.encode(random_models.compare(tonumber(arg[1]), tonumber(arg[2]), choose)))
