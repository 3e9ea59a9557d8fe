--- Saves a run in one folder, which it keeps from other runs until it is closed.
local folder = require "moonwarp.snapshot.folder"
local native = require "moonwarp_bindings.native"
local parts = require "moonwarp.snapshot.parts"
local posix = require "moonwarp_bindings.posix"
local tables = require "moonwarp.util.tables"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Subject the model that an instance runs at present
---@field identity mw.Identity
---@field params table<string, any>
---@field inputs table<string, string>
---@field described? table the workers' answer, once they have been asked

---@class mw.Saver
---@field path string as the user gave it
---@field folder string its real path
---@field due number when the next save is, by `native.seconds`
---@field count integer of the saves that succeeded
---@field seconds number spent saving
---@field terminated? boolean SIGTERM has come to some rank
---@field private claim mw.Descriptors
---@field private period number
---@field private has_warned? boolean of hidden state
local Saver = {}
Saver.__index = Saver

---@param path string
---@param period? number seconds from the end of a save to the next
---@return mw.Saver
function Saver.new(path, period)
  local self = { path = path, claim = folder.claim(path), count = 0, seconds = 0 }
  self.folder, self.period = posix.real_path(path), period or math.huge
  self.due = native.seconds() + self.period
  return setmetatable(self, Saver)
end

---@private
function Saver:write(instance)
  local subject, options = instance.subject, instance.options
  local where =
    { folder = self.folder, token = C.mw_folder_token(), count = options.threads * options.ranks }
  local written = parts.write(instance, where, true)
  subject.described = subject.described
    or instance:call({ module = "saving", action = "describe", names = true, worker = 0 })[1]
  local params = {}
  for name, value in pairs(subject.params) do
    if folder.can_store(value) then params[name] = value end
  end
  folder.commit(where, written.clock, options, {
    identity = subject.identity,
    params = params,
    end_time = options.end_time,
    changes = instance.change.sequence,
    groups = subject.described.groups,
    events = instance.shape.events,
    names = subject.described.names,
    inputs = tables.merge(written.inputs, subject.inputs),
    marks = written.marks,
    load = require("moonwarp.partition.load").measure(instance),
  })
  if written.unsaved and not self.has_warned then
    self.has_warned = true
    local warning = "handlers have changed %s, which is in no LP's state and so in no snapshot; "
      .. "unless it is only a cache, a resumed run will differ"
    instance:warn(warning:format(written.unsaved))
  end
end

--- Returns why it could not save. The last snapshot then stands, and the instance can go on.
---@param instance mw.Instance
---@return string?
function Saver:save(instance)
  local started = native.seconds()
  native.catch_signals(true) -- so that a limit on a file's size is an error like any other
  local ok, problem = pcall(self.write, self, instance)
  native.catch_signals(false)
  -- Workers that were given up may still be writing.
  if not instance.workers.sim then error(problem, 0) end
  C.mw_folder_tidy(self.folder)
  self.count, self.seconds = self.count + (ok and 1 or 0), self.seconds + native.seconds() - started
  self.due = native.seconds() + self.period
  return not ok and ("cannot save in %s: %s"):format(self.path, problem) or nil
end

--- Asks every rank for its signals. Returns whether one has had SIGUSR1 since it was last asked.
---@param instance mw.Instance
---@return boolean
function Saver:collect_signals(instance)
  local terminate, save = native.take_signals()
  local request = { module = "saving", action = "signals", worker = 0 }
  for _, reply in ipairs(instance.has_ranks and instance:call(request) or {}) do
    if reply then
      terminate, save = terminate or reply.terminate, save or reply.save
    end
  end
  self.terminated = terminate
  return save
end

--- Returns what `work` does, with SIGTERM and SIGUSR1 caught meanwhile if there is a saver.
---@param saver? mw.Saver
---@param work function
---@return any
function Saver.catching_signals(saver, work, ...)
  if not saver then return (work(...)) end
  native.catch_signals(true)
  local ok, value = pcall(work, ...)
  native.catch_signals(false)
  if not ok then error(value, 0) end
  return value
end

--- Closing twice is harmless.
function Saver:close() self.claim:close() end

return Saver
