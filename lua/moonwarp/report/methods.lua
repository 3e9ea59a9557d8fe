--- In words, what the conservative or the automatic engine ran.
local format = require "moonwarp.util.format"
local leg_methods = require "moonwarp.host.leg_methods"

--- Such as "conservative 97%, timewarp 3%; least delay 0.1; LPs moved twice". Nil for a run of any
--- other engine.
---@param stats table
---@return string?
return function(stats)
  if not stats.moves then return nil end
  local used, total = { unpack(leg_methods) }, 0
  local function seconds(method) return stats[method .. "_seconds"] end
  for _, method in ipairs(used) do
    total = total + seconds(method)
  end
  table.sort(used, function(a, b) return seconds(a) > seconds(b) end)
  local shares = {}
  for _, method in ipairs(used) do
    local share = seconds(method) / total * 100
    shares[#shares + 1] = share >= 0.5 and ("%s %.0f%%"):format(method, share) or nil
  end
  local parts = { shares[2] and table.concat(shares, ", ") or stats.engine }
  if stats.lookahead then
    parts[2] = "least delay between workers "
      .. format.number(assert(tonumber(("%.4g"):format(stats.lookahead))))
  end
  local times = ({ "once", "twice" })[stats.moves] or stats.moves .. " times"
  parts[#parts + 1] = stats.moves > 0 and "LPs moved " .. times or nil
  return table.concat(parts, "; ")
end
