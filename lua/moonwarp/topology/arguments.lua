-- Checks the arguments given to topologies, and names the caller's line.

local is_whole = require("moonwarp.util.number").is_whole
local show = require("moonwarp.util.errors").show

local arguments = {}

arguments.MAX_NODES = 2 ^ 31 - 1

--- Raises an error at the first line on the stack outside the topology modules.
---@param format string
function arguments.fail(format, ...)
  local level = 2
  local frame = debug.getinfo(level, "S")
  while frame and frame.source:find("moonwarp/topology/", 1, true) do
    level = level + 1
    frame = debug.getinfo(level, "S")
  end
  error(format:format(...), level)
end

arguments.is_whole = is_whole

---@param subject string such as "torus: width"
---@param value any
---@param low number
---@param high number
function arguments.whole(subject, value, low, high)
  if is_whole(value, low, high) then return end
  local message = "%s must be a whole number from %.0f to %.0f, not %s"
  arguments.fail(message, subject, low, high, show(value))
end

---@param subject string
---@param value any nil passes
---@param choices any[]
function arguments.choice(subject, value, choices)
  local shown = {}
  for i, choice in ipairs(choices) do
    if value == nil or value == choice then return end
    shown[i] = show(choice)
  end
  arguments.fail("%s must be %s, not %s", subject, table.concat(shown, " or "), show(value))
end

---@param name string the constructor
---@param options any
---@param known string[]
---@return table options
function arguments.options(name, options, known)
  if options == nil then return {} end
  local list = table.concat(known, ", ")
  if type(options) ~= "table" then
    arguments.fail("%s: options go in a table (%s), not %s", name, list, show(options))
  end
  for key in pairs(options) do
    local found = false
    for _, option in ipairs(known) do
      found = found or key == option
    end
    if not found then arguments.fail("%s has no option %s, only %s", name, show(key), list) end
  end
  return options
end

--- For a constructor without options, given what follows its last argument.
---@param name string
---@param surplus any
function arguments.no_options(name, surplus)
  if surplus ~= nil then arguments.fail("%s takes only a count", name) end
end

---@param name string the constructor
---@param options any
---@return integer? seed
function arguments.seed(name, options)
  local seed = arguments.options(name, options, { "seed" }).seed
  if seed ~= nil then arguments.whole(name .. ": seed", seed, 0, 2 ^ 53) end
  return seed
end

return arguments
