-- No output replaces an input or another output, and a failed write is named.
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local MODEL = [[
return require("moonwarp").model {
  params = { data = %q, more = {} },
  setup = function(world) world:add("node", 1, { on = {}, init = function() print "text" end }) end,
}]]

describe("a log or a trace", function()
  local data, other, text, model
  before_each(function()
    data, other = shell.write("data.csv", "data"), shell.write("other.csv", "other")
    text = MODEL:format(data)
    model = shell.write("model.lua", text)
  end)

  local function refuses(role, work)
    assert.error_matches(work, "cannot be both the " .. role)
    assert.same(
      { text, "data", "other" },
      { shell.read(model), shell.read(data), shell.read(other) }
    )
  end

  local function quiet(options)
    options.log = options.log or function() end
    return options
  end

  for name, start in pairs {
    ["mw.run"] = mw.run,
    ["mw.simulation"] = mw.simulation,
  } do
    it("of " .. name .. " replaces no input", function()
      local function refuses_input(options)
        assert.error_matches(function() start(model, quiet(options)) end, "both an input")
      end
      for _, option in ipairs { "log", "trace" } do
        refuses_input { [option] = data }
        refuses_input { [option] = other, params = { more = { { other } } } }
        refuses("model", function() start(model, quiet { [option] = model }) end)
        refuses("model", function() start(dofile(model), quiet { [option] = model }) end)
        refuses("profile", function() start(model, quiet { [option] = other, profile = other }) end)
      end
      refuses("log", function() start(model, { log = other, trace = other }) end)
    end)
  end

  it("of a fork or of sim:trace replaces none, and leaves the simulation usable", function()
    local log = shell.scratch "log"
    local sim = mw.simulation(model, { log = log })
    refuses("model", function() sim:fork { log = model } end)
    refuses("model", function() sim:trace { file = model } end)
    refuses("file of sim:trace and the log", function() sim:trace { file = log } end)
    sim:run()
    sim:close()
    assert.equal("text\n", shell.read(log))
  end)
end)

describe("a whole file", function()
  local write = require("moonwarp.output.destinations").write

  it("replaces what was there", function()
    local path = shell.write("file", "a longer text")
    write(path, "short")
    assert.equal("short", shell.read(path))
  end)

  it("that cannot be written is named, however small it is", function()
    for _, size in ipairs { 1, 1e6 } do
      assert.error_matches(
        function() write("/dev/full", ("x"):rep(size)) end,
        "^cannot write /dev/full: "
      )
    end
  end)
end)
