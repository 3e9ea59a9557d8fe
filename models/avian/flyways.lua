-- Where each flock is on each day of the year: generated, or read from a CSV file.
local mw = require "moonwarp"

local flyways = { DAYS = 365 }

---@class avian.Flock
---@field name string
---@field species string
---@field birds integer
---@field site table<integer, string> by day of the year; nil while it is in the air

local DAYS, CORRIDORS, BANDS, LANES = flyways.DAYS, 8, 10, 6

--- Both days are included, and a stay may run over the new year.
---@return integer? day one on which the flock is somewhere else already
local function add_stay(flock, site, arrive, leave)
  for offset = 0, (leave - arrive) % DAYS do
    local day = (arrive + offset - 1) % DAYS + 1
    if flock.site[day] then return day end
    flock.site[day] = site
  end
end

--- A flock winters in its species' southern band and breeds in its northern one, with two stops
--- each way. It may stray into the next corridor, which joins the corridors up.
local function generate_flock(number, species)
  local birds = math.random(100, 2000)
  local flock = { name = tostring(number), species = species.name, birds = birds, site = {} }
  local sites = {}
  for i = 1, 4 do
    local band = species.south + math.floor((species.north - species.south) * (i - 1) / 3)
    local lane = (species.corridor * LANES + math.random(0, LANES + 1)) % (CORRIDORS * LANES)
    sites[i] = ("band %d lane %d"):format(band, lane)
  end
  local first_flight = species.spring + math.random(0, 14)
  local day = first_flight
  for _, stop in ipairs { 2, 3, 4, 3, 2 } do
    local arrive = day + math.random(1, 4)
    day = arrive + (stop == 4 and math.random(90, 120) or math.random(5, 15))
    add_stay(flock, sites[stop], arrive, day - 1)
  end
  add_stay(flock, sites[1], day + math.random(1, 4), first_flight - 1)
  return flock
end

--- Invented routes, drawn with `math.random`, so from the run's seed.
---@param count integer
---@param species_count integer
---@return avian.Flock[]
function flyways.generate(count, species_count)
  local species, flocks = {}, {}
  for i = 1, species_count do
    species[i] = { name = "species " .. i, corridor = i % CORRIDORS, spring = math.random(50, 100) }
    species[i].south, species[i].north = math.random(1, 3), math.random(BANDS - 2, BANDS)
  end
  -- A species' flocks meet most, so they get neighbouring ids and tend to share a worker.
  for i = 1, count do
    flocks[i] = generate_flock(i, species[math.ceil(i * species_count / count)])
  end
  return flocks
end

--- Two spellings of one site would silently keep its flocks apart.
local function check_spelling(spellings, column, name, where)
  local key = column .. name:lower():gsub("[%s.]", "")
  spellings[key] = spellings[key] or name
  if spellings[key] ~= name then
    error(("%s: %s '%s' is spelled '%s' above"):format(where, column, name, spellings[key]), 0)
  end
end

--- Reads one row for each stay. Flocks are numbered as they first appear.
---@param path string
---@return avian.Flock[]
function flyways.read(path)
  local day = mw.param { min = 1, max = DAYS, integer = true }
  local rows, lines = mw.read_csv(path, {
    flock = "string",
    species = "string",
    birds = mw.param { min = 1, max = 1e9, integer = true },
    site = "string",
    arrive = day,
    leave = day,
  })
  if #rows == 0 then error(path .. ": there are no flocks", 0) end
  local flocks, by_name, spellings = {}, {}, {}
  for i, row in ipairs(rows) do
    local flock, where = by_name[row.flock], path .. ":" .. lines[i]
    check_spelling(spellings, "flock", row.flock, where)
    check_spelling(spellings, "site", row.site, where)
    if not flock then
      flock = { name = row.flock, species = row.species, birds = row.birds, site = {} }
      by_name[row.flock], flocks[#flocks + 1] = flock, flock
    elseif flock.species ~= row.species or flock.birds ~= row.birds then
      local problem = "%s: flock %s is %d %s above, but %d %s here"
      error(problem:format(where, row.flock, flock.birds, flock.species, row.birds, row.species), 0)
    end
    local clash = add_stay(flock, row.site, row.arrive, row.leave)
    if clash then
      error(("%s: flock %s has two stays on day %d"):format(where, row.flock, clash), 0)
    end
  end
  return flocks
end

--- For each site and day of the year, the numbers of the flocks that are there.
---@param flocks avian.Flock[]
---@return table<string, table<integer, integer[]>>
function flyways.visitors(flocks)
  local visitors = {}
  for number, flock in ipairs(flocks) do
    for day = 1, DAYS do
      local site = flock.site[day]
      if site then
        visitors[site] = visitors[site] or {}
        visitors[site][day] = visitors[site][day] or {}
        table.insert(visitors[site][day], number)
      end
    end
  end
  return visitors
end

return flyways
