--- Random draws from the stream in focus: the LP's, or during setup the run's.
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local runtime = require "moonwarp.worker.runtime"

local C = require("moonwarp_bindings.kernel").C
local context = runtime.context
local type, floor = type, math.floor
local unit, integer = C.mw_random_unit, C.mw_random_integer

local draws = {}

local function refuse(name, needs, count, ...)
  local given = {}
  for i = 1, count do
    given[i] = errors.show((select(i, ...)))
  end
  error(("%s(%s) needs %s"):format(name, table.concat(given, ", "), needs), 0)
end

--- A fraction in [0, 1), or a whole number from 1 to `m`, or from `m` to `n`.
---@param stream ffi.cdata*
---@param m? integer
---@param n? integer
---@return number
function draws.random_from(stream, m, n)
  if m == nil and n == nil then return (unit(stream)) end
  local low, high = m, n
  if n == nil then
    low, high = 1, m
  end
  if type(low) == "number" and type(high) == "number" then
    local value = integer(stream, low, high)
    if value == value then return value end
  end
  refuse(
    "random",
    "a range of whole numbers that is not empty, within 2^53 of 0",
    n == nil and 1 or 2,
    m,
    n
  )
end

local random_from = draws.random_from

--- `math.random`.
---@param m? integer
---@param n? integer
---@return number
function draws.random(m, n) return (random_from(context.random, m, n)) end

--- `math.randomseed`: moves the stream in focus to one that depends on `x` as well.
---@param x number
function draws.reseed(x)
  if type(x) ~= "number" then refuse("randomseed", "a number", 1, x) end
  local stream = context.random
  C.mw_random_seed(stream, runtime.seed, context.id)
  C.mw_random_seed(stream, C.mw_random_bits(stream), floor(x) % 2 ^ 53)
end

--- Each distribution's number of parameters, and what they must be.
draws.distributions = {
  uniform = { 2, "finite bounds, the lower first, and less than 1.7e308 apart" },
  exponential = { 1, "a finite mean of at least 0" },
  normal = { 2, "a finite mean and a finite standard deviation of at least 0" },
  lognormal = { 2, "a finite mu and a finite sigma of at least 0" },
  gamma = { 2, "a shape and a scale that are finite and at least 0" },
  weibull = { 2, "a finite shape above 0 and a finite scale of at least 0" },
  triangular = { 3, "a low, a mode and a high, in that order, finite and less than 1.7e308 apart" },
  poisson = { 1, "a mean from 0 to 2^52" },
  binomial = { 2, "a whole number of trials from 0 to 2^53, and a probability from 0 to 1" },
  geometric = { 1, "a probability above 0 and at most 1" },
}

-- Compiled afresh for each distribution: the JIT specialises on a function only if it is the sole
-- closure of its code.
local TEMPLATE = [[
local C, random_of, refuse, owner, name, needs = ...
local type, draw = type, C.mw_random_NAME
return function(self, ARGUMENTS)
  local stream = random_of(self, name)
  if NUMBERS then
    local value = draw(stream, ARGUMENTS)
    if value == value then return value end
  end
  refuse(owner .. ":" .. name, needs, COUNT, ARGUMENTS)
end]]

--- The method that draws from a distribution.
---@param owner string what to call the object in an error
---@param name string
---@param random_of fun(self: any, method: string): ffi.cdata* raises for a call with a dot
---@return function
function draws.method(owner, name, random_of)
  local count, needs = unpack(draws.distributions[name])
  local arguments = ("a, b, c"):sub(1, count * 3 - 2)
  local numbers = arguments:gsub("%a", "type(%0) == 'number'"):gsub(",", " and")
  local words = { ARGUMENTS = arguments, NUMBERS = numbers, NAME = name, COUNT = count }
  local chunk = assert(loadstring(TEMPLATE:gsub("%u%u+", words), debug.getinfo(1, "S").source))
  return chunk(C, random_of, refuse, owner, name, needs)
end

local weights_type = ffi.typeof "double[?]"
local weights, capacity = weights_type(16), 16

--- An index from 1, drawn in proportion to a list of weights.
---@param stream ffi.cdata*
---@param list number[]
---@param owner string what to call the object in an error
---@return integer
function draws.weighted(stream, list, owner)
  local count = (type(list) == "table" or type(list) == "cdata") and #list or 0
  if count > capacity then
    weights, capacity = weights_type(count * 2), count * 2
  end
  for i = 1, count do
    local weight = list[i]
    weights[i - 1] = type(weight) == "number" and weight or -1
  end
  local index = C.mw_random_weighted(stream, weights, count)
  if index == index then return index + 1 end
  local needs = "a list of finite weights of at least 0, not all 0, with a finite sum"
  error(("%s:weighted needs %s"):format(owner, needs), 0)
end

return draws
