--- Takes an instance's committed output to where it belongs: text to the log, records of events to
--- the trace and the listener, and rows to the streams and the report. A muted one drops it all.
local channels = require "moonwarp.protocol.channels"
local ffi = require "ffi"
local native = require "moonwarp_bindings.native"

local routing = {}

--- The values in a record or a row, as a worker encoded them.
---@type fun(bytes: string): ...
routing.decode = native.codec({}, {}).decode

--- Writes the model's text. A replay writes it only to a file, since the rest has been shown.
---@param instance mw.Instance
---@param text string
function routing.print(instance, text)
  if instance.muted or text == "" then return end
  if instance.replaying and type(instance.options.log) ~= "string" then return end
  if instance.hooks.before_print then instance.hooks.before_print(text) end
  instance.output:print(text)
end

local function take_record(instance, bytes)
  if instance.trace then
    instance.trace:write(require("moonwarp.simulation.events").trace_line(routing.decode(bytes)))
  end
  if instance.on_event then instance.on_event(bytes) end
end

--- A row that the report may keep comes with its `rank` among those; see `Rows:add`.
local function take_row(instance, time, id, bytes)
  local stream, row, rank = routing.decode(bytes)
  if rank then instance.recording:add_row(stream, time, id, row, rank) end
  if rank and not instance.options.output then return end
  if instance.on_row then
    instance.on_row(stream, time, id, row)
  elseif instance.final_rows then
    table.insert(instance.final_rows, { stream, time, id, row })
  else
    instance.output:emit(stream, time, id, row)
  end
end

---@param instance mw.Instance
---@param output ffi.cdata* an `mw_output`, or from ranks a table with its fields
function routing.take(instance, output)
  if instance.muted then return end
  local bytes = ffi.string(output.bytes, output.size)
  if output.channel == channels.TEXT then
    routing.print(instance, bytes)
  elseif output.channel == channels.RECORDS then
    take_record(instance, bytes)
  else
    take_row(instance, output.time, output.id, bytes)
  end
end

return routing
