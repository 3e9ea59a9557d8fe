-- Runs one of the manual's examples.
--   moonwarp script tests/docs/brief.lua WORDS...      that command, with every run cut short
--   moonwarp script tests/docs/brief.lua example FILE  a Lua block, and the model that it returns
local mw = require "moonwarp"
local options = require "moonwarp.simulation.options"

local LATEST_END = 1

if arg[1] ~= "example" then
  local resolve = options.resolve
  function options.resolve(...)
    local chosen = resolve(...)
    chosen.end_time = math.min(chosen.end_time, LATEST_END)
    return chosen
  end
  os.exit(require("moonwarp.cli").main { ... })
end

-- A fragment may take these two names for granted.
local names = setmetatable({ mw = mw, model = "model.lua" }, { __index = _G })
local value = assert(loadfile(arg[2], "t", names))()
if getmetatable(value) == require "moonwarp.model" then
  assert(mw.run(value).digest == mw.run(value, { threads = 2 }).digest, "the engines disagree")
end
