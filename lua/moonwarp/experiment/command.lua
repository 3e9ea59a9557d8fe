-- The command that repeats one run of an experiment alone.

local numbering = require "moonwarp.experiment.numbering"
local words = require "moonwarp.report.command"

local command = { of_setup = words.of_setup }

--- Falls back on the experiment's file and, without one, on a call in Lua.
---@param description mw.Study
---@param row mw.Row
---@return string
function command.of_row(description, row)
  local point = description.points[numbering.locate(description, row.run)]
  if point.command then return ("%s --seed %.0f"):format(point.command, row.seed) end
  if description.file then
    local quick = description.quick and " --quick" or ""
    return ("moonwarp sweep %s%s --rerun %d"):format(
      words.file_word(description.file),
      quick,
      row.run
    )
  end
  return ("mw.sweep(experiment, { %srerun = %d })"):format(
    description.quick and "quick = true, " or "",
    row.run
  )
end

return command
