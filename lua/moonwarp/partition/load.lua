--- The load that a snapshot notes, by which a resumed run divides its LPs among ranks. It is a list
--- of the costs of equal ranges of ids.
local ffi = require "ffi"

local load = {}

local RANGES_A_WORKER, LEAST_RANGES, UNEVEN = 16, 256, 1.15

--- Nil after a run on one worker, which measures nothing.
---@param instance mw.Instance
---@return number[]?
function load.measure(instance)
  local workers = instance.options.threads * instance.options.ranks
  if workers == 1 then return nil end
  local count = math.min(instance.shape.lps, math.max(workers * RANGES_A_WORKER, LEAST_RANGES))
  local costs = {}
  for i = 1, count do
    costs[i] = 0
  end
  for _, own in ipairs(instance:call { module = "inspect", action = "costs", count = count }) do
    for i, cost in pairs(own) do
      costs[i] = costs[i] + cost
    end
  end
  return costs
end

--- Shows `visit` each LP, from 0, with its cost.
local function each_lp(costs, lps, visit)
  for range, cost in ipairs(costs) do
    local first, after = math.ceil((range - 1) * lps / #costs), math.ceil(range * lps / #costs)
    for i = first, after - 1 do
      visit(i, cost / (after - first))
    end
  end
end

--- Ranges of ids of equal cost, or nil if those of equal length are about as even.
---@param costs number[]
---@param lps integer
---@param workers integer
---@return string? owners a uint32_t for each LP
function load.divide(costs, lps, workers)
  local total, of_blocks, most = 0, {}, 0
  each_lp(costs, lps, function(i, cost)
    local block = math.floor(i * workers / lps)
    total, of_blocks[block] = total + cost, (of_blocks[block] or 0) + cost
    most = math.max(most, of_blocks[block])
  end)
  -- A damaged note may hold any numbers.
  if not (total > 0 and total < math.huge and most > total / workers * UNEVEN) then return nil end
  local owners, before = ffi.new("uint32_t[?]", lps), 0
  each_lp(costs, lps, function(i, cost)
    local worker = math.floor((before + cost / 2) / total * workers)
    owners[i], before = math.max(0, math.min(worker, workers - 1)), before + cost
  end)
  return ffi.string(owners, ffi.sizeof(owners))
end

return load
