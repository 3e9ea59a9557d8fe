-- Compares runs of the random models with the sequential engine's.
local answers = require "tests.support.answers"
local assert = require "luassert"
local json = require "moonwarp.util.json"
local shell = require "tests.support.shell"

local random_models = {}

local model = require("moonwarp.model").resolve "tests/models/random.lua"

-- A random item, in which false stands for leaving an option out.
function random_models.pick(list) return list[math.random(#list)] or nil end

-- Runs to the leg's `time`, takes its `steps` as far as the end time allows, and saves.
local function run_leg(leg, common, snapshot)
  local options = answers.merge(common, leg)
  options.time, options.steps = nil, nil
  local sim = require("moonwarp").simulation(model, options)
  local ok, problem = pcall(function()
    sim:run(math.max(leg.time, sim:now()))
    for _ = 1, leg.steps or 0 do
      local event = sim:pending(nil, 1)[1]
      if event and event.time <= common.end_time then sim:step() end
    end
    sim:save(snapshot)
  end)
  sim:close()
  return not ok and problem or nil
end

-- `options.legs` are run first, each with options of its own and from the snapshot of the last.
local function answer_in_legs(options, common)
  local snapshot, printed, problem = shell.scratch "snapshot", {}, nil
  common = answers.merge(common, { end_time = options.end_time, warmup = options.warmup })
  function common.log(text) printed[#printed + 1] = text end
  for _, leg in ipairs(options.legs) do
    problem = problem or run_leg(leg, common, snapshot)
    common =
      { resume = snapshot, output = common.output, log = common.log, end_time = options.end_time }
  end
  local last = answers.merge(options, common)
  last.legs = nil
  local got, result = { printed = "", error = problem }, nil
  if not problem then
    got, result = answers.of(model, last)
  end
  got.printed = table.concat(printed) .. got.printed
  os.execute("rm -rf " .. shell.quote(snapshot))
  return got, result
end

local function answer(shape, options)
  local folder = shell.scratch "rows"
  local common =
    { params = { shape = shape, least = options.least }, seed = shape, output = folder }
  options = answers.merge(options)
  options.least = nil
  local got, result
  if options.legs then
    got, result = answer_in_legs(options, common)
  else
    got, result = answers.of(model, answers.merge(options, common))
  end
  got.rows = shell.read(folder .. "/rows.csv")
  os.remove(folder .. "/rows.csv")
  os.remove(folder)
  return got, result
end

-- Runs each shape from `first` to `last` under `choose(shape)`, a table of options and perhaps
-- `least`, the model's lookahead. Returns how many runs ended in each way, with the totals of their
-- `rollbacks`, `overshoots` and `moves`.
function random_models.compare(first, last, choose)
  local seen =
    { error = 0, end_time = 0, drained = 0, stopped = 0, rollbacks = 0, overshoots = 0, moves = 0 }
  for shape = first, last do
    local options = choose(shape)
    local expected =
      answer(shape, { warmup = options.warmup, end_time = options.end_time, least = options.least })
    assert.is_truthy(expected.result or expected.error:find "planted", expected.error)
    local got, result = answer(shape, options)
    assert.are.same(expected, got, ("shape %d with %s"):format(shape, json.encode(options)))
    local ending = result and result.reason or "error"
    seen[ending] = seen[ending] + 1
    for _, count in ipairs { "rollbacks", "overshoots", "moves" } do
      seen[count] = seen[count] + (result and result.stats[count] or 0)
    end
  end
  return seen
end

-- Compares the first `count` shapes, or $MOONWARP_SHAPES of them, which must end in every way
-- between them. Returns their rollbacks.
function random_models.compare_all_endings(count, choose)
  local seen = random_models.compare(1, tonumber(os.getenv "MOONWARP_SHAPES") or count, choose)
  for _, ending in ipairs { "error", "end_time", "drained", "stopped" } do
    assert.is_true(seen[ending] > 0, ending)
  end
  return seen.rollbacks
end

return random_models
