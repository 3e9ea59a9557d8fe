local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

-- It prints the name of its folder thrice: from a module as the file loads, from that module in a
-- worker, and from one that only setup requires.
local VERSION = [[
local early = require "early"
local at_load = early.name
return require("moonwarp").model { setup = function()
  io.write(at_load, early.name, require("late").name, " ")
end }]]

describe("the modules beside a model", function()
  local root = shell.scratch "versions"
  for _, name in ipairs { "a", "b" } do
    local folder = root .. "/" .. name
    shell.run("mkdir -p " .. folder)
    shell.write_to(folder .. "/model.lua", VERSION)
    for _, module in ipairs { "early", "late" } do
      shell.write_to(("%s/%s.lua"):format(folder, module), ("return { name = %q }"):format(name))
    end
  end

  local function run_in(folder, words)
    local ran = shell.run(("cd %s/%s && %s"):format(root, folder, shell.line(words)))
    return ran.out .. ran.err
  end

  it(
    "come before those of the working folder",
    function() assert.matches("^bbb ", run_in("a", { "run", "../b/model.lua" })) end
  )

  it("come before those of another model", function()
    local script = [[
      local mw = require "moonwarp"
      mw.run "a/model.lua"
      local sim = mw.simulation "b/model.lua"
      mw.run "a/model.lua"
      sim:reload()
      sim:fork()]]
    assert.are.equal("aaa bbb aaa bbb ", run_in(".", { "script", shell.write("s.lua", script) }))
  end)

  it("do not hide the standard library from a reload", function()
    local source = "local sort = table.sort "
      .. "return require('moonwarp').model { setup = function() sort {} end }"
    shell.write_to(root .. "/table.lua", source)
    local script =
      shell.write("s.lua", "print(require('moonwarp').simulation('table.lua'):reload())")
    assert.matches("^table at time 0", run_in(".", { "script", script }))
  end)
end)

describe("a model", function()
  it("is refused if a preset's end time is negative or NaN", function()
    for _, time in ipairs { -1, 0 / 0 } do
      local spec = { presets = { bad = { end_time = time } }, setup = print }
      assert.error_matches(function() mw.model(spec) end, "preset 'bad': end_time must be")
    end
  end)

  it("is refused a profile that is not a path", function()
    local problem = answers.of("mm1", { profile = {} }).error
    assert.matches("profile must be a string", problem)
  end)

  it("has its error reported, whatever __tostring returns", function()
    local function setup()
      error(setmetatable({}, { __tostring = function() end }))
    end
    assert.matches("model_spec.lua:%d+: .*in setup", answers.of(mw.model { setup = setup }).error)
  end)

  it("may have globals named load and next", function()
    local path = shell.write(
      "model.lua",
      [[local mw = require "moonwarp"
      load, next = 3, 4
      return mw.model { setup = function(world)
        local rows = mw.read_csv(world:path "in.csv", { n = "number" }, { comments = true })
        local total = load * next * require("late").factor * rows[1].n
        world:add("node", 1, { on = {}, init = function(_, state) state.total = total end })
      end }]]
    )
    shell.write_to(path:match "^.*/" .. "late.lua", "return { factor = 5 }")
    shell.write_to(path:match "^.*/" .. "in.csv", "n\n2\n")
    local sim = mw.simulation(path)
    assert.are.equal(120, sim:state(1).total)
    sim:close()
  end)

  it("runs processes on a listed network, from a script with those globals", function()
    local path = shell.write(
      "script.lua",
      [[load, next, module = 3, function() return 4 end, { km = "km" }
      local mw = require "moonwarp"
      local model = mw.model { setup = function(world)
        world:add("node", mw.topology.from_edges { { 1, 2, km = 5 } }, { process = function(lp)
          lp:wait(load * next() * lp:weight(1, module.km))
        end, show = function() return 1 end })
      end }
      local time = mw.run(model, { threads = 2, report = ... }).time
      print(time, mw.sweep({ model = model, replications = 2 })[2].time)]]
    )
    local done = shell.command { "script", path, shell.scratch "page.html" }
    assert.same({ "60\t60\n", "" }, { done.out, done.err })
  end)

  it("keeps the order of next under a script's own function of that name", function()
    local path = shell.write(
      "script.lua",
      [[local mw, original = require "moonwarp", next
      function next(...) return original(...) end
      mw.run(mw.model { setup = function(world)
        world:add("node", 1, { on = {}, init = function()
          for key in next, { h = 1, g = 1, f = 1, e = 1, d = 1, c = 1, b = 1, a = 1 } do
            io.write(key)
          end
        end })
      end })]]
    )
    assert.equal("abcdefgh", shell.command({ "script", path }).out)
  end)

  it("is a program, with the user's rights", function()
    local path = shell.scratch "made"
    mw.run(mw.model { setup = function() os.execute("echo made > " .. path) end })
    assert.are.equal("made\n", shell.read(path))
    for _, page in ipairs { "README.md", "docs/api.md", "docs/limits.md" } do
      assert.matches("program and runs with your rights", shell.read(page))
    end
  end)
end)
