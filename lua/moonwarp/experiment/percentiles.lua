-- Percentiles as columns, such as `wait.p95`. Release 0.1.0 stored none, so its runs lack them.

local percentiles = {}

local DEFAULTS = { p50 = true, p90 = true, p95 = true, p99 = true }

---@param field string
---@return boolean
function percentiles.is_field(field) return field:find "^p%d[%d.]*$" ~= nil end

--- The sample and the field that a column would be, if it is named like a percentile.
---@param column string
---@return string? sample
---@return string? field
function percentiles.parse(column)
  local plain = column:gsub("^metrics%.", "")
  return plain:match "^(.+)%.(p%d[%d.]*)$"
end

--- Whether a run observed a sample, but has none of the percentiles that a run has by default.
--- Choosing others changes a run's hash, so only such a run can gain one by being done again.
---@param description mw.Study
---@param row mw.Row
---@param column string
---@return boolean
function percentiles.predates(description, row, column)
  local name, field = percentiles.parse(column)
  local sample = DEFAULTS[field] and not description.own_percentiles and row.metrics[name]
  return type(sample) == "table" and (sample.n or 0) > 0 and sample[field] == nil
end

return percentiles
