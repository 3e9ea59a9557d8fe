--- The part of a run's page that has the numeric columns of the emitted streams.
local format = require "moonwarp.util.format"
local markup = require "moonwarp.report.markup"
local over_time = require "moonwarp.report.over_time"
local tables = require "moonwarp.util.tables"

local MOST_CHARTS = 30

local function numeric_columns(sample)
  local found = {}
  for _, each in ipairs(sample) do
    for column, value in pairs(each.row) do
      if type(value) == "number" and column ~= "time" and column ~= "lp" then
        found[(type(column) == "number" and "number " or "string ") .. column] = column
      end
    end
  end
  return tables.map(tables.sorted_keys(found), function(key) return found[key] end)
end

--- A line if one LP wrote the rows, else points. Rows of one time are set out by LP instead.
local function chart_of(run, sample, column)
  local is_one_time, is_line = sample[1].time == sample[#sample].time, #sample > 1
  local series = tables.map(sample, function(each, i)
    local before, value = sample[i - 1], each.row[column]
    is_line = is_line and each.id == sample[1].id and not (before and before.time == each.time)
    return type(value) == "number" and { is_one_time and each.id or each.time, value } or nil
  end)
  local name = markup.name(column)
  local chart = over_time.chart(
    run,
    name,
    sample.threshold < 1 and "value in a sampled row" or "value in a row",
    { series }
  )
  chart.style = is_line and "lines" or "points"
  if is_one_time then
    chart.xlabel = "LP, at time " .. format.number(sample[1].time)
    chart.from, chart.to, chart.band, chart.whole_x = nil, nil, nil, true
  end
  return chart
end

---@param run mw.RunRecord
---@return mw.Section[]
return function(run)
  local rows = run.recording.ending.rows
  local names = tables.sorted_keys(rows.streams)
  local room = math.max(math.floor(MOST_CHARTS / #names), 1)
  local sections = tables.map(names, function(name)
    local sample = rows.streams[name]
    local columns, notes = numeric_columns(sample), {}
    notes[1] = sample.threshold == 1 and ("Rows: %s."):format(format.number(#sample))
      or ("Thinned to %s rows, a random 1 in %s."):format(
        format.number(#sample),
        format.number(1 / sample.threshold)
      )
    notes[2] = not columns[1] and "No column holds numbers."
      or #columns > room and ("The first %d of %d numeric columns."):format(room, #columns)
      or nil
    local charts = tables.map(
      columns,
      function(column, i) return i <= room and chart_of(run, sample, column) or nil end
    )
    return {
      title = "Stream " .. markup.name(name),
      notes = notes,
      charts = charts,
      most_charts = room,
    }
  end)
  if rows.lacks_streams then
    table.insert(sections[#sections].notes, ("Only the first %d streams are shown."):format(#names))
  end
  return sections
end
