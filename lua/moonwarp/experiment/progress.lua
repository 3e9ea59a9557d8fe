-- A one-line progress bar on stderr.

local format = require "moonwarp.util.format"
local native = require "moonwarp_bindings.native"

local WIDTH, REDRAW_SECONDS = 30, 0.1

---@class mw.Progress
---@field done integer
---@field failed integer
---@field private total integer
---@field private visible boolean
---@field private started number
---@field private drawn number
local Progress = {}
Progress.__index = Progress

local progress = {}

---@param total integer
---@param visible boolean
---@return mw.Progress
function progress.new(total, visible)
  local bar = { total = total, visible = visible, done = 0, failed = 0, drawn = -math.huge }
  bar.started = native.seconds()
  return setmetatable(bar, Progress)
end

function Progress:draw()
  local now = native.seconds()
  if not self.visible or now - self.drawn < REDRAW_SECONDS then return end
  self.drawn = now
  local filled = math.floor(WIDTH * self.done / self.total)
  local line = ("[%s%s] %d/%d"):format(
    ("#"):rep(filled),
    ("-"):rep(WIDTH - filled),
    self.done,
    self.total
  )
  if self.failed > 0 then line = ("%s, %d failed"):format(line, self.failed) end
  if self.done > 0 then
    local left = math.ceil((now - self.started) * (self.total / self.done - 1))
    line = ("%s, %s left"):format(line, format.duration(left))
  end
  io.stderr:write("\r", line, "\27[K")
end

function Progress:clear()
  if self.drawn > -math.huge then io.stderr:write "\r\27[K" end
end

return progress
