--- Has a simulation take up the handlers of an edited model, or of one with other parameters.
local errors = require "moonwarp.util.errors"
local model = require "moonwarp.model"
local user_modules = require "moonwarp.protocol.user_modules"
local tables = require "moonwarp.util.tables"
local transfer = require "moonwarp.protocol.transfer"

local reloading = {}

local function latest_sources(session)
  local sources = {}
  for _, stage in ipairs(session.stages) do
    sources = stage.change.sources or sources
  end
  return sources
end

--- The modules that the workers loaded, and those that lie beside the file, are read again too.
local function forget_modules(session, path)
  local beside, sources = model.beside(path), latest_sources(session)
  for name in pairs(package.loaded) do
    local stays = type(name) ~= "string" or user_modules.is_built_in(name)
    if sources[name] or not stays and package.searchpath(name, beside) then
      package.loaded[name] = nil
    end
  end
end

local function set_up_again(what, session, edited, sources)
  local chosen = { params = session.given.params, preset = session.given.preset }
  local resolved = require("moonwarp.simulation.options").resolve(edited, chosen)
  local params = resolved.params --[[@as table<string, any>]]
  local ok, packed = pcall(transfer.pack, { setup = edited.setup, params = params })
  if not ok then errors.usage("%s: %s", what, packed) end
  local stage = session:change(what, {
    module = "reload",
    action = "reload",
    model = packed,
    sources = sources,
    lookahead = resolved.lookahead,
    path = model.search_path(edited),
    folder = model.folder(edited),
  })
  stage.model, stage.params = edited, params
  local identity = require("moonwarp.snapshot.identity").of(edited, params)
  -- The file may have been edited since it was loaded.
  if sources then
    identity.source, identity.values = stage.subject.identity.source, stage.subject.identity.values
  end
  local inputs = tables.merge(stage.subject.inputs, stage.change.inputs)
  stage.subject = { identity = identity, params = params, inputs = inputs }
end

---@param session mw.Session
---@param given? mw.Model|string by default the model's file, or without one the model as it now is
function reloading.reload(session, given)
  local before = session:stage().model
  given = given or before.path or before
  if type(given) == "string" then forget_modules(session, given) end
  set_up_again("reload", session, model.resolve(given))
end

--- Runs the setup of the model as it was last loaded, with the session's present parameters.
---@param session mw.Session
function reloading.take_params(session)
  set_up_again("fork", session, session:stage().model, latest_sources(session))
end

return reloading
