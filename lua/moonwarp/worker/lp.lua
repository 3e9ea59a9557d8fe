--- The `lp` that handlers get: one object a worker, a read-only view of the kernel's context.
local draws = require "moonwarp.worker.draws"
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local payloads = require "moonwarp.worker.payloads"
local runtime = require "moonwarp.worker.runtime"
local status = require "moonwarp.worker.status"

local C = require("moonwarp_bindings.kernel").C
local context, codec, groups = runtime.context, runtime.codec, runtime.groups
local send_few, after_few, pass_more = payloads.send_few, payloads.after_few, payloads.pass_more
local rawequal, select, type, next, tobit = rawequal, select, type, runtime.next, bit.tobit
local show, check, random = errors.show, status.check, draws.random

local named_stream = require("moonwarp.worker.streams").named
local ROWS = require("moonwarp.protocol.channels").ROWS

-- In an upvalue, this costs a trace no check of the library.
local mw_measure = C.mw_measure

--- The methods that `lp` and its streams share. `help "lp"` lists them from these lines.
---@class mw.Distributions
---@field uniform fun(self: self, low: number, high: number): number
---@field exponential fun(self: self, mean: number): number
---@field normal fun(self: self, mean: number, sd: number): number
---@field lognormal fun(self: self, mu: number, sigma: number): number
---@field gamma fun(self: self, shape: number, scale: number): number
---@field weibull fun(self: self, shape: number, scale: number): number
---@field triangular fun(self: self, low: number, mode: number, high: number): number
---@field poisson fun(self: self, mean: number): integer
---@field binomial fun(self: self, trials: integer, p: number): integer
---@field geometric fun(self: self, p: number): integer

---@class mw.LP: mw.Distributions
---@field id integer
---@field index integer the position in its group, from 1
---@field now number
---@field spawn fun(self: mw.LP, f: function, ...): mw.Process
---@field wait fun(self: mw.LP, delay: number): true?, any
---@field wait_any fun(self: mw.LP, list: table[], options?: mw.WaitOptions): table?, any
---@field wait_all fun(self: mw.LP, list: table[], options?: mw.WaitOptions): true?, any
local LP = {}
runtime.methods = LP

local view = ffi.typeof "struct { const int32_t id, index; const double now; }"
local lp = ffi.cast(ffi.typeof("$ *", view), context)[0]

local function misused(name) error(("use lp:%s(...), with a colon"):format(name), 0) end

-- The methods that take `...` hand over at once to functions that do not, because the JIT neither
-- starts a trace in a function with `...` nor returns from one after a call to the codec.

--- Sends the event `name` to LP `to`, to arrive after `delay`. The values are copied now.
---@param to integer
---@param delay number
---@param name string
function LP:send(to, delay, name, ...)
  if not rawequal(self, lp) then misused "send" end
  local count, a, b, c, d = select("#", ...), ...
  if count > 4 and not pass_more(count, ...) then
    return payloads.send_many(to, delay, name, count, ...)
  end
  return send_few(to, delay, name, count, a, b, c, d)
end

--- Sends an event to this LP, and returns a handle with which to cancel it.
---@param delay number
---@param name string
---@return number
function LP:after(delay, name, ...)
  if not rawequal(self, lp) then misused "after" end
  local count, a, b, c, d = select("#", ...), ...
  if count > 4 and not pass_more(count, ...) then
    return payloads.after_many(delay, name, count, ...)
  end
  return after_few(delay, name, count, a, b, c, d)
end

--- Cancels an event from `after`, and returns whether it was still pending. No handle is 0 or nil.
---@param handle? number
---@return boolean
function LP:cancel(handle)
  if not rawequal(self, lp) then misused "cancel" end
  if not handle then return false end
  if type(handle) ~= "number" then error("lp:cancel needs a handle, not " .. show(handle), 0) end
  return (C.mw_cancel(context, handle))
end

--- Ends the run once every event with a time up to now is handled.
function LP:stop()
  if not rawequal(self, lp) then misused "stop" end
  check(C.mw_stop(context))
end

--- A fraction in [0, 1), or a whole number from 1 to `m`, or from `m` to `n`.
---@param m? integer
---@param n? integer
---@return number
function LP:random(m, n)
  if not rawequal(self, lp) then misused "random" end
  return (random(m, n))
end

--- An index from 1, drawn in proportion to the weights.
---@param weights number[]
---@return integer
function LP:weighted(weights)
  if not rawequal(self, lp) then misused "weighted" end
  return (draws.weighted(context.random, weights, "lp"))
end

--- A random stream of this LP's own, whose values depend only on the seed, the LP and the name.
---@param name string
---@return mw.RandomStream
function LP:stream(name)
  if not rawequal(self, lp) then misused "stream" end
  return (named_stream(name))
end

local function placed(self, method)
  if not rawequal(self, lp) then misused(method) end
  local group = groups[context.group + 1]
  if not group.topology then
    error(("lp:%s: %s was added with a count, not a topology"):format(method, group.kind), 0)
  end
  return group.topology, group.first - 1
end

--- The number of this LP's neighbours in its group's topology.
---@return integer
function LP:degree() return (placed(self, "degree"):degree(context.index)) end

