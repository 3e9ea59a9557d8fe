--- Finds a better division of the LPs among workers, from timed samples of their events. It works
--- on *pieces*: the LPs that one worker has of one short range of ids.
local ffi = require "ffi"

---@class mw.LoadSample
---@field id integer
---@field sender integer 0 if none
---@field seconds number of all the events that it stands for
---@field remote_seconds number that they would add if the sender were on another worker

local balance = {}

local RANGES_A_WORKER = 64
--- Ranges dealt round-robin stay even when the load moves, so they are preferred even if they are
--- this many times as slow for the present load.
local ROUND_ROBIN_ALLOWANCE = 1.05
--- LPs move only if the busiest worker would then be this many times as fast.
local LEAST_GAIN = 1.08

local owners_type = ffi.typeof "uint32_t[?]"

--- The pieces that have samples, each with its load and the cost of parting it from each other.
local function pieces_of(samples, owners, workers, range)
  local pieces, by_key = {}, {}
  local function piece_of(id)
    local number, owner = math.floor((id - 1) / range), owners[id - 1]
    local key = number * workers + owner
    if not by_key[key] then
      by_key[key] = { key = key, number = number, owner = owner, load = 0, links = {} }
      pieces[#pieces + 1] = by_key[key]
    end
    return by_key[key]
  end
  for _, sample in ipairs(samples) do
    local piece = piece_of(sample.id)
    piece.load = piece.load + sample.seconds
    local other = sample.sender > 0 and piece_of(sample.sender) or piece
    if other ~= piece then
      piece.links[other] = (piece.links[other] or 0) + sample.remote_seconds / 2
      other.links[piece] = piece.links[other]
    end
  end
  return pieces
end

--- The seconds of each worker, from 0, if each piece were at `place[piece]`; and the most of them.
local function predict(pieces, place, workers)
  local loads, most = {}, 0
  for worker = 0, workers - 1 do
    loads[worker] = 0
  end
  for _, piece in ipairs(pieces) do
    local worker, load = place[piece], piece.load
    for other, seconds in pairs(piece.links) do
      if place[other] ~= worker then load = load + seconds end
    end
    loads[worker] = loads[worker] + load
    most = math.max(most, loads[worker])
  end
  return loads, most
end

--- Of the pieces of `from` whose move would narrow the gap, the one that cuts the least traffic
--- for its load.
local function best_piece(pieces, place, from, to, gap)
  local best, best_score
  for _, piece in ipairs(pieces) do
    if place[piece] == from and piece.load > 0 then
      local cut = 0
      for other, seconds in pairs(piece.links) do
        cut = cut + (place[other] == from and seconds or place[other] == to and -seconds or 0)
      end
      local score = cut / piece.load
      if piece.load + math.max(cut, 0) < gap and (not best or score < best_score) then
        best, best_score = piece, score
      end
    end
  end
  return best
end

--- Moves pieces from the busiest worker to the idlest, each at most once.
local function diffuse(pieces, place, workers)
  local loads, lists = predict(pieces, place, workers), {}
  for worker = 0, workers - 1 do
    lists[worker] = {}
  end
  for _, piece in ipairs(pieces) do
    table.insert(lists[piece.owner], piece)
  end
  while true do
    local from, to = 0, 0
    for worker = 1, workers - 1 do
      from = loads[worker] > loads[from] and worker or from
      to = loads[worker] < loads[to] and worker or to
    end
    local piece = best_piece(lists[from], place, from, to, loads[from] - loads[to])
    if not piece then return end
    place[piece], loads[from], loads[to] = to, loads[from] - piece.load, loads[to] + piece.load
  end
end

--- Better owners, or nil if none would gain enough.
---@param samples mw.LoadSample[]
---@param owners ffi.cdata* uint32_t[], by id - 1, each less than `workers`
---@param lps integer
---@param workers integer
---@return ffi.cdata*? owners
function balance.improve(samples, owners, lps, workers)
  local range = math.ceil(lps / (workers * RANGES_A_WORKER))
  local pieces, place, round_robin = pieces_of(samples, owners, workers, range), {}, {}
  for _, piece in ipairs(pieces) do
    place[piece], round_robin[piece] = piece.owner, piece.number % workers
  end
  local function time_of(placing) return (select(2, predict(pieces, placing, workers))) end
  local now = time_of(place)
  diffuse(pieces, place, workers)
  local diffused, dealt = time_of(place), time_of(round_robin)
  local deals = dealt <= diffused * ROUND_ROBIN_ALLOWANCE
  if (deals and dealt or diffused) * LEAST_GAIN > now then return nil end
  local moved, better = {}, owners_type(lps)
  for _, piece in ipairs(pieces) do
    moved[piece.key] = place[piece]
  end
  for i = 0, lps - 1 do
    local number = math.floor(i / range)
    better[i] = deals and number % workers or moved[number * workers + owners[i]] or owners[i]
  end
  return better
end

return balance
