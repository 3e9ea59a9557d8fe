-- Reads a rule as Golly spells it, such as B3/S23 or B36/S23:T80,60.
local rules = {}

---@class life.Rule
---@field born table<integer, boolean> by the number of live neighbours
---@field survives table<integer, boolean>

---@class life.Grid
---@field kind "torus"|"grid"
---@field width integer
---@field height integer

local NAMED = { life = "b3/s23", highlife = "b36/s23", seeds = "b2/s" }
local SURFACES = { k = "a Klein bottle", c = "a cross-surface", s = "a sphere" }
-- What a rule is, by a pattern that it matches, if it is none that the model can run.
local LACKING = {
  { "^[bs%d/]+/[cg]?%d+[hv]?$", "Generations rules" },
  { "history$", "rules with more than two states" },
  { "super$", "rules with more than two states" },
  { "^[bs%d/]+h$", "hexagonal neighbourhoods" },
  { "^[bs%d/]+v$", "von Neumann neighbourhoods" },
  { "^r%d+,", "Larger than Life rules" },
  { "^w%d+$", "one-dimensional rules" },
  { "^b%d[%d%l-]*/?s[%d%l-]*$", "non-totalistic rules" },
  { "^map", "non-totalistic rules" },
  { "", "rules from rule files" },
}

local function set_of(digits)
  local set = {}
  for count = 0, 8 do
    set[count] = digits:find(count, 1, true) ~= nil
  end
  return set
end

---@type life.Rule
rules.CONWAY = { born = set_of "3", survives = set_of "23" }

---@return life.Rule?
---@return string? lacking
local function read_counts(text)
  text = NAMED[text] or text
  local born, survives = text:match "^b([0-8]*)[/_]?s([0-8]*)$"
  for _, pattern in ipairs { "^s([0-8]*)[/_]?b([0-8]*)$", "^([0-8]*)/([0-8]*)$" } do
    if not born then
      survives, born = text:match(pattern)
    end
  end
  if born and born:find "0" then return nil, "rules with B0" end
  if born then return { born = set_of(born), survives = set_of(survives) } end
  for _, kind in ipairs(LACKING) do
    if text:find(kind[1]) then return nil, kind[2] end
  end
end

---@return life.Grid?
---@return string? lacking
local function read_grid(text)
  local surface, sizes = text:sub(1, 1), text:sub(2)
  if SURFACES[surface] then return nil, "bounded grids that are " .. SURFACES[surface] end
  if sizes:find "[+-]" then return nil, "bounded grids with a shifted edge" end
  local width, height = sizes:match "^(%d+),?(%d*)$"
  if not width or surface ~= "t" and surface ~= "p" then
    return nil, "bounded grids other than :Tw,h and :Pw,h"
  end
  width, height = tonumber(width), tonumber(height) or tonumber(width)
  if width == 0 or height == 0 then return nil, "bounded grids with an endless side" end
  return { kind = surface == "t" and "torus" or "grid", width = width, height = height }
end

---@param text string
---@return life.Rule? rule
---@return life.Grid|string|nil grid if the rule bounds it; with no rule, the problem
function rules.parse(text)
  local counts, bounds = text:lower():match "^([^:]*):?(.*)$"
  local rule, lacking = read_counts(counts)
  local grid
  if rule and bounds ~= "" then
    grid, lacking = read_grid(bounds)
  end
  if lacking then
    return nil, ("%s, such as %s, are not supported"):format(lacking, text:sub(1, 40))
  end
  return rule, grid
end

return rules
