--- Has an instance's workers write and read their parts of a snapshot, on disk or in memory.
local errors = require "moonwarp.util.errors"
local folder = require "moonwarp.snapshot.folder"
local identity = require "moonwarp.snapshot.identity"
local marks = require "moonwarp.output.marks"
local options = require "moonwarp.snapshot.options"
local tables = require "moonwarp.util.tables"

local parts = {}

--- Call before each setup, and `remember` after init and after each reload.
---@param instance mw.Instance
function parts.prepare(instance) instance:call { module = "saving", action = "prepare" } end

--- Returns the hashes of the files that the model has read since `prepare`.
---@param instance mw.Instance
---@return table<string, string>
function parts.remember(instance)
  local inputs = {}
  for _, reply in ipairs(instance:call { module = "saving", action = "remember" }) do
    for path, hash in pairs(reply) do
      inputs[path] = hash
    end
  end
  return inputs
end

--- Gives the constants a snapshot's numbers. Call between setup and init.
---@param instance mw.Instance
---@param snapshot mw.Snapshot on disk
function parts.adopt(instance, snapshot)
  instance:call { module = "saving", action = "adopt", names = snapshot.note.names }
end

--- Raises if a part could not be written. `unsaved` names a change that no LP's state holds.
---@param instance mw.Instance
---@param where mw.Parts
---@param durable boolean whether the run's files must reach the disk too
---@return { clock: mw.Clock, marks: mw.Marks, size: integer, inputs: table, unsaved?: string }
function parts.write(instance, where, durable)
  local now = instance:progress()
  local written =
    { clock = { time = now.time, reason = now.reason, events = now.events }, size = 0, inputs = {} }
  local changed = {}
  for _, reply in ipairs(instance:call { module = "saving", action = "save", parts = where }) do
    if reply.problem then error(reply.problem, 0) end
    written.size, written.inputs =
      written.size + reply.size, tables.merge(reply.inputs, written.inputs)
    -- A scheduler may have run the LP that holds a table on another worker.
    for number, name in pairs(reply.changed) do
      changed[number] = changed[number] ~= false and name
    end
  end
  for _, number in ipairs(tables.sorted_keys(changed)) do
    written.unsaved = written.unsaved or changed[number] or nil
  end
  written.marks = marks.take(instance.options, instance.output, durable)
  return written
end

local function outline(groups)
  local words = tables.map(groups, function(group) return group.count .. " " .. group.kind end)
  return table.concat(words, ", ")
end

--- Raises unless the model, now that it is set up, is the one that the snapshot is of.
---@param instance mw.Instance
---@param snapshot mw.Snapshot on disk
---@param inputs table<string, string> from `remember`
function parts.verify(instance, snapshot, inputs)
  local note, path = snapshot.note, snapshot.path
  ---@cast note -?
  ---@cast path -?
  options.refuse_changes(snapshot, identity.changed_inputs(note.inputs, inputs))
  local groups = instance:call({ module = "saving", action = "describe", worker = 0 })[1].groups
  if outline(groups) ~= outline(note.groups) or #groups ~= #note.groups then
    folder.refuse(
      path,
      "its LPs are %s, and would now be %s",
      outline(note.groups),
      outline(groups)
    )
  end
  for i, group in ipairs(groups) do
    if group.layout ~= note.groups[i].layout then
      folder.refuse(path, "the mw.struct of %s has changed", group.kind)
    end
  end
end

local function refuse(snapshot, problem)
  if not snapshot.path then errors.fail("%s", problem) end
  local function name(number)
    return "the event " .. errors.show(snapshot.note.events[number + 1] or tonumber(number))
  end
  folder.refuse(snapshot.path, "%s", (problem:gsub("^part%S+ event #(%d+)", name)))
end

local function lacks_start(instance, snapshot, path, mark)
  if not snapshot.path then errors.fail("%s has changed", path) end
  if mark and mark.path == require("moonwarp.output.destinations").canonical(path) then
    options.refuse_changes(snapshot, { path .. ", which the run was writing," })
  end
  local warning = "%s will lack what came before time %s"
  instance:warn(warning:format(path, errors.show(snapshot.clock.time)))
end

--- Takes an instance that has been initialised, muted, to where the snapshot is; its files too.
---@param instance mw.Instance
---@param snapshot mw.Snapshot
---@param trace_heading string
function parts.read(instance, snapshot, trace_heading)
  local where = tables.merge(snapshot.parts)
  where.files = not instance.has_ranks and snapshot.descriptors and snapshot.descriptors:list()
    or nil
  instance.workers:take_clock(snapshot.clock)
  local groups = snapshot.note and snapshot.note.groups
  local request = { module = "saving", action = "load", parts = where, groups = groups }
  for _, reply in ipairs(instance:call(request)) do
    if reply then refuse(snapshot, reply.problem) end
  end
  local function lacks(path, mark) lacks_start(instance, snapshot, path, mark) end
  marks.restore(snapshot.marks, instance, trace_heading, lacks)
  instance.muted = false
end

return parts
