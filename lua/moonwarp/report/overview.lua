--- The head of a run's page: what was run, the command that repeats it, and how it ended.
local command = require "moonwarp.report.command"
local format = require "moonwarp.util.format"
local markup = require "moonwarp.report.markup"
local models = require "moonwarp.model"
local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"

local MOST_PARAMS, MOST_COMMAND_BYTES = 100, 20000
local ENDINGS = {
  end_time = "The run reached time %s.",
  drained = "The run ran out of events at time %s.",
  stopped = "The model stopped the run at time %s.",
  interrupted = "The run was interrupted at time %s.",
}
-- These say only where files are. A run from the start gives the answer of one that was resumed.
local FILES =
  { "output", "log", "trace", "report", "save", "save_every", "resume", "allow_changes" }

--- The bundled name or the path by which the command line knows the model.
local function word_of(model)
  local name = model.path and model.path:match "([^/]*)%.lua$"
  for _, bundled in ipairs(name and models.bundled() or {}) do
    if bundled == name and models.resolve(name).path == model.path then return name end
  end
  return model.path
end

local function changed_params(run)
  local changed = {}
  for name, value in pairs(run.options.params) do
    if value ~= run.model.params[name].default then changed[name] = value end
  end
  return changed
end

---@param run mw.RunRecord
local function setup_of(run)
  local options, result = tables.merge(run.given), run.result
  for _, name in ipairs(FILES) do
    options[name] = nil
  end
  local params = options.params or {}
  if run.recording.course.start > 0 then
    params, options.warmup = changed_params(run), run.options.warmup
    options.end_time = run.options.end_time < math.huge and run.options.end_time or nil
  end
  options.params, options.seed = nil, run.options.seed
  local is_cut = result.reason == "interrupted"
    or result.time > run.options.end_time
    or run.is_partial and result.reason == "end_time" and result.time ~= run.options.end_time
  if is_cut then options.end_time = result.time end
  return { params = params, options = options }
end

---@param run mw.RunRecord
---@param notes string[]
---@return string?
local function command_of(run, notes)
  local line = command.of_setup(run.model, word_of(run.model), setup_of(run))
  if not line or #line > MOST_COMMAND_BYTES then
    notes[#notes + 1] =
      "No command repeats it, since only a script can give its model or a setting."
    return nil
  end
  if (run.changes or 0) > 0 then
    notes[#notes + 1] = "It was changed by hand on the way, which the command does not repeat."
  elseif run.result.reason == "interrupted" then
    notes[#notes + 1] = "The command goes as far, and also handles any events left at that time."
  end
  return line
end

---@param run mw.RunRecord
local function facts_of(run)
  local result, options = run.result, run.options
  local workers = result.stats.workers and (" on %d workers"):format(result.stats.workers) or ""
  local facts = {
    { "LPs", format.number(run.shape.lps) },
    { "events", format.number(result.events) },
    { "digest", result.digest },
    { "seed", number.format(options.seed) },
  }
  local function add(name, value) facts[#facts + 1] = value and { name, value } or nil end
  add("warm-up", (options.warmup or 0) > 0 and format.number(options.warmup))
  add("pending events", result.pending > 0 and format.number(result.pending))
  add("engine", (result.stats.engine or options.engine or "sequential") .. workers)
  add("run time", format.duration(result.stats.seconds))
  add("Moonwarp", require "moonwarp.version")
  return facts
end

local function parameters(params)
  local facts = tables.map(tables.sorted_keys(params), function(name, i)
    local value = params[name]
    local text = type(value) == "number" and number.format(value)
      or type(value) == "string" and value ~= "" and value
      or require("moonwarp.util.pretty").line(value)
    return i <= MOST_PARAMS and { markup.name(name), markup.name(text) } or nil
  end)
  local notes = { #facts == MOST_PARAMS and ("The first %d."):format(MOST_PARAMS) or nil }
  return facts[1] and { title = "Parameters", notes = notes, facts = facts } or nil
end

---@param run mw.RunRecord
---@return mw.Section head
---@return mw.Section? parameters
return function(run)
  local notes = { run.model.help and markup.name(run.model.help) }
  notes[#notes + 1] = ENDINGS[run.result.reason]:format(format.number(run.result.time))
  if run.recording.course.start > 0 then
    local note = "It was resumed at time %s. Charts over time and maps begin there, and the answer "
      .. "and the distributions cover the whole run."
    notes[#notes + 1] = note:format(format.number(run.recording.course.start))
  end
  local head = { title = markup.name(run.model.name), notes = notes, facts = facts_of(run) }
  head.command = command_of(run, notes)
  return head, parameters(run.params or run.options.params)
end
