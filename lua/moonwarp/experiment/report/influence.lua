-- The section of a report that ranks parameters by Generalized Sensitivity Analysis.

local charts = require "moonwarp.experiment.report.charts"
local format = require "moonwarp.experiment.report.format"
local next = require("moonwarp.util.standard").next
local sensitivity = require "moonwarp.experiment.sensitivity"
local tables = require "moonwarp.util.tables"

---@param data mw.Dataset
---@return mw.Section
return function(data)
  local d, spec = data.description, data.description.sensitivity
  ---@cast spec -?
  local section = { title = "Sensitivity", notes = {}, warning = true }
  local function note(text, ...) table.insert(section.notes, text:format(...)) end
  if spec.than then
    local side = spec.lower and "lower" or "higher"
    local first = format.named(assert(spec[side]))
    note(
      "Success: %s is %s with %s than with %s.",
      spec.measure,
      side,
      first,
      format.named(spec.than)
    )
  elseif not spec.cases then
    note "The sweep was killed before it called the success function. Run it again."
    return section
  end
  local ranking = sensitivity.rank(d, spec.cases or sensitivity.classify(data))
  note("Successes: %d. Failures: %d.", ranking.successes, ranking.failures)
  for _, problem in ipairs(tables.sorted_keys(ranking.left_out)) do
    note("Left out, %s: %s.", format.plural(ranking.left_out[problem], "case"), problem)
  end
  if not ranking.threshold then
    note(
      "The %s class is empty, so nothing can be ranked.",
      ranking.successes == 0 and "success" or "failure"
    )
  end
  if #ranking == 0 then return section end

  local percent = format.confidence(d)
  if ranking.threshold < 1 then
    note("By chance alone d stays under %.3f, %s of the time.", ranking.threshold, percent)
  else
    note "In classes this small, chance alone can give any d, and the intervals are too narrow."
  end
  local overlooked = false
  for _, r in ipairs(ranking) do
    overlooked = overlooked or r.axis.sampled and r.d <= r.threshold
    if r.threshold > ranking.threshold then
      local limit = r.threshold < 1 and ("that limit is %.3f"):format(r.threshold)
      note(
        "For %s, whose values have no order, %s.",
        r.axis.column,
        limit or "chance can give any d"
      )
    end
  end
  if overlooked and d.design ~= "saltelli" and ranking.threshold < 1 then
    note "A parameter that acts only together with others can have a small d."
    note 'design = "saltelli" finds such effects.'
  end
  section.warning = next(ranking.left_out) ~= nil or ranking.threshold == 1
  section.header = { "rank", "parameter", "d", percent .. " interval", "above chance" }
  section.rows = tables.map(ranking, function(r, rank)
    local interval = format.interval(r.low, r.high)
    local above = r.d > r.threshold and "yes" or "no"
    return { tostring(rank), r.axis.column, ("%.3f"):format(r.d), interval, above }
  end)
  section.charts = charts.sensitivity(ranking)
  return section
end
