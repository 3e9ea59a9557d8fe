--- Items that wait to be taken, first in, first out. No waiting getter wants an item that is in the
--- store, and putters wait only while it is full.
local F = require "moonwarp.worker.process.fields"
local scheduler = require "moonwarp.worker.process.scheduler"
local show = require("moonwarp.util.errors").show
local stock = require "moonwarp.worker.process.stock"

local VALUE, NEXT = F.VALUE, F.NEXT
local check_call, timeout_of = scheduler.check_call, scheduler.timeout
local set_amount, served, grant = stock.set_amount, stock.served, stock.grant
local wait = stock.wait
local band = bit.band
local rawequal = rawequal

---@class mw.GetOptions: mw.WaitOptions
---@field where? fun(item: any): any

---@class mw.ItemStore: mw.Stock
---@field package items any[] a ring of `room` places
---@field package room integer
---@field package front integer the places before the oldest item
---@field put fun(self: mw.ItemStore, lp: mw.LP, item: any, options?: mw.WaitOptions): true?, any
---@field get fun(self: mw.ItemStore, lp: mw.LP, options?: mw.GetOptions): any, any
local Store = {}
Store.__index = Store

local GET_OPTIONS = { timeout = true, where = true }

--- Items that processes put and get, first in, first out.
---@param lp mw.LP
---@param name string the start of its metrics' names
---@param capacity? integer no limit by default
---@return mw.ItemStore
function Store.new(lp, name, capacity)
  stock.check_start("mw.store", lp, name)
  if capacity == nil then capacity = math.huge end
  if not (type(capacity) == "number" and capacity >= 1 and math.floor(capacity) == capacity) then
    error("mw.store: the capacity must be a whole number from 1, not " .. show(capacity), 0)
  end
  local self = stock.new(lp, name, capacity, 0) --[[@as mw.ItemStore]]
  self.items, self.room, self.front = { false }, 1, 0
  return setmetatable(self, Store)
end

--- Where in the ring an item is. The room is a power of two.
local function index(self, place) return band(self.front + place - 1, self.room - 1) + 1 end

local function grow(self)
  local items = {}
  for place = 1, self.room * 2 do
    items[place] = place <= self.room and self.items[index(self, place)]
  end
  self.items, self.room, self.front = items, self.room * 2, 0
end

local function first_to_want(getter, item)
  while getter and getter[VALUE] and not getter[VALUE](item) do
    getter = getter[NEXT]
  end
  return getter
end

local function add(self, lp, item)
  local getter = self.getters.head
  if getter and getter[VALUE] then getter = first_to_want(getter, item) end
  if getter then return grant(self, lp, getter, item) end
  if self.amount == self.room then grow(self) end
  self.items[index(self, self.amount + 1)] = item
  set_amount(self, lp, self.amount + 1)
end

local function admit_putters(self, lp)
  while self.putters.head and self.amount < self.capacity do
    local putter = self.putters.head
    local item = putter[VALUE]
    grant(self, lp, putter, true)
    add(self, lp, item)
  end
end

--- Moves the first item that is wanted to the front, and returns whether there is one.
local function bring_forward(self, where)
  local items = self.items
  for place = 1, self.amount do
    local item = items[index(self, place)]
    if where(item) then
      for at = place, 2, -1 do
        items[index(self, at)] = items[index(self, at - 1)]
      end
      items[index(self, 1)] = item
      return true
    end
  end
  return false
end

Store.put = scheduler.define_wait(function(refuses, self, lp, item, options)
  check_call(self, Store, lp, "store:put")
  if rawequal(item, nil) then error("store:put needs an item, not nil", 0) end
  local timeout = timeout_of(options, "store:put")
  if self.amount == self.capacity then
    return wait(refuses, self, lp, self.putters, item, "store:put", timeout)
  end
  add(self, lp, item)
  served(self, lp, self.putters, 0)
  return true
end)

Store.get = scheduler.define_wait(function(refuses, self, lp, options)
  check_call(self, Store, lp, "store:get")
  local timeout = timeout_of(options, "store:get", GET_OPTIONS)
  local where = options and options.where
  if where ~= nil and type(where) ~= "function" then
    error("store:get: where must be a function, not " .. show(where), 0)
  end
  if self.amount == 0 or where and not bring_forward(self, where) then
    return wait(refuses, self, lp, self.getters, where or false, "store:get", timeout)
  end
  local at = index(self, 1)
  local item = self.items[at]
  self.items[at], self.front = false, at
  set_amount(self, lp, self.amount - 1)
  served(self, lp, self.getters, 0)
  if self.putters.head then admit_putters(self, lp) end
  return item
end)

scheduler.leave[Store] = stock.leave

--- The number of items.
---@return integer
function Store:size()
  if getmetatable(self) ~= Store then error("use store:size(), with a colon", 0) end
  return self.amount
end

--- The numbers of processes that wait to get, and to put.
---@return integer, integer
function Store:waiting()
  if getmetatable(self) ~= Store then error("use store:waiting(), with a colon", 0) end
  return self.getters.length, self.putters.length
end

return Store
