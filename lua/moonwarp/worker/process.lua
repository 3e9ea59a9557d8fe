--- Gives a worker processes, once setup has shown that the model uses them, and answers the host's
--- questions about them. Nothing in this folder is loaded before.
local Closure = require "moonwarp.worker.process.closures"
local Container = require "moonwarp.worker.process.container"
local F = require "moonwarp.worker.process.fields"
local Process = require "moonwarp.worker.process.process"
local Resource = require "moonwarp.library.resource"
local Servers = require "moonwarp.worker.process.servers"
local Signal = require "moonwarp.worker.process.signal"
local Store = require "moonwarp.worker.process.store"
local Watch = require "moonwarp.worker.process.watch"
local codes = require "moonwarp.resumable.codes"
local constants = require "moonwarp.worker.constants"
local draws = require "moonwarp.worker.draws"
local frames = require "moonwarp.worker.process.frames"
local lp = require "moonwarp.worker.lp"
local methods = require "moonwarp.worker.process.methods"
local order = require "moonwarp.worker.order"
local resumable = require "moonwarp.resumable"
local runtime = require "moonwarp.worker.runtime"
local saving = require "moonwarp.worker.process.saving"
local scheduler = require "moonwarp.worker.process.scheduler"
local survey = require "moonwarp.worker.process.survey"
local transfer = require "moonwarp.protocol.transfer"
local user_code = require "moonwarp.util.user_code"

local next, numbers = runtime.next, runtime.constant_numbers

-- None of this runs for long.
jit.off(true, true)

---@class mw.Processes
local processes = { unpack = saving.unpack, find_obstacle = saving.find_obstacle }

--- Call when the worker is about to be given its LPs anew.
function processes.forget()
  for id in next, scheduler.rosters do
    scheduler.rosters[id] = nil
  end
end

