--- The part of a run's page that has a map of each group with `show`, as the data for map.js.
local at_multiples = require("moonwarp.report.schedule").at_multiples
local ffi = require "ffi"
local format = require "moonwarp.util.format"
local markup = require "moonwarp.report.markup"
local palette_of = require "moonwarp.report.palette"
local tables = require "moonwarp.util.tables"

-- In all maps, and before base 64 adds a third.
local MOST_FRAME_BYTES = 1.6e6
-- Below the second of these counts, more frames are worth more than even steps between them.
local FEWEST_EVEN, SMOOTH = 16, 32

local band, bor, lshift, rshift = bit.band, bit.bor, bit.lshift, bit.rshift

--- The frames in order of time, ending with the last state. Those that crowd together at the start
--- of a run, or just before its end, are left out.
local function frames_of(run)
  local recording, time = run.recording, run.result.time
  local all = tables.map(recording.frames, function(f) return f.time < time and f or nil end)
  local gap = all[3] and all[#all].position - all[#all - 1].position or 0
  local spacing = gap > 0 and 2 ^ math.floor(math.log(gap) / math.log(2) + 1e-9)
  local frames = spacing and at_multiples(all, spacing) or {}
  if #frames < FEWEST_EVEN then
    frames = all
  elseif #frames < SMOOTH then
    frames = at_multiples(all, spacing / 2)
  end
  frames[#frames + 1] = recording.ending.frame
  return frames[1] and frames or { recording.frames[1] }
end

--- Adds codes to zeroed bytes from the bit `at`, and returns the end. Low bits come first.
---@param bits 1|2|4|8|16 of each code
local function packed(codes, first, count, bits, bytes, at)
  for i = first, first + count - 1 do
    local code, byte = lshift(codes[i], band(at, 7)), rshift(at, 3)
    bytes[byte] = bor(bytes[byte], code)
    if bits == 16 then bytes[byte + 1] = rshift(code, 8) end
    at = at + bits
  end
  return at
end

local function packed_list(list)
  local bytes = ffi.new("uint8_t[?]", 2 * #list)
  return markup.base64(bytes, packed(list, 1, #list, 16, bytes, 0) / 8)
end

--- Both coordinates on one scale, from 1 up; 0 where a node has none.
local function scaled(positions)
  local low, span = { math.huge, math.huge }, 0
  for i, value in ipairs(positions) do
    low[i % 2 + 1] = math.min(low[i % 2 + 1], value or math.huge)
  end
  for i, value in ipairs(positions) do
    span = math.max(span, value and value - low[i % 2 + 1] or 0)
  end
  if not (span > 0 and span < math.huge) then return nil end
  return packed_list(
    tables.map(
      positions,
      function(value, i)
        return value and 1 + math.floor((value - low[i % 2 + 1]) / span * 65534) or 0
      end
    )
  )
end

--- Adds the times and the values to the map, and returns the codes of the frames that fit.
local function add_frames(map, frames, palette, room)
  local bits = 1
  while 2 ^ bits < #palette.numbers + #palette.words do
    bits = bits * 2
  end
  local frame_bytes = math.ceil(map.shown * bits / 8)
  local stride = math.ceil((#frames - 1) / math.max(math.floor(room / frame_bytes) - 1, 1))
  local bytes, size = ffi.new("uint8_t[?]", frame_bytes * #frames), 0
  map.times = tables.map(frames, function(frame, i)
    if i < #frames and (i - 1) % stride > 0 then return nil end
    size = packed(palette.codes, (i - 1) * map.shown, map.shown, bits, bytes, size)
    return format.number(frame.time)
  end)
  map.bits = bits
  map.numbers, map.words =
    palette.numbers[1] and palette.numbers, palette.words[1] and palette.words
  return markup.base64(bytes, math.ceil(size / 8))
end

local function notes_of(shape, map, palette)
  local notes = { ("What show returned, at %d times."):format(#map.times) }
  local function note(text, ...) notes[1] = notes[1] .. " " .. text:format(...) end
  if shape.shown < shape.count then
    local which = shape.is_patch and "those nearest the first"
      or (shape.lattice and "1 row and 1 column in %d" or "1 in %d"):format(shape.stride)
    note(
      "Thinned to %s of %s LPs: %s.",
      format.number(shape.shown),
      format.number(shape.count),
      which
    )
  end
  if shape.lacks_links then
    note("The links are thinned to %s.", format.number(#shape.links / 2))
  end
  if shape.links and not map.positions then
    note "The nodes have no positions, so they are laid out."
  end
  if palette.digits then note("Numbers are rounded to %d digits.", palette.digits) end
  if palette.lacks_words then note "There are too many different strings to keep all." end
  return notes
end

--- The ids of a map's LPs as runs of evenly spaced ones: the first, the count and the step of each.
local function id_runs(ids)
  local runs, at = {}, 1
  while ids[at] do
    local step, count = (ids[at + 1] or 0) - ids[at], 1
    while ids[at + count] == ids[at] + count * step do
      count = count + 1
    end
    table.move({ ids[at], count, step }, 1, 3, #runs + 1, runs)
    at = at + count
  end
  return runs
end

---@param run mw.RunRecord
---@return mw.Section[]
return function(run)
  local plan, first = run.recording.plan, 0
  local frames = plan.maps[1] and frames_of(run)
  local sections = tables.map(plan.maps, function(shape)
    local palette = palette_of(frames, first, shape.shown, 1 / #plan.maps)
    local map = tables.merge(shape, { kind = markup.name(shape.kind) })
    map.ids = shape.ids and id_runs(shape.ids)
    map.links = shape.links and packed_list(shape.links)
    map.positions = shape.positions and scaled(shape.positions)
    local codes = add_frames(map, frames, palette, MOST_FRAME_BYTES * shape.shown / plan.cells)
    first = first + shape.shown
    return {
      title = "Map of " .. map.kind,
      notes = notes_of(shape, map, palette),
      map = map,
      frames = codes,
    }
  end)
  if plan.left_out > 0 then
    local note = "There is no room for %d further maps."
    table.insert(sections[#sections].notes, note:format(plan.left_out))
  end
  if run.recording.problem then
    table.insert(sections[1].notes, "The map ends early: " .. markup.name(run.recording.problem))
    sections[1].warning = true
  end
  return sections
end
