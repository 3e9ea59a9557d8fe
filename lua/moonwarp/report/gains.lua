--- What each metric has gained between two readings. Each worker gives its totals as terms of exact
--- sums, so a gain is rounded once, and does not depend on which worker measured what.
local ffi = require "ffi"

local C = require("moonwarp_bindings.kernel").C

---@class mw.OpenPart one worker's totals. Metric i has its amount in slot 2i - 2, then its weight
---@field terms ffi.cdata*
---@field starts ffi.cdata* by slot, the index of its first term
---@field ends ffi.cdata* and of the one after its last

---@class mw.Gains
---@field keys string[] of the metrics that are followed
---@field private most integer of those
---@field private place_of table<string, integer> in `keys`
---@field private parts mw.OpenPart[] of the latest reading
local Gains = {}
Gains.__index = Gains

local doubles, integers = ffi.typeof "double[?]", ffi.typeof "int32_t[?]"

---@param most integer metrics to follow
---@return mw.Gains
function Gains.new(most)
  return setmetatable({ keys = {}, most = most, place_of = {}, parts = {} }, Gains)
end

--- Follows the first of the new metrics, in order of key, for which there is room.
---@private
function Gains:follow(replies)
  local new = {}
  for _, reply in ipairs(replies) do
    table.move(reply.totals.added, 1, #reply.totals.added, #new + 1, new)
  end
  table.sort(new)
  for _, key in ipairs(new) do
    if not self.place_of[key] and #self.keys < self.most then
      self.keys[#self.keys + 1], self.place_of[key] = key, #self.keys + 1
    end
  end
end

---@private
---@param part mw.TotalsPart
---@return mw.OpenPart
function Gains:open(part)
  local starts, ends = integers(2 * self.most), integers(2 * self.most)
  local followed, at = #part.counts / 2 - #part.added, 0
  for i = 0, #part.counts - 1 do
    local place, count = math.floor(i / 2) + 1, part.counts:byte(i + 1)
    if place > followed then place = self.place_of[part.added[place - followed]] end
    if place then
      local slot = 2 * place - 2 + i % 2
      starts[slot], ends[slot] = at, at + count
    end
    at = at + count
  end
  local terms = doubles(at)
  ffi.copy(terms, part.terms, #part.terms)
  return { terms = terms, starts = starts, ends = ends }
end

local function put_terms(terms, count, parts, slot, sign)
  for _, part in ipairs(parts) do
    for i = part.starts[slot], part.ends[slot] - 1 do
      terms[count], count = sign * part.terms[i], count + 1
    end
  end
  return count
end

--- Takes a reading, and adds the gains since the one before to an interval, if one is given.
---@param replies { totals: mw.TotalsPart }[]
---@param interval? mw.Interval
function Gains:read(replies, interval)
  self:follow(replies)
  local now, before = {}, self.parts
  for i, reply in ipairs(replies) do
    now[i] = self:open(reply.totals)
  end
  self.parts = now
  if not interval then return end
  local terms = doubles((#now + #before) * C.MW_TOTAL_PARTS)
  for slot = 0, 2 * #self.keys - 1 do
    local count = put_terms(terms, put_terms(terms, 0, now, slot, 1), before, slot, -1)
    local key = self.keys[math.floor(slot / 2) + 1]
    local gains = slot % 2 == 0 and interval.amount or interval.weight
    gains[key] = (gains[key] or 0) + C.mw_exact_total(terms, count)
  end
end

return Gains
