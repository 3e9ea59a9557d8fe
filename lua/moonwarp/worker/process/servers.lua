--- A resource with priorities, pre-emption and a changing number of servers, for processes and
--- handlers alike. A plain `mw.resource` becomes one, in place, at the first call that needs it to.
---
--- Its line holds processes, and requests that are laid out like them. A server that a process has
--- taken is a hold, which is both in the resource's list and in the process's chain. The servers
--- of handlers are only counted, since `release` does not say whose it is.
local F = require "moonwarp.worker.process.fields"
local Resource = require "moonwarp.library.resource"
local lines = require "moonwarp.worker.process.line"
local metrics = require "moonwarp.worker.process.metrics"
local scheduler = require "moonwarp.worker.process.scheduler"
local show = require("moonwarp.util.errors").show
local support = require "moonwarp.resumable.support"

local VALUE, SINCE, ORDER, HOLDS = F.VALUE, F.SINCE, F.ORDER, F.HOLDS
local getmetatable, rawget, type = debug.getmetatable, rawget, type
local check_call, timeout_of, running = scheduler.check_call, scheduler.timeout, scheduler.running
local is_cut_short, suspend, wake = scheduler.is_cut_short, scheduler.suspend, scheduler.wake
local first, insert, remove = lines.first, lines.insert, lines.remove

---@class mw.AcquireOptions: mw.WaitOptions
---@field priority? number lower is more urgent; 0 by default
---@field preempt? boolean

---@class mw.Servers: mw.Resource
---@field private queue mw.Line
---@field private requests table<integer, table> those in the line, by ticket
---@field private holds table[] the first `held` are in use, and the rest are spare
---@field private held integer
local Servers = {}
Servers.__index = Servers

local ACQUIRE_OPTIONS = { timeout = true, priority = true, preempt = true }
local REQUEST_OPTIONS = { priority = true, preempt = true }

local function enqueue(self, ticket, priority, since, event, count, values)
  local request = { event = event, count = count, values = values }
  request[VALUE], request[SINCE], request[ORDER] = priority, since, ticket
  self.requests[ticket] = request
  insert(self.queue, request)
end

--- Moves the requests from the ring of a plain resource, where each takes four items, into a line.
local function upgrade(self)
  local ring, front, length, room = self.line, self.front, self.length, self.room
  self.line, self.front, self.length, self.room = nil, nil, nil, nil
  self.queue, self.requests, self.holds, self.held = lines.new(), {}, {}, 0
  for i = 1, length do
    local at = (front + (i - 1) * 4) % room
    local count, values = ring[at + 3], ring[at + 4]
    enqueue(
      self,
      self.tickets - length + i,
      0,
      ring[at + 2],
      ring[at + 1],
      count,
      count == 1 and { values } or values
    )
  end
  setmetatable(self, Servers)
end

local function check(self, lp, usage)
  if getmetatable(self) == Resource then upgrade(self) end
  check_call(self, Servers, lp, usage)
end

--- After `set_servers` has taken some away, more may be busy than there are. Utilisation is then 1.
local function report_use(self, lp)
  local busy = self.busy
  lp:level(
    metrics[self.name].utilization,
    busy < self.servers and busy / self.servers or busy > 0 and 1 or 0
  )
end

local function add_hold(self, process, priority, ticket)
  local index = self.held + 1
  local hold = self.holds[index] or { resource = self, index = index }
  hold.process, hold.priority, hold.ticket, hold.next = process, priority, ticket, process[HOLDS]
  self.holds[index], self.held, process[HOLDS] = hold, index, hold
end

local function drop_hold(self, hold)
  local process = hold.process --[[@as mw.Process]]
  local holds = self.holds
  if process[HOLDS] == hold then
    process[HOLDS] = hold.next
  else
    local later = process[HOLDS] ---@type any
    while later.next ~= hold do
      later = later.next
    end
    later.next = hold.next
  end
  local last = holds[self.held]
  holds[hold.index], holds[self.held] = last, hold
  last.index, hold.index = hold.index, self.held
  hold.process, hold.next, self.held = false, false, self.held - 1
end

--- Gives a server, which is counted as busy, to the first in the line.
local function grant_first(self, lp)
  local entry, names = first(self.queue), metrics[self.name]
  ---@cast entry table
  if getmetatable(entry) then
    local priority = entry[VALUE]
    wake(lp, entry, "ready", true)
    remove(self.queue, entry)
    add_hold(self, entry, priority, entry[ORDER])
  else
    local count, values = entry.count, entry.values
    lp:send(lp.id, 0, entry.event, support.give(count, count > 0 and values[1], values))
    remove(self.queue, entry)
    self.requests[entry[ORDER]] = nil
  end
  lp:observe(names.wait, lp.now - entry[SINCE])
  lp:level(names.line, self.queue.length)
end

--- The least urgent hold, if it is less urgent than `priority`.
local function find_victim(self, priority)
  local victim
  for i = 1, self.held do
    local hold = self.holds[i]
    local is_worse = not victim
      or hold.priority > victim.priority
      or hold.priority == victim.priority and hold.ticket > victim.ticket
    if is_worse and hold.priority > priority and hold.process ~= running() then victim = hold end
  end
  return victim
end

--- Takes a free server or another's, and returns whether there was one.
local function take(self, lp, priority, preempts)
  if self.busy < self.servers then
    self.busy = self.busy + 1
    report_use(self, lp)
  else
    local victim = preempts and self.servers > 0 and find_victim(self, priority)
    if not victim then return false end
    local process = victim.process
    drop_hold(self, victim)
    scheduler.interrupt(lp, process, "preempted", self)
  end
  lp:observe(metrics[self.name].wait, 0)
  return true
