-- What must not be resumed, or saved in, is refused by name.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.snapshot.support"

local refuses, edit = support.refuses, support.edit

describe("a snapshot", function()
  local model, snapshot

  local function run(options)
    return mw.run(model, answers.merge({ log = function() end }, options))
  end
  local function resume(options) return run(answers.merge({ resume = snapshot }, options)) end
  local function part() return shell.run("ls " .. snapshot .. "/part*").out:match "[^\n]+" end

  before_each(function()
    model, snapshot = shell.write("depot.lua", shell.read(support.MODEL)), shell.scratch "snapshot"
    run { end_time = 10, seed = 3, save = snapshot }
  end)

  it("keeps its parameters, seed and warm-up, and cannot go back", function()
    refuses({ snapshot, "the parameter bonus = 1, not 2" }, resume, { params = { bonus = 2 } })
    refuses("the seed 3, not 1", resume, { seed = 1, allow_changes = true })
    refuses("the warmup 0, not 4", resume, { warmup = 4 })
    refuses("at time 10, after the end time 9", resume, { end_time = 9 })
    assert.are.equal(10, resume({ seed = 3, params = { bonus = 1 } }).time)
  end)

  it("is of one model", function()
    refuses("of the model 'depot', not 'mm1'", mw.run, "mm1", { resume = snapshot })
    local options = { resume = snapshot, allow_changes = true }
    refuses("its LPs are 4 depot, 2 scale, and would now be", mw.run, "mm1", options)
  end)

  it("names a file that is cut short, damaged, missing or newer", function()
    for _, path in ipairs { snapshot .. "/manifest", part() } do
      local name, whole = path:match "[^/]*$", shell.read(path)
      for problem, text in pairs {
        ["cut short"] = whole:sub(1, -2),
        ["is cut short"] = "",
        ["a checksum is wrong"] = whole:sub(1, 200) .. "\254\1" .. whole:sub(203),
        ["damaged"] = whole .. "\0",
        ["format 12, which needs a newer Moonwarp"] = whole:gsub("1", "12", 1),
      } do
        shell.write_to(path, text)
        refuses({ name, problem }, resume, { save = snapshot })
      end
      shell.write_to(path, whole)
    end
    resume()
    os.remove(part())
    refuses({ "part-", "No such file" }, resume)
    os.remove(snapshot .. "/manifest")
    refuses("it holds no snapshot", resume)
    refuses("No such file", resume, { resume = shell.scratch "nothing" })
  end)

  it("names a changed source, and can go on as a reload would", function()
    local sim = mw.simulation(model, { resume = snapshot, log = function() end })
    edit(model, "self.size * 2", "self.size * 7")
    edit(model, "{ seen = 0 }", "{ seen = 0, extra = 4 }")
    edit(model, "state.seen + 1", "state.seen + state.extra")
    edit(model, "lp.now - came", "lp.now - came + 1")
    refuses({ model .. " has changed", "--allow-changes" }, resume)
    local reloaded = sim:reload():run(20):result()
    assert.are.equal(
      answers.text(reloaded),
      answers.text(resume { allow_changes = true, end_time = 20 })
    )
    -- What has been reloaded is saved as the edited model.
    sim:save(snapshot)
    assert.are.equal(answers.text(sim:run(30):result()), answers.text(resume { end_time = 30 }))
    sim:close()
  end)

  for problem, change in pairs {
    ["no longer has (setup, tariffs, plain)"] = { "plain", "simple" },
    ["the event 'idle' waits for LP"] = { "idle", "rest" },
    ["the mw.struct of scale has changed"] = { "int32[3]", "float[3]" },
    ["a process waits in this function"] = { "  for _ = 1,", "  lp:wait(1) for _ = 1," },
  } do
    it("cannot go on if " .. problem, function()
      edit(model, unpack(change))
      refuses(problem, resume, { allow_changes = true })
    end)
  end

  it("names a changed module or input file, though all may move", function()
    local folder, moved = shell.scratch "model", shell.scratch "moved"
    os.execute("mkdir " .. folder)
    shell.write_to(folder .. "/delay.csv", "delay\n2\n")
    shell.write_to(folder .. "/snapshot_helper.lua", "return { factor = 1 }")
    model = shell.write_to(
      folder .. "/reader.lua",
      [[local mw = require "moonwarp"
      return mw.model { end_time = 9, setup = function(world)
        local delay = mw.read_csv(world:path "delay.csv", { delay = "number" })[1].delay
        local factor = require("snapshot_helper").factor
        local function tick(lp) lp:after(delay * factor, "tick") end
        world:add("node", 1, { init = tick, on = { tick = tick } })
      end }]]
    )
    run { save = snapshot }
    for name, old in pairs { ["delay.csv"] = "2", ["snapshot_helper.lua"] = "1" } do
      edit(folder .. "/" .. name, old, "3")
      refuses(name .. " has changed", resume)
      edit(folder .. "/" .. name, "3", old)
    end
    os.execute(("cp -r %s %s"):format(folder, moved))
    model = moved .. "/reader.lua"
    assert.are.equal(4, resume().events)
    edit(moved .. "/delay.csv", "2", "3")
    refuses("delay.csv has changed", resume)
  end)

  it("notices another value in a model that has no file", function()
    local function make(delay)
      local function tick(lp) lp:after(delay, "tick") end
      return answers.model(1, { init = tick, on = { tick = tick } }, { end_time = 9 })
    end
    mw.run(make(1), { save = snapshot })
    assert.are.equal(9, mw.run(make(1), { resume = snapshot }).events)
    refuses("a value that its setup takes from outside", mw.run, make(2), { resume = snapshot })
    local with_global = setfenv(load [[(...):add("node", SIZE, { on = {} })]], { SIZE = 1 })
    mw.run(mw.model { setup = with_global }, { save = snapshot })
    getfenv(with_global).SIZE = 2
    refuses("takes from outside", mw.run, mw.model { setup = with_global }, { resume = snapshot })
  end)

  it("names an output file that has changed, and cuts no other", function()
    local files, folder = support.files()
    run(answers.merge(files, { end_time = 10, save = snapshot }))
    shell.write_to(folder .. "/parcels.csv", "mine\n")
    local before = support.contents(folder)
    refuses("parcels.csv, which the run was writing, has changed", resume, files)
    assert.are.same(before, support.contents(folder))
  end)

  it("is never saved among other files, or by two runs", function()
    local folder = shell.scratch "mine"
    os.execute("mkdir " .. folder)
    shell.write_to(folder .. "/manifest", "mine")
    refuses({ folder, "not a snapshot" }, run, { save = folder })
    assert.are.same({ manifest = "mine" }, support.contents(folder))
    refuses("Not a directory", run, { save = model })
    local sim = mw.simulation(model, { save = snapshot, log = function() end })
    refuses("another run is saving there", run, { save = snapshot })
    sim:close()
    shell.write_to(snapshot .. "/notes", "mine")
    run { save = snapshot }
    assert.are.equal("mine", shell.read(snapshot .. "/notes"))
  end)

  it("needs options that go together", function()
    refuses("save_every needs option save", run, { save_every = 1 })
    refuses("must be above 0", run, { save = snapshot, save_every = 0 })
    refuses("allow_changes needs option resume", run, { allow_changes = true })
    refuses("needs the path of a folder", run, { save = "" })
    local resolve = require("moonwarp.simulation.options").resolve
    refuses("only for a single run", resolve, mw.model { setup = print }, { save = snapshot })
  end)
end)
