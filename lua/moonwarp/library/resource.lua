--- Identical servers with one line in front of them, which report their own statistics. A resource
--- is a plain table whose metatable is this module, and belongs in the state of the LP that made
--- it.
local Fifo = require "moonwarp.library.fifo"
local show = require("moonwarp.util.errors").show

---@class mw.Resource
---@field name string
---@field servers integer
---@field busy integer
---@field private line mw.Fifo of requests: their values, with `count`, `event` and `since`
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

local function check(self, method, lp)
  if getmetatable(self) ~= Resource or type(lp) ~= "cdata" then
    error(("use resource:%s(lp, ...), with a colon and the LP first"):format(method), 3)
  end
end

--- Identical servers with one waiting line, to keep in an LP's state.
--- Takes the LP because the time-weighted metrics start now, not at the first request.
---@param lp mw.LP
---@param name string the start of its metrics' names
---@param servers? integer 1 by default
---@return mw.Resource
function Resource.new(lp, name, servers)
  if type(lp) ~= "cdata" then
    error("mw.resource needs the LP first; call it in init, as mw.resource(lp, name, servers)", 2)
  end
  if type(name) ~= "string" then error("mw.resource needs a name, not " .. show(name), 2) end
  if servers == nil then servers = 1 end
  if type(servers) ~= "number" or servers < 1 or servers % 1 ~= 0 then
    error("mw.resource: servers must be a whole number from 1, not " .. show(servers), 2)
  end
  lp:level(metrics[name].line, 0)
  lp:level(metrics[name].utilization, 0)
  return setmetatable({ name = name, servers = servers, busy = 0, line = Fifo.new() }, Resource)
end

--- Asks for a server. Once one is taken for this request, the LP gets `event` with the values.
---@param lp mw.LP
---@param event string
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
    self.line:push { count = select("#", ...), event = event, since = lp.now, ... }
    lp:level(names.line, self.line:size())
  end
end

--- Gives a server back, or on to the request that has waited longest.
---@param lp mw.LP
function Resource:release(lp)
  check(self, "release", lp)
  if self.busy == 0 then error(("no %s is busy, so none can be released"):format(self.name), 2) end
  local names, request = metrics[self.name], self.line:pop()
  if request then
    lp:send(lp.id, 0, request.event, unpack(request, 1, request.count))
    lp:observe(names.wait, lp.now - request.since)
    lp:level(names.line, self.line:size())
  else
    self.busy = self.busy - 1
    lp:level(names.utilization, self.busy / self.servers)
  end
end

--- The number of requests in the line.
---@return integer
function Resource:waiting()
  if getmetatable(self) ~= Resource then error("use resource:waiting(), with a colon", 2) end
  return self.line:size()
end

return Resource
