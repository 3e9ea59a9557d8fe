local shell = require "tests.support.shell"

local MODULE = [[
local settings, gain, cache = { rate = 1, stations = { "a" } }, 1, {}
function settings.tune(value) gain = value end
function settings.square(x) cache[x] = cache[x] or x * x return cache[x] * gain end
%s
return settings]]

local MODEL = [[
local settings = require "settings"
%s
return require("moonwarp").model { setup = function(world)
  %s
  print("value", settings.rate * settings.square(2))
  world:add("idle", 1, { on = {} })
end }]]

local function run(parts)
  local path = shell.write("model.lua", MODEL:format(parts.before or "", parts.setup or ""))
  shell.write_to(path:match "^.*/" .. "settings.lua", MODULE:format(parts.module or ""))
  local ran = shell.command { "run", path }
  return ran.out .. ran.err
end

describe("a user's module", function()
  for change, place in pairs {
    ["settings.rate = 5"] = "settings.rate",
    ["settings.rate = nil"] = "settings.rate",
    ["table.insert(settings.stations, 'b')"] = "settings.stations[2]",
    ["settings.tune(3)"] = "its local gain",
    ["function settings.square() return 0 end"] = "settings.square",
  } do
    it("is refused after " .. change, function()
      local expected = ("module 'settings' has changed since it was loaded (%s)"):format(place)
      assert.matches(expected, run { before = change }, 1, true)
    end)
  end

  it(
    "may fill a cache before the run, and change in setup",
    function()
      assert.matches(
        "value\t20",
        run { before = "settings.square(7)", setup = "settings.rate = 5" }
      )
    end
  )

  it(
    "may draw as it loads",
    function() assert.matches("value\t4", run { module = "settings.noise = math.random()" }) end
  )
end)
