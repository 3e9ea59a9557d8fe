--- Identical servers with one line in front of them, which report their own statistics. A resource
--- is a plain table whose metatable is this module, and belongs in the state of the LP that made
--- it. What processes and priorities need is in worker/process/servers.lua, which takes over the
--- ring.
local show = require("moonwarp.util.errors").show

---@class mw.Resource
---@field name string
---@field servers integer
---@field busy integer
---@field private line any[] a ring of requests, each in `STRIDE` items: its event, its time, the
--- number of its values, and the value or a list of them. Unlike a list of tables, it makes no
--- garbage
---@field private front integer the items before the oldest request
---@field private length integer requests
---@field private room integer items
---@field private tickets integer given out so far; the ring holds the last `length`
---@field acquire fun(self: self, lp: mw.LP, options?: mw.AcquireOptions): true?, any
---@field request_with fun(self: self, lp: mw.LP, options: table?, event: string, ...): integer
---@field withdraw fun(self: self, lp: mw.LP, ticket?: integer): boolean
---@field set_servers fun(self: self, lp: mw.LP, servers: integer)
local Resource = {}
Resource.__index = Resource

--- Metrics' names by resource name, kept out of the state that is saved.
local metrics = setmetatable({}, {
  __index = function(known, name)
    known[name] =
      { wait = name .. "_wait", line = name .. "_line", utilization = name .. "_utilization" }
    return known[name]
  end,
})

local STRIDE = 4

--- Doubles the ring, which is full.
local function grow(self)
  local old, line, room = self.line, {}, math.max(self.room * 2, STRIDE)
  for i = 1, room do
    line[i] = i <= self.room and old[(self.front + i - 1) % self.room + 1]
  end
  self.line, self.front, self.room = line, 0, room
end

local function join_line(self, event, now, count, values)
  if self.length * STRIDE == self.room then grow(self) end
  local line, at = self.line, (self.front + self.length * STRIDE) % self.room
  line[at + 1], line[at + 2], line[at + 3], line[at + 4] = event, now, count, values
  self.length = self.length + 1
end

local function leave_line(self)
  local line, at = self.line, self.front
  local values = line[at + 4]
  line[at + 4] = false
  self.front, self.length = (at + STRIDE) % self.room, self.length - 1
  return line[at + 1], line[at + 2], line[at + 3], values
end

--- `unpack` is not compiled.
local function spread(values, from, count)
  if from > count then return end
  return values[from], spread(values, from + 1, count)
end

local function check(self, method, lp)
  if getmetatable(self) ~= Resource or type(lp) ~= "cdata" then
    error(("use resource:%s(lp, ...), with a colon and the LP first"):format(method), 3)
  end
end

--- Identical servers with one waiting line, to keep in an LP's state.
--- Takes the LP because the time-weighted metrics start now, not at the first request.
---@param lp mw.LP
---@param name string the start of its metrics' names
---@param servers? integer 1 by default; from 0 to `math.huge`
---@return mw.Resource
function Resource.new(lp, name, servers)
  if type(lp) ~= "cdata" then
    error("mw.resource needs the LP first; call it in init, as mw.resource(lp, name, servers)", 2)
  end
  if type(name) ~= "string" then error("mw.resource needs a name, not " .. show(name), 2) end
  if servers == nil then servers = 1 end
  if type(servers) ~= "number" or servers < 0 or math.floor(servers) ~= servers then
    error("mw.resource: servers must be a whole number from 0, not " .. show(servers), 2)
  end
  lp:level(metrics[name].line, 0)
  lp:level(metrics[name].utilization, 0)
  local resource = {
    name = name,
    servers = servers,
    busy = 0,
    line = {},
    front = 0,
    length = 0,
    room = 0,
    tickets = 0,
  }
  return setmetatable(resource, Resource)
end

--- Asks for a server. Once one is taken for this request, the LP gets `event` with the values.
---@param lp mw.LP
---@param event string
---@return integer ticket with which to withdraw the request
function Resource:request(lp, event, ...)
  check(self, "request", lp)
  if type(event) ~= "string" then
    error("resource:request needs an event's name, not " .. show(event), 2)
  end
  local names = metrics[self.name]
  if self.busy < self.servers then
    lp:send(lp.id, 0, event, ...)
    self.busy = self.busy + 1
    lp:observe(names.wait, 0)
    lp:level(names.utilization, self.busy / self.servers)
  else
    local count = select("#", ...)
    join_line(self, event, lp.now, count, count > 1 and { ... } or (...))
    lp:level(names.line, self.length)
  end
  self.tickets = self.tickets + 1
  return self.tickets
end

--- Gives a server back, or on to the request that has waited longest.
---@param lp mw.LP
function Resource:release(lp)
  check(self, "release", lp)
  if self.busy == 0 then error(("no %s is busy, so none can be released"):format(self.name), 2) end
  local names = metrics[self.name]
  if self.length > 0 then
    local event, since, count, values = leave_line(self)
    if count == 1 then
      lp:send(lp.id, 0, event, values)
    else
      lp:send(lp.id, 0, event, spread(values, 1, count))
    end
    lp:observe(names.wait, lp.now - since)
    lp:level(names.line, self.length)
  else
    self.busy = self.busy - 1
    lp:level(names.utilization, self.busy / self.servers)
  end
end

--- The number of requests in the line.
---@return integer
function Resource:waiting()
  if getmetatable(self) ~= Resource then error("use resource:waiting(), with a colon", 2) end
  return self.length
end

return Resource