end

local function urgency(options, usage)
  if not options then return 0, false end
  local priority, preempts = options.priority, options.preempt
  if priority == nil then priority = 0 end
  if type(priority) ~= "number" or priority ~= priority then
    error(("%s: the priority must be a number, not %s"):format(usage, show(priority)), 0)
  end
  if preempts ~= nil and type(preempts) ~= "boolean" then
    error(("%s: preempt must be true or false, not %s"):format(usage, show(preempts)), 0)
  end
  return priority, preempts
end

Servers.acquire = scheduler.define_wait(function(refuses, self, lp, options)
  check(self, lp, "resource:acquire")
  local timeout = timeout_of(options, "resource:acquire", ACQUIRE_OPTIONS)
  local priority, preempts = urgency(options, "resource:acquire")
  local process, ticket = running(), self.tickets + 1
  self.tickets = ticket
  if take(self, lp, priority, preempts) then
    if process then add_hold(self, process, priority, ticket) end
    return true
  end
  local is_over, cause = is_cut_short(refuses, "resource:acquire", timeout)
  if is_over then return nil, cause end
  ---@cast process mw.Process
  process[VALUE], process[SINCE], process[ORDER] = priority, lp.now, ticket
  insert(self.queue, process)
  lp:level(metrics[self.name].line, self.queue.length)
  return suspend(lp, self, timeout)
end)

local function leave(self, lp, entry)
  remove(self.queue, entry)
  lp:level(metrics[self.name].line, self.queue.length)
end
scheduler.leave[Servers] = leave

local function check_event(event, usage)
  if type(event) ~= "string" then
    error(usage .. " needs an event's name, not " .. show(event), 0)
  end
end

--- As `request`, with a `priority`, and perhaps to `preempt` a process.
---@param lp mw.LP
---@param options? { priority?: number, preempt?: boolean }
---@param event string
---@return integer ticket
function Servers:request_with(lp, options, event, ...)
  check(self, lp, "resource:request_with")
  timeout_of(options, "resource:request_with", REQUEST_OPTIONS)
  local priority, preempts = urgency(options, "resource:request_with")
  check_event(event, "resource:request_with")
  self.tickets = self.tickets + 1
  if take(self, lp, priority, preempts) then
    lp:send(lp.id, 0, event, ...)
  else
    enqueue(self, self.tickets, priority, lp.now, event, select("#", ...), { ... })
    lp:level(metrics[self.name].line, self.queue.length)
  end
  return self.tickets
end

---@param lp mw.LP
---@param event string
---@return integer ticket
function Servers:request(lp, event, ...)
  check(self, lp, "resource:request")
  check_event(event, "resource:request")
  return (self:request_with(lp, nil, event, ...))
end

--- Takes a request out of the line, and returns whether it was still there.
---@param lp mw.LP
---@param ticket? integer
---@return boolean
function Servers:withdraw(lp, ticket)
  check(self, lp, "resource:withdraw")
  if ticket and type(ticket) ~= "number" then
    error("resource:withdraw needs a ticket, not " .. show(ticket), 0)
  end
  local request = self.requests[ticket]
  if not request then return false end
  ---@cast ticket -?
  self.requests[ticket] = nil
  leave(self, lp, request)
  return true
end

local function find_hold(self, hold)
  if not hold or hold.resource == self then return hold end
  return find_hold(self, hold.next)
end

--- A process that has lost its server, and has not been told yet, may release it all the same.
local function drop_notice(self, process)
  local pending = rawget(process, "pending") or {}
  for i, notice in ipairs(pending) do
    if notice.resource == self then
      table.remove(pending, i)
      if not pending[1] then process.pending = nil end
      return
    end
  end
  local message = "this process holds no server of '%s', so it cannot release one; it does not "
    .. "after a timeout, an interrupted acquire or a pre-emption"
  error(message:format(self.name), 0)
end

---@param lp mw.LP
function Servers:release(lp)
  check(self, lp, "resource:release")
  local process = running()
  if process then
    local hold = find_hold(self, process[HOLDS])
    if not hold then return drop_notice(self, process) end
    drop_hold(self, hold)
  elseif self.busy == self.held then
    local why = self.held > 0 and " for a handler" or ""
    error(("no %s is busy%s, so none can be released"):format(self.name, why), 0)
  end
  if self.queue.length > 0 and self.busy <= self.servers then
    grant_first(self, lp)
  else
    self.busy = self.busy - 1
    report_use(self, lp)
  end
end

--- Changes the number of servers. If there are now fewer, work in hand still finishes.
---@param lp mw.LP
---@param servers integer from 0 to `math.huge`
function Servers:set_servers(lp, servers)
  check(self, lp, "resource:set_servers")
  if not (type(servers) == "number" and servers >= 0 and math.floor(servers) == servers) then
    error("resource:set_servers needs a whole number from 0, not " .. show(servers), 0)
  end
  self.servers = servers
  while self.busy < servers and self.queue.length > 0 do
    self.busy = self.busy + 1
    grant_first(self, lp)
  end
  report_use(self, lp)
end

---@return integer
function Servers:waiting()
  if getmetatable(self) ~= Servers then error("use resource:waiting(), with a colon", 0) end
  return self.queue.length
end

return Servers