--- The id of the neighbour `i`, from 1 to the degree.
---@param i integer
---@return integer
function LP:neighbor(i)
  local topology, offset = placed(self, "neighbor")
  local index = type(i) == "number" and tobit(i) == i and topology:neighbor(context.index, i)
  if index then return offset + index end
  local degree = topology:degree(context.index)
  error(("lp:neighbor needs a number from 1 to the degree, %d, not %s"):format(degree, show(i)), 0)
end

--- A value of the edge to neighbour `i`: the one called `name`, by default "weight".
---@param i integer
---@param name? string
---@return number
function LP:weight(i, name)
  local topology = placed(self, "weight")
  local value = topology:weight(context.index, i, name)
  if value then return value end
  local degree = topology:degree(context.index)
  error(("lp:weight needs a number from 1 to the degree, %d, not %s"):format(degree, show(i)), 0)
end

--- The id of one of the LP's neighbours, drawn uniformly.
---@return integer
function LP:random_neighbor()
  local topology, offset = placed(self, "random_neighbor")
  local degree = topology:degree(context.index)
  if degree == 0 then error("lp:random_neighbor: this LP has no neighbours", 0) end
  return offset + topology:neighbor(context.index, random(1, degree))
end

local function measure(self, method, numbers, kind, name, value)
  if not rawequal(self, lp) then misused(method) end
  local metric = numbers[name]
  if not metric then
    if type(name) ~= "string" or name:find("\0", 1, true) then
      error(("lp:%s needs a metric's name first, not %s"):format(method, show(name)), 0)
    end
    metric = C.mw_metric(context, name, kind)
    numbers[name] = metric
  end
  if type(value) ~= "number" then
    error(
      ("lp:%s: the value of '%s' must be a number, not %s"):format(method, name, show(value)),
      0
    )
  end
  check(mw_measure(context, metric, value))
end

local counts, samples, levels = {}, {}, {}
local COUNT, OBSERVE, LEVEL = C.MW_COUNT, C.MW_OBSERVE, C.MW_LEVEL

--- Adds `n`, or 1, to a metric.
---@param name string
---@param n? number
function LP:count(name, n) measure(self, "count", counts, COUNT, name, n == nil and 1 or n) end

--- Takes a sample, for a metric with `n`, `mean`, `sd`, `min`, `max` and percentiles.
---@param name string
---@param x number
function LP:observe(name, x) measure(self, "observe", samples, OBSERVE, name, x) end

--- Sets this LP's value of a time-weighted metric, which has `mean`, `min` and `max`.
---@param name string
---@param x number
function LP:level(name, x) measure(self, "level", levels, LEVEL, name, x) end

local good_streams, cells = {}, { number = true, string = true, boolean = true }

local function row_problem(stream, row)
  if not good_streams[stream] then
    if type(stream) ~= "string" or not stream:find "^[%w_][%w_ .-]*$" then
      return "a stream's name has letters, digits, spaces, '_', '-' and '.', unlike "
        .. show(stream)
    end
    good_streams[stream] = true
  end
  if type(row) ~= "table" then return "the row must be a table, not " .. show(row) end
  for field, value in next, row do
    if not cells[type(value)] or type(field) ~= "string" and type(field) ~= "number" then
      return "a row holds only numbers, strings and booleans, under names"
    end
  end
  if
    (rawget(row, "time") or context.now) ~= context.now
    or (rawget(row, "lp") or context.id) ~= context.id
  then
    return "the columns 'time' and 'lp' are the event's own; choose other names"
  end
end

--- Adds a row, with the time and this LP's id, to the stream's CSV file.
---@param stream string
---@param row table<string, number|string|boolean>
function LP:emit(stream, row)
  if not rawequal(self, lp) then misused "emit" end
  local problem = row_problem(stream, row)
  if problem then error("lp:emit: " .. problem, 0) end
  local rank = runtime.rank_row and runtime.rank_row(stream)
  if not (runtime.emits or rank) then return end
  local plain = {}
  for field, value in next, row do
    plain[field] = value
  end
  check(codec.write(ROWS, stream, plain, rank))
end

local function random_of(self, method)
  if not rawequal(self, lp) then misused(method) end
  return context.random
end

setmetatable(LP, {
  __index = function(_, name)
    if draws.distributions[name] then
      LP[name] = draws.method("lp", name, random_of)
      return LP[name]
    end
    if name == "wait" or name == "wait_any" or name == "wait_all" then
      error(
        ("lp:%s has to wait, which only a process can; start one with lp:spawn"):format(name),
        0
      )
    end
    local known = { id = true, index = true, now = true }
    for _, names in ipairs { LP, draws.distributions } do
      for other in next, names do
        known[other] = true
      end
    end
    error("lp has no field " .. show(name) .. errors.suggest(name, known), 0)
  end,
})

-- The JIT takes these methods for constants. Adding one is safe, since a trace that misses a key is
-- abandoned; whoever replaces one must flush the traces.
ffi.metatype(view, {
  __index = LP,
  __newindex = function(_, name)
    error(("cannot assign lp.%s; keep it in the state"):format(tostring(name)), 0)
  end,
  __tostring = function() return "LP " .. context.id end,
})

return lp
