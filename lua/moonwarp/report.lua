--- The page about one run, from what its instance has recorded.
local destinations = require "moonwarp.output.destinations"
local distributions = require "moonwarp.report.distributions"
local engine = require "moonwarp.report.engine"
local html = require "moonwarp.report.html"
local maps = require "moonwarp.report.maps"
local over_time = require "moonwarp.report.over_time"
local overview = require "moonwarp.report.overview"
local streams = require "moonwarp.report.streams"
local tables = require "moonwarp.util.tables"

---@class mw.Run what a page is made from
---@field model mw.Model
---@field given? mw.Options as the user gave them
---@field options mw.ResolvedOptions
---@field shape mw.Shape
---@field result mw.Result
---@field recording mw.Recording concluded for that result
---@field params? table<string, any> if a reload or a fork has changed them
---@field changes? integer the sends, sets and reloads that were made by hand
---@field is_partial? boolean the user chose how far it went, whatever the end time
---@field is_replay? boolean it was run again for the page

---@class mw.RunRecord: mw.Run
---@field names string[] of its metrics, in order
---@field intervals mw.Interval[]

local report = {}

---@param path string
---@param recorded mw.Run
function report.write(path, recorded)
  local run = tables.merge(recorded, {
    names = tables.sorted_keys(recorded.result.metrics),
    intervals = recorded.recording.course:until_time(recorded.result.time),
  })
  local head, parameters = overview(run)
  local sections = { head }
  local function add(more) table.move(more, 1, #more, #sections + 1, sections) end
  add(maps(run))
  add { over_time.section(run) }
  add { distributions.charts(run) }
  add(streams(run))
  add { distributions.answer(run) }
  add { parameters }
  add(engine(run))
  destinations.write(path, html(sections))
end

return report
