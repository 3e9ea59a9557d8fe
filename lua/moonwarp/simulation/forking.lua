--- `sim:fork`: a second session, with a copy of the first one's journal.
local Session = require "moonwarp.simulation.session"
local errors = require "moonwarp.util.errors"
local journal = require "moonwarp.simulation.journal"
local options = require "moonwarp.simulation.options"
local reloading = require "moonwarp.simulation.reloading"
local tables = require "moonwarp.util.tables"

local forking = {}

local FIXED = { "preset", "seed", "warmup", "resume" }

local function check(changes)
  if type(changes) ~= "table" then
    errors.usage("fork: options must be a table, not %s", errors.show(changes))
  end
  for _, name in ipairs(FIXED) do
    if changes[name] then
      errors.usage("fork: %s cannot change, since the history depends on it", name)
    end
  end
  if (changes.ranks or 1) ~= 1 then errors.usage "fork does not work with ranks" end
  if changes.params ~= nil then options.check("params", changes.params) end
end

local function without_files(given)
  local kept = tables.merge(given)
  kept.output, kept.trace, kept.report = nil, nil, nil
  if type(kept.log) ~= "function" then kept.log = nil end
  return kept
end

---@param session mw.Session
---@param changes any the options in which the fork differs, if any
---@return mw.Session
function forking.fork(session, changes)
  if changes ~= nil then check(changes) end
  -- The journal is replayed with the old parameters. New ones then come in as a reload would.
  local given, params =
    tables.merge(without_files(session.given), changes), changes and changes.params
  given.params = session.given.params
  local fork = Session.new(session.stages[1].model, given, session.hooks)
  fork.stages = journal.first(session.stages, #session.stages)
  fork.recent:share(session.recent)
  if params then fork.given.params = tables.merge(fork.given.params, params) end
  fork:begin(params and reloading.take_params or Session.live)
  return fork
end

return forking
