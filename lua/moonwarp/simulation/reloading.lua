--- Reads a model again, and has a simulation take up its handlers.
local errors = require "moonwarp.util.errors"
local model = require "moonwarp.model"
local user_modules = require "moonwarp.protocol.user_modules"
local transfer = require "moonwarp.protocol.transfer"

--- The modules that the workers loaded, and those that lie beside the file, are read again too.
local function forget_modules(session, path)
  local beside, sources = model.beside(path), {}
  for _, stage in ipairs(session.stages) do
    sources = stage.change.sources or sources
  end
  for name in pairs(package.loaded) do
    local stays = type(name) ~= "string" or user_modules.is_built_in(name)
    if sources[name] or not stays and package.searchpath(name, beside) then
      package.loaded[name] = nil
    end
  end
end

---@param session mw.Session
---@param given? mw.Model|string by default the model's file, or without one the model as it now is
return function(session, given)
  local before = session:stage().model
  given = given or before.path or before
  if type(given) == "string" then forget_modules(session, given) end
  local edited = model.resolve(given)
  local chosen = { params = session.given.params, preset = session.given.preset }
  local params = require("moonwarp.simulation.options").resolve(edited, chosen).params
  local ok, packed = pcall(transfer.pack, { setup = edited.setup, params = params })
  if not ok then errors.usage("reload: %s", packed) end
  local stage = session:change("reload", {
    module = "reload",
    action = "reload",
    model = packed,
    path = model.search_path(edited),
    folder = model.folder(edited),
  })
  stage.model, stage.params = edited, params
end
