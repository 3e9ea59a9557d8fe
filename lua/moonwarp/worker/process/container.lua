--- A quantity, such as fuel. Each line is served strictly in order, so a small request does not
--- pass a large one.
local F = require "moonwarp.worker.process.fields"
local scheduler = require "moonwarp.worker.process.scheduler"
local show = require("moonwarp.util.errors").show
local stock = require "moonwarp.worker.process.stock"

local VALUE = F.VALUE

---@class mw.Container: mw.Stock
---@field put fun(self: mw.Container, lp: mw.LP, n: number, options?: mw.WaitOptions): true?, any
---@field get fun(self: mw.Container, lp: mw.LP, n: number, options?: mw.WaitOptions): true?, any
local Container = {}
Container.__index = Container

local function check_amount(usage, amount, capacity)
  if
    not (type(amount) == "number" and amount >= 0 and amount <= capacity and amount < math.huge)
  then
    local message = "%s: the amount must be a number from 0 to the capacity, %s, not %s"
    error(message:format(usage, show(capacity), show(amount)), 0)
  end
end

--- A quantity that processes put and get in any amounts.
---@param lp mw.LP
---@param name string the start of its metrics' names
---@param capacity number may be `math.huge`
---@param amount? number at the start; 0 by default
---@return mw.Container
function Container.new(lp, name, capacity, amount)
  stock.check_start("mw.container", lp, name)
  if not (type(capacity) == "number" and capacity > 0) then
    error("mw.container: the capacity must be a number above 0, not " .. show(capacity), 0)
  end
  if amount == nil then amount = 0 end
  check_amount("mw.container", amount, capacity)
  return setmetatable(stock.new(lp, name, capacity, amount), Container) --[[@as mw.Container]]
end

--- Adds `change`, if there is room for it or enough to take, and returns whether it did. The room
--- is compared as a model would work it out, so that `put(capacity - amount)` always fits.
local function adjust(self, lp, change)
  if change > self.capacity - self.amount or -change > self.amount then return false end
  stock.set_amount(self, lp, math.min(self.amount + change, self.capacity))
  return true
end

local function serve(self, lp)
  while true do
    local getter, putter = self.getters.head, self.putters.head
    if getter and adjust(self, lp, -getter[VALUE]) then
      stock.grant(self, lp, getter, true)
    elseif putter and adjust(self, lp, putter[VALUE]) then
      stock.grant(self, lp, putter, true)
    else
      return
    end
  end
end

local function transfer(refuses, self, lp, amount, options, usage, sign)
  scheduler.check_call(self, Container, lp, usage)
  check_amount(usage, amount, self.capacity)
  local timeout = scheduler.timeout(options, usage)
  local line = sign > 0 and self.putters or self.getters
  if line.head or not adjust(self, lp, sign * amount) then
    return stock.wait(refuses, self, lp, line, amount, usage, timeout)
  end
  stock.served(self, lp, line, 0)
  if self.getters.head or self.putters.head then serve(self, lp) end
  return true
end

Container.put = scheduler.define_wait(
  function(refuses, self, lp, n, options)
    return transfer(refuses, self, lp, n, options, "container:put", 1)
  end
)

Container.get = scheduler.define_wait(
  function(refuses, self, lp, n, options)
    return transfer(refuses, self, lp, n, options, "container:get", -1)
  end
)

scheduler.leave[Container] = function(self, lp, process)
  stock.leave(self, lp, process)
  serve(self, lp)
end

--- The numbers of processes that wait to get, and to put.
---@return integer, integer
function Container:waiting()
  if getmetatable(self) ~= Container then error("use container:waiting(), with a colon", 0) end
  return self.getters.length, self.putters.length
end

return Container