--- The iterator of `string.gmatch` is in C and cannot be saved, so a process gets this one. It
--- finds all the matches at the start.
local function gmatch(_, ...)
  local matches, at, find = {}, 0, string.gmatch(...)
  repeat
    local match = { find() }
    matches[#matches + 1] = match
  until match[1] == nil
  return function()
    at = math.min(at + 1, #matches)
    return unpack(matches[at])
  end
end

--- Numbers what a process can hold without the model having had it at setup.
local function register()
  local roots, labels = {}, {}
  local function add(label, value)
    roots[#roots + 1], labels[#roots + 1] = value, label
  end
  local function add_methods(label, class)
    for name, value in order.pairs(class) do
      if type(value) == "function" then add(label .. ":" .. name, value) end
    end
  end
  add("roster", Process.Roster)
  add("closure", Closure)
  add("watch", Watch)
  add("cell", codes.cell)
  add("gmatch", gmatch)
  add("ipairs step", (ipairs {}))
  add("pairs step", order.step)
  for name in next, draws.distributions do
    assert(runtime.methods[name]) -- which makes it
  end
  local classes = { Process, Signal, Servers, Store, Container }
  for i, label in ipairs { "process", "signal", "servers", "store", "container" } do
    add(label, classes[i])
    add_methods(label, classes[i])
  end
  add_methods("lp", runtime.methods)
  constants.register(roots, lp, labels)
end

local function install()
  runtime.processes = processes
  resumable.configure(Process.outcome, function(f) return numbers[f] ~= nil end)
  resumable.twins[string.gmatch] = gmatch
  resumable.twins[Resource.release] = function(_, ...) return Servers.release(...) end
  for name, method in next, methods do
    rawset(runtime.methods, name, method)
  end
  for _, name in ipairs { "acquire", "request_with", "set_servers", "withdraw" } do
    Resource[name] = Servers[name]
  end
  saving.install(runtime.codec)
  register()
  local names = runtime.event_names
  runtime.event_numbers[scheduler.EVENT], names[#names + 1] = #names, scheduler.EVENT
end

--- Call at the end of each setup, when the model's own events and constants have their numbers.
---@param shapes mw.GroupShape[] gain the event by which processes run
function processes.prepare(shapes)
  resumable.interpreted(function()
    if not runtime.processes then install() end
    survey.require_early()
    scheduler.use_timers(survey.may_interrupt())
  end)
  local event = runtime.event_numbers[scheduler.EVENT]
  for i, group in ipairs(runtime.groups) do
    if not group.flat then
      group[event + 1] = Process.run
      table.insert(shapes[i].events, event)
    end
  end
end

--- The outermost function of the process that is running, if one is.
---@return function|false
function processes.running_function()
  local process = scheduler.running()
  local frame = process and process[F.FRAME]
  return type(frame) == "table" and frame[1] or type(frame) == "function" and frame
end

--- What a copy of a state shows of a table: of a process, only what the model can see.
---@param t table
---@return table
function processes.outline(t)
  if debug.getmetatable(t) ~= Process then return t end
  return { process = t[F.ID], done = t.done, results = t.results }
end

--- Call when a step has raised.
function processes.abandon() scheduler.set_running(false) end

--- Call before a reload's setup. Returns a function that does what `restore` does, which is to
--- decode the states, and then fits their processes to the new code. It returns why it cannot.
---@return fun(restore: fun()): string?
function processes.begin_reload()
  local old = {}
  for _, f in ipairs(runtime.constants) do
    local info = type(f) == "function" and debug.getinfo(f, "S")
    if info and info.what == "Lua" and not user_code.is_internal(info.source) then old[f] = true end
  end
  return function(restore)
    Closure.retired = old
    Closure.forget()
    local ok, problem = pcall(restore)
    return not ok and problem or processes.adapt()
  end
end

--- Fits the processes that have just been decoded to the code as it is now, or says why it cannot.
---@return string?
function processes.adapt()
  for id = 1, runtime.lps do
    for _, process in ipairs(scheduler.roster_of(id) or {}) do
      if type(process) == "table" then
        local ok, problem = pcall(frames.adapt, process)
        if not ok then return ("%s (LP %d)"):format(problem, id) end
      end
    end
  end
end

local function innermost(process)
  local stack = frames.of(process)
  return stack[#stack] or type(process[F.FRAME]) == "function" and process[F.FRAME] or lp.wait
end

--- How many of this worker's processes wait at each line.
---@return table<string, table<integer, integer>> by file and line
function processes.waiting()
  local counts, samples = {}, {}
  for id in next, scheduler.rosters do
    for _, process in ipairs(scheduler.roster_of(id) or {}) do
      if type(process) == "table" then
        local frame = innermost(process)
        local is_frame = type(frame) == "table"
        local f, place = is_frame and frame[1] or frame, is_frame and frame[2] or ""
        samples[f] = samples[f] or {}
        local sample = samples[f][place] or { frame = frame, count = 0 }
        samples[f][place], sample.count = sample, sample.count + 1
      end
    end
  end
  for _, places in next, samples do
    for _, sample in next, places do
      local file, line = frames.position(sample.frame)
      counts[file] = counts[file] or {}
      counts[file][line] = (counts[file][line] or 0) + sample.count
    end
  end
  return counts
end

local STATUS = { new = "starting", sleeping = "waiting for a delay" }

local function status_of(on)
  if type(on) == "string" then return STATUS[on] or "ready" end
  local class = getmetatable(on)
  if class == Watch then
    return ("waiting for %s of %d"):format(on.is_any and "any" or "all", #on)
  end
  if class == Process then return "waiting for " .. tostring(on) end
  return class == Signal and "waiting for a signal" or ("waiting for '%s'"):format(on.name)
end

local function view(frame)
  local file, line = frames.position(frame)
  local locals = type(frame) == "table" and frames.locals(frame) or {}
  for name, value in next, locals do
    if rawequal(value, lp) then locals[name] = nil end
  end
  return { file = file, line = line, locals = locals }
end

--- One LP's processes, as a packed list of `mw.ProcessView`.
---@param request { id: integer }
---@return string
function processes.list(request)
  local list = {}
  for id, process in ipairs(scheduler.roster_of(request.id) or {}) do
    if type(process) == "table" then
      local entry, stack = view(innermost(process)), frames.of(process)
      entry.id, entry.status, entry.callers = id, status_of(process[F.ON]), {}
      for i = #stack - 1, 1, -1 do
        table.insert(entry.callers, view(stack[i]))
      end
      list[#list + 1] = entry
    end
  end
  return transfer.pack(list, true)
end

return processes
