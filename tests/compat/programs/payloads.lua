-- Sends every kind of payload around a ring, and prints what arrives. The digest covers how each
-- is encoded, and the printed text how it is decoded. It calls nothing in the maths library.
local mw = require "moonwarp"

local Point = {}
Point.__index = Point
function Point:sum() return self.x + self.y end

local Tagged = { __index = { tag = "inherited" } }
local SETTINGS = { rate = 2, names = { "a", "b" } }
local function double(x) return 2 * x end

local function series(count, value)
  local list = {}
  for i = 1, count do
    list[i] = value(i)
  end
  return list
end

-- Shows sharing, cycles and metatables, and visits keys in the order of `pairs`.
local function show(value, seen)
  if type(value) == "number" then return value ~= value and "nan" or ("%.17g"):format(value) end
  if type(value) == "string" then return ("%q"):format(value) end
  if type(value) == "function" then return "function " .. value(21) end
  if type(value) ~= "table" then return tostring(value) end
  if value == SETTINGS then return "the original" end
  if seen[value] then return "@" .. seen[value] end
  seen.count = seen.count + 1
  seen[value] = seen.count
  if value.peek then -- a FIFO, whose fields are its own affair
    local items = series(value:size(), function(i) return show(value:peek(i), seen) end)
    return "fifo(" .. table.concat(items, ",") .. ")"
  end
  local meta, parts = getmetatable(value), {}
  for key, field in pairs(value) do
    parts[#parts + 1] = show(key, seen) .. "=" .. show(field, seen)
  end
  local class = meta == Point and "point " .. value:sum() or meta == Tagged and value.tag
  return (class or meta and show(meta, seen) or "") .. "{" .. table.concat(parts, ",") .. "}"
end

-- Each makes the values of one event from a small whole number.
local kinds = {}

function kinds.none() end
function kinds.four_numbers(n) return n, -n, n / 7, 2 ^ 53 end
function kinds.odd_numbers() return 0 / 0, -1 / math.huge, math.huge, -math.huge end
function kinds.five_numbers(n) return n, 2, 3, 4, 5.5 end
function kinds.many_numbers(n)
  return unpack(series(n * 9, function(i) return i / 4 - n end))
end
function kinds.booleans(n) return n % 2 == 0, true, false end
function kinds.word(n) return n % 2 == 0 and "ack" or "", n end
function kinds.strings(n) return ("x"):rep(n + 10), "\0\255\n", "Zürich", "1" end
function kinds.sized_string(n) return ("y"):rep(n + 15) end -- either side of an event's 32 bytes
function kinds.long_string(n) return ("long"):rep(n * 150) end
function kinds.one_nil() return nil end
function kinds.nil_holes(n) return nil, n, nil, "x", nil end
function kinds.number_and_nil(n) return n, nil end
function kinds.empty_table() return {} end
function kinds.list(n)
  return series(n + 240, function(i) return i * n end)
end
function kinds.record(n) return { src = n, hops = 0, born = n / 3, kind = "data", ok = true } end
function kinds.table_holes(n) return { 1, 2, nil, 4, [n + 4] = n, [0] = 0, [-1] = -1 } end
function kinds.nested(n) return { a = { b = { c = { n } } }, { { n }, { {} } }, z = { 1 } } end
function kinds.point(n) return setmetatable({ x = n, y = 0.5 }, Point) end
function kinds.inheriting(n) return { setmetatable({ n }, Tagged), kinds.point(n) } end
function kinds.own_metatable(n) return setmetatable({ n }, { __index = { extra = n } }) end
function kinds.setup_table() return SETTINGS, SETTINGS.names end
function kinds.setup_function(n) return double, { f = double, n } end

function kinds.number_sizes(n)
  local edges =
    { 0, 127, 128, 239, 240, 255, 256, 16383, 16384, 2 ^ 31, 2 ^ 32, 2 ^ 47 - 1, 2 ^ 47 }
  return edges, series(#edges, function(i) return -edges[i] end), n * 1e300, 5e-324, 0 / 0, 1 / 0
end

function kinds.changing_record(n)
  local record = { id = n % 3 == 0 and "text" or n }
  record["field" .. n % 4] = n % 2 == 0 and { n } or false
  return record
end

function kinds.mixed_keys(n)
  return { "one", [2.5] = 1, [-n] = 2, b = 3, B = 4, [""] = 5, [true] = 6, [false] = 7, ["1"] = 8 }
end

function kinds.many_keys(n)
  local map = {}
  for i = n + 240, 1, -1 do
    map["key" .. i] = i
  end
  return map
end

function kinds.filled_backwards(n)
  local list = {}
  for i = n, 1, -1 do
    list[i] = i
  end
  return list
end

function kinds.shared(n)
  local part = { n }
  return { left = part, right = part, twin = { n } }, part
end

function kinds.cycle(n)
  local a, b = { n = n }, {}
  a.next, b.next, b.self = b, a, b
  return a
end

function kinds.deep(n)
  local chain = { n }
  for _ = 1, 3 * n do
    chain = { chain }
  end
  return chain
end

function kinds.fifo(n)
  local line = mw.fifo()
  for i = 1, n do
    line:push(i % 2 == 0 and { i } or i)
    if i % 3 == 0 then line:pop() end
  end
  return line
end

local function show_all(...)
  local seen, parts = { count = 0 }, {}
  for i = 1, select("#", ...) do
    parts[i] = show((select(i, ...)), seen)
  end
  return #parts .. ": " .. table.concat(parts, " ")
end

return mw.model {
  params = { kind = "record" },
  end_time = 30,
  setup = function(world, p)
    local make = assert(kinds[p.kind], "no such kind")
    world:add("node", mw.topology.ring(4), {
      state = { sent = 0 },
      init = function(lp) lp:after(lp:random(), "tick") end,
      on = {
        tick = function(lp, state)
          state.sent = state.sent + 1
          lp:send(lp:random_neighbor(), lp:random(0, 2) / 2, "arrive", make(state.sent))
          lp:after(1, "tick")
        end,
        arrive = function(lp, state, ...)
          print(lp.id, show_all(...))
          state.kept = { count = select("#", ...), ... }
          lp:cancel(state.timer)
          state.timer = lp:after(0.75, "expire", ...)
        end,
        expire = function(lp, state, ...)
          assert(show_all(...) == show_all(unpack(state.kept, 1, state.kept.count)))
          lp:count "expired"
        end,
      },
    })
  end,
}
