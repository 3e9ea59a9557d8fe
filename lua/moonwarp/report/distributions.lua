--- The part of a run's page that has each sample's histogram, and the table of the answer.
local Scale = require "moonwarp.report.scale"
local format = require "moonwarp.util.format"
local markup = require "moonwarp.report.markup"
local number = require "moonwarp.util.number"
local tables = require "moonwarp.util.tables"

local distributions = {}

local MOST_CHARTS, MOST_ROWS, MOST_PERCENTILES, MOST_MARKS = 60, 500, 12, 4
local BINS, TAIL = 50, 0.002
-- A narrower bin would show the pattern of the kernel's buckets.
local LEAST_RELATIVE_WIDTH = 0.016

local function percentile_fields(run)
  local percents = { unpack(run.options.percentiles or {}, 1, MOST_PERCENTILES) }
  table.sort(percents)
  return tables.map(percents, function(percent) return "p" .. number.format(percent) end)
end

--- To three digits, which is what a percentile is good for.
local function rounded(x) return format.number(tonumber(("%.3g"):format(x)) or x) end

--- The range to draw: all, unless a few far values would squeeze the rest into a corner.
local function range_of(buckets, total)
  local below, low, high = 0, nil, nil
  for _, bucket in ipairs(buckets) do
    below = below + bucket.count
    low = low or below > total * TAIL and bucket.value or nil
    high = high or below >= total * (1 - TAIL) and bucket.value or nil
  end
  local least, most = buckets[1].value, buckets[#buckets].value
  if low == high then return least, most end
  return low - least > high - low and low or least, most - high > (high - low) / 2 and high or most
end

local function bins_of(buckets, low, high)
  local is_whole, size = true, math.max(-low, high)
  for _, bucket in ipairs(buckets) do
    is_whole = is_whole and (bucket.value % 1 == 0 or math.abs(bucket.value) > 100)
  end
  is_whole = is_whole and low <= 100 and high >= -100
  local least = is_whole and 1 or math.max(size * LEAST_RELATIVE_WIDTH, 1e-300)
  local width = Scale.round_up(math.max(high / BINS - low / BINS, least))
  local shift, counts = is_whole and 0.5 or 0, {}
  for _, bucket in ipairs(buckets) do
    if bucket.value >= low and bucket.value <= high then
      local bin = math.floor((bucket.value + shift) / width)
      counts[bin] = (counts[bin] or 0) + bucket.count
    end
  end
  return tables.map(
    tables.sorted_keys(counts),
    function(bin) return { (bin + 0.5) * width - shift, counts[bin] } end
  ),
    width
end

local function histogram(name, sample, fields)
  local total = 0
  local buckets = tables.map(sample.histogram, function(bucket)
    if not number.is_finite(bucket.value * 1e8) then return nil end
    total = total + bucket.count
    return bucket
  end)
  if total == 0 then return nil end
  local bins, width = bins_of(buckets, range_of(buckets, total))
  local chart = { title = name, style = "bars", series = { bins }, bar_width = width, marks = {} }
  chart.xlabel, chart.ylabel = name, "share of samples, %"
  chart.whole_x = width == 1
  local margin = #bins < 4 and width or width / 2
  chart.from, chart.to = bins[1][1] - margin, bins[#bins][1] + margin
  local left_out, unmarked = sample.n, {}
  for _, bin in ipairs(bins) do
    left_out, bin[2] = left_out - bin[2], 100 * bin[2] / sample.n
  end
  for _, field in ipairs(fields) do
    local value = sample[field]
    local mark = { value = value, name = field .. " = " .. rounded(value) }
    local is_drawn = #chart.marks < MOST_MARKS and value >= chart.from and value <= chart.to
    table.insert(is_drawn and chart.marks or unmarked, is_drawn and mark or mark.name .. ".")
  end
  if left_out > 0 then
    local note = "%s of %s samples lie off the chart."
    unmarked[#unmarked + 1] = note:format(format.number(left_out), format.number(sample.n))
  end
  chart.note = unmarked[1] and table.concat(unmarked, " ")
  return chart
end

---@param run mw.RunRecord
---@return mw.Section?
function distributions.charts(run)
  local charts, notes, fields = {}, {}, percentile_fields(run)
  for _, name in ipairs(run.names) do
    local sample = run.result.metrics[name]
    if type(sample) == "table" and sample.n and #charts == MOST_CHARTS then
      notes[1] = ("Only the first %d samples by name are drawn."):format(MOST_CHARTS)
    elseif type(sample) == "table" and sample.n then
      charts[#charts + 1] = histogram(markup.name(name), sample, fields)
    end
  end
  local section = { title = "Distributions", notes = notes, charts = charts }
  section.most_charts = MOST_CHARTS
  return charts[1] and section or nil
end

---@param run mw.RunRecord
---@return mw.Section
function distributions.answer(run)
  local fields, names = percentile_fields(run), run.names
  local section = { title = "Metrics", notes = {} }
  if not names[1] then
    section.notes[1] = "The model measured nothing. lp:count, lp:observe and lp:level make metrics."
    return section
  elseif #names > MOST_ROWS then
    section.notes[1] = ("The first %d of %s by name."):format(MOST_ROWS, format.number(#names))
  end
  local plain = { "total", "mean", "sd", "min", "max", "n" }
  section.header = table.move(fields, 1, #fields, #plain + 3, { "metric", "kind", unpack(plain) })
  section.rows = tables.map({ unpack(names, 1, math.min(#names, MOST_ROWS)) }, function(name)
    local metric = run.result.metrics[name]
    local kind = type(metric) == "number" and "count" or metric.n and "sample" or "level"
    local row, values =
      { markup.name(name), kind }, kind == "count" and { total = metric } or metric
    for i = 3, #section.header do
      local value = values[section.header[i]]
      row[i] = value and value == value and (i > #plain + 2 and rounded or format.number)(value)
        or ""
    end
    return row
  end)
  return section
end

return distributions
