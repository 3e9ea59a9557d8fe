--- Tells whether a model is safe to run in parallel, by running it in each of the ways in which
--- Time Warp could make it differ from itself; and if it is, how much it could gain.
local errors = require "moonwarp.util.errors"
local format = require "moonwarp.util.format"
local hidden_state = require "moonwarp.simulation.hidden_state"
local next = require("moonwarp.util.standard").next
local parallelism = require "moonwarp.check.parallelism"
local trial = require "moonwarp.check.trial"

---@class mw.CheckSettings
---@field events? integer how many to compare, however long that takes
---@field threads? integer

local check = {}

local EVENTS, THREADS = 50000, 3

--- Without `events`, the first run ends after about so many Lua instructions: a second or two.
local EFFORT = 2e8
--- A model without an end time may never end. This also bounds the search for the critical path.
local MOST_EVENTS = 1e7

local FAILED = "  FAILED  %s\n%s fails the check:\n%s"
local UNSEEN = [[
The handler depends on something outside its LP's state,
such as a file, an address or FFI memory.]]
local HIDDEN = [[
Handlers change %s.
Rollback does not undo that, and each worker has its own copy: keep it in an LP's state.]]
local COMPILED = [[
The JIT and the interpreter disagree here, and a rollback may replay with either.
Simplify the expression, or call jit.off on the function that has it.]]

local function explain_hidden_state(names)
  if not names[1] then return UNSEEN end
  return HIDDEN:format(hidden_state.list(names))
end

local function list_trials(reference, threads)
  local explanation = explain_hidden_state(reference.hidden_state.names)
  return {
    {
      title = "each event undone and replayed",
      mode = { interpreted = true, forget = reference.hidden_state.numbers },
      labels = { "in a plain run", "when undone and replayed" },
      cause = explanation,
    },
    {
      title = "compiled and interpreted",
      mode = {},
      labels = { "interpreted", "compiled" },
      cause = COMPILED,
    },
    {
      title = ("one worker and %d, with forced rollbacks"):format(threads),
      options = { threads = threads, partition = "round-robin", chaos = 1 },
      mode = {},
      labels = { "on one worker", "on " .. threads },
      cause = explanation,
    },
    {
      title = "at full speed",
      mode = { plain = true },
      labels = { "interpreted", "compiled" },
      cause = COMPILED,
    },
  }
end

--- What handlers change outside the states may be only a cache, so a change leads to one more run.
local function last_trial(whole, threads)
  local extent = ("%s events, to time %s"):format(
    format.number(whole.events),
    format.number(whole.time)
  )
  local title = whole.changed[1] and ("one worker and %d, for %s"):format(threads, extent)
    or "no upvalue or module changes in " .. extent
  return {
    title = title,
    options = { threads = threads, partition = "round-robin" },
    mode = {},
    labels = { "on one worker", "on " .. threads },
    cause = explain_hidden_state(whole.changed),
  }
end

local function describe_coverage(reference, whole)
  local share = ("%.2g"):format(reference.events / whole.events * 100)
  return ("The trials that compare each event covered %s%% of them."):format(tonumber(share))
end

local function describe_fault(outcome, each)
  local found = outcome.difference
  if not found then return outcome.problem .. (each.mode.plain and "" or "\n" .. each.cause) end
  return ("%s:\n  %s %s %s,\n  but %s %s.\n%s"):format(
    outcome.place,
    found.subject,
    found.expected,
    each.labels[1],
    found.found,
    each.labels[2],
    each.cause
  )
end

local function describe_extent(reference)
  local events, time = format.number(reference.events), format.number(reference.time)
  if reference.reason ~= "end_time" or reference.time >= reference.end_time then
    return ("all %s events, to time %s"):format(events, time)
  end
  return ("the first %s events, to time %s (--events N for more)"):format(events, time)
end

--- The verdict stands even if this run fails, as it may for lack of memory.
local function describe_parallelism(reference, whole)
  local ok, found = pcall(parallelism.measure, reference, math.max(MOST_EVENTS, reference.events))
  if not ok and errors.status(found) == errors.INTERRUPTED then error(found, 0) end
  if not ok then return ("Parallelism: not measured: %s"):format(found) end
  local extent = ("%s %s events, to time %s"):format(
    found.events == whole.events and "all" or "the first",
    format.number(found.events),
    format.number(found.time)
  )
  return parallelism.describe(found, extent, reference.model.lookahead ~= nil)
end

local function advise(say, heading, by_place)
  if next(by_place) then say(heading .. "\n" .. format.places(by_place)) end
end

--- Reports as it goes, and returns whether the model is safe.
---@param model mw.Model
---@param options mw.Options
---@param settings mw.CheckSettings
---@param say fun(text: string) takes a line or a few
---@return boolean
function check.run(model, options, settings, say)
  local effort = not settings.events and EFFORT or nil
  local ok, reference = pcall(trial.reference, model, options, settings.events or EVENTS, effort)
  if not ok then
    if errors.status(reference) ~= 1 then error(reference, 0) end
    say(("%s fails the check:\n%s"):format(model.name, reference))
    return false
  end
  say(("Checking %s: %s"):format(model.name, describe_extent(reference)))
  say "  ok      no clock or file writes in handlers"
  local function passes(each, outcome)
    local failed = outcome.difference or outcome.problem
    say(
      failed and FAILED:format(each.title, model.name, describe_fault(outcome, each))
        or "  ok      " .. each.title
    )
    return not failed
  end
  local threads, whole = settings.threads or THREADS, nil ---@type integer, mw.WholeRun
  local function run_on(instance) whole = trial.run_on(instance, reference, MOST_EVENTS) end
  for _, each in ipairs(list_trials(reference, threads)) do
    local outcome =
      trial.compare(reference, each.options, each.mode, each.mode.plain and run_on or nil)
    if not passes(each, outcome) then return false end
  end
  local last = last_trial(whole, threads)
  local outcome = whole.changed[1] and trial.compare_whole(reference, whole, last.options) or {}
  if not passes(last, outcome) then return false end
  say(model.name .. " is safe to run in parallel, as far as these events show.")
  if reference.events < whole.events then say(describe_coverage(reference, whole)) end
  say(describe_parallelism(reference, whole))
  advise(say, "Advice: these lines may not do what you expect.", reference.surprises)
  advise(
    say,
    "Advice: the JIT cannot compile these lines, which costs speed only.",
    whole.uncompiled
  )
  return true
end

return check
