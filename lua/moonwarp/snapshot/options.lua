--- The options of snapshots, and those that a resumed run takes from its snapshot.
local errors = require "moonwarp.util.errors"
local folder = require "moonwarp.snapshot.folder"
local identity = require "moonwarp.snapshot.identity"
local params = require "moonwarp.model.params"
local posix = require "moonwarp_bindings.posix"
local tables = require "moonwarp.util.tables"

local C = require("moonwarp_bindings.kernel").C
local show = errors.show

local options = {}

--- Raises unless the user has said to go on although these have changed.
---@param snapshot mw.Snapshot
---@param changed string[]
function options.refuse_changes(snapshot, changed)
  if not changed[1] or snapshot.allow_changes then return end
  folder.refuse(
    snapshot.path,
    "%s %s changed since it was saved; to go on all the same, add --allow-changes (allow_changes)",
    table.concat(changed, " and "),
    changed[2] and "have" or "has"
  )
end

local function check_model(snapshot, model, now)
  local stored = snapshot.note.identity
  -- A script may define the model that a file did, and the other way round.
  local has_files = stored.source ~= "" and now.source ~= ""
  local same_source = not has_files or stored.source == now.source
  if same_source and stored.values == now.values then return end
  if stored.name ~= now.name and not snapshot.allow_changes then
    folder.refuse(snapshot.path, "it is of the model %s, not %s", show(stored.name), show(now.name))
  end
  local what = not same_source and model.path
    or ("the code of %s, or a value that its setup takes from outside,"):format(model.name)
  options.refuse_changes(snapshot, { what })
end

local function take_params(snapshot, model, given)
  local note, preset = snapshot.note, given.preset and model.presets[given.preset] or {}
  check_model(snapshot, model, identity.of(model, {}))
  local taken = {}
  for name, value in pairs(note.params) do
    if model.params[name] then taken[name] = value end
  end
  taken = tables.merge(taken, preset.params, given.params)
  local chosen = params.resolve(model, { taken })
  local now = identity.of(model, chosen).params
  for _, name in ipairs(tables.sorted_keys(note.identity.params)) do
    if now[name] and now[name] ~= note.identity.params[name] then
      local was, kind = note.params[name], type(chosen[name])
      local is_shown = kind ~= "table" and kind ~= "function" and chosen[name] ~= nil
      local values = is_shown and (" = %s, not %s"):format(show(was), show(chosen[name]))
      folder.refuse(snapshot.path, "it has the parameter %s%s", name, values or " set otherwise")
    end
  end
  return taken
end

local function take_stored(snapshot, model, given)
  given.params = take_params(snapshot, model, given)
  for _, name in ipairs { "seed", "warmup" } do
    if given[name] and given[name] ~= snapshot[name] then
      local stored = show(snapshot[name])
      folder.refuse(snapshot.path, "it has the %s %s, not %s", name, stored, show(given[name]))
    end
  end
  given.seed, given.warmup = snapshot.seed, snapshot.warmup
  local time = snapshot.clock.time
  given.end_time = given.end_time or math.max(snapshot.note.end_time, time)
  if given.end_time < time then
    local problem = "it is at time %s, after the end time %s"
    folder.refuse(snapshot.path, problem, show(time), show(given.end_time))
  end
end

local function is_same_folder(a, b)
  return a == b or posix.real_path(a) ~= nil and posix.real_path(a) == posix.real_path(b)
end

--- Returns the options without those of snapshots, and the snapshot to resume, if there is one.
---@param model mw.Model
---@param given mw.Options checked one by one
---@return mw.Options, mw.Snapshot?
function options.take(model, given)
  local rest, path = tables.merge(given), given.resume
  rest.save, rest.save_every, rest.resume, rest.allow_changes = nil, nil, nil, nil
  if
    not path or given.save and is_same_folder(path, given.save) and not C.mw_has_snapshot(path)
  then
    return rest
  end
  local snapshot = folder.read(path)
  snapshot.allow_changes = given.allow_changes
  take_stored(snapshot, model, rest)
  return rest, snapshot
end

--- Raises for options that do not go together.
---@param given mw.Options
function options.check(given)
  if given.save_every and not given.save then errors.usage "option save_every needs option save" end
  if given.save_every == 0 then errors.usage "option save_every must be above 0" end
  if given.allow_changes and not given.resume then
    errors.usage "option allow_changes needs option resume"
  end
  for _, name in ipairs { "save", "resume" } do
    if given[name] and not given[name]:find "^%Z+$" then
      errors.usage("option %s needs the path of a folder, not %s", name, show(given[name]))
    end
  end
end

return options
