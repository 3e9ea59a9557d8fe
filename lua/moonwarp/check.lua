--- Tells whether a model is safe to run in parallel, by running it in each of the ways in which
--- Time Warp could make it differ from itself.
local errors = require "moonwarp.util.errors"
local format = require "moonwarp.util.format"
local tables = require "moonwarp.util.tables"
local trial = require "moonwarp.check.trial"

---@class mw.CheckSettings
---@field events? integer how many to compare, however long that takes
---@field threads? integer

local check = {}

local EVENTS, THREADS = 50000, 3

--- Without `events`: the limits on the first run, on each other, and on running on after them.
local REFERENCE_SECONDS, TRIAL_SECONDS, RUN_ON_SECONDS = 2, 10, 0.5
local MOST_NAMES = 5

local UNSEEN = [[
The handler depends on something outside its LP's state,
such as a file, an address or FFI memory.]]
local HIDDEN = [[
Handlers change %s%s.
Rollback does not undo that, and each worker has its own copy: keep it in an LP's state.]]
local COMPILED = [[
The JIT and the interpreter disagree here, and a rollback may replay with either.
Simplify the expression, or call jit.off on the function that has it.]]

local function explain_hidden_state(names)
  if not names[1] then return UNSEEN end
  local more = #names > MOST_NAMES and (" and %d more"):format(#names - MOST_NAMES) or ""
  return HIDDEN:format(table.concat(names, ", ", 1, math.min(#names, MOST_NAMES)), more)
end

local function list_trials(reference, threads)
  local hidden_state = explain_hidden_state(reference.hidden_state.names)
  return {
    {
      title = "each event undone and replayed",
      mode = { interpreted = true, forget = reference.hidden_state.numbers },
      labels = { "in a plain run", "when undone and replayed" },
      cause = hidden_state,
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
      cause = hidden_state,
    },
    {
      title = "at full speed",
      mode = { plain = true },
      labels = { "interpreted", "compiled" },
      cause = COMPILED,
    },
  }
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

local function by_line(a, b)
  local file_a, line_a = a:match "^(.*):(%d+)$"
  local file_b, line_b = b:match "^(.*):(%d+)$"
  return file_a < file_b or file_a == file_b and tonumber(line_a) < tonumber(line_b)
end

local function describe_advice(uncompiled)
  local places = tables.sorted_keys(uncompiled)
  table.sort(places, by_line)
  local lines = tables.map(
    places,
    function(place) return ("  %s: %s"):format(place, uncompiled[place]) end
  )
  return "Advice: the JIT cannot compile these lines, which costs speed only.\n"
    .. table.concat(lines, "\n")
end

--- Reports as it goes, and returns whether the model is safe.
---@param model mw.Model
---@param options mw.Options
---@param settings mw.CheckSettings
---@param say fun(text: string) takes a line or a few
---@return boolean
function check.run(model, options, settings, say)
  local timed = not settings.events
  local ok, reference = pcall(
    trial.reference,
    model,
    options,
    settings.events or EVENTS,
    timed and REFERENCE_SECONDS or nil
  )
  if not ok then
    if errors.status(reference) ~= 1 then error(reference, 0) end
    say(("%s fails the check:\n%s"):format(model.name, reference))
    return false
  end
  say(("Checking %s: %s"):format(model.name, describe_extent(reference)))
  say "  ok      no clock or file writes in handlers"
  local uncompiled = {}
  local function run_on(instance) uncompiled = trial.run_on(instance, reference, RUN_ON_SECONDS) end
  for _, each in ipairs(list_trials(reference, settings.threads or THREADS)) do
    local outcome = trial.compare(
      reference,
      each.options,
      each.mode,
      timed and TRIAL_SECONDS or nil,
      each.mode.plain and run_on or nil
    )
    if outcome.difference or outcome.problem then
      say(
        ("  FAILED  %s\n%s fails the check:\n%s"):format(
          each.title,
          model.name,
          describe_fault(outcome, each)
        )
      )
      return false
    end
    local part = outcome.events < reference.events
      and (" (only %s events, for lack of time)"):format(format.number(outcome.events))
    say("  ok      " .. each.title .. (part or ""))
  end
  say(model.name .. " is safe to run in parallel, as far as these events show.")
  if next(uncompiled) then say(describe_advice(uncompiled)) end
  return true
end

return check
