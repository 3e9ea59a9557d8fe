-- A run that is saved and resumed equals one that was not.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"
local support = require "tests.snapshot.support"

local MODEL, merge = support.MODEL, answers.merge
local COMMON = { seed = 5, warmup = 12, params = { depots = 5 } }

describe("a resumed run", function()
  local expected, expected_files = support.expected(MODEL, COMMON)

  local function assert_whole(result, folder)
    assert.are.equal(expected, answers.text(result))
    assert.are.same(expected_files, support.contents(folder))
  end

  local function in_legs(legs)
    local files, folder = support.files()
    local snapshot, result = shell.scratch "snapshot", nil
    for i, leg in ipairs(legs) do
      local options = { save = snapshot, resume = snapshot, end_time = 40 * i / #legs }
      result = mw.run(MODEL, merge(i == 1 and COMMON or nil, files, options, leg))
    end
    assert_whole(result, folder)
    return files, folder, snapshot
  end

  it(
    "has the same result and files, whatever the workers of each leg",
    function()
      in_legs {
        {},
        { threads = 3, partition = "round-robin", chaos = 1 },
        { threads = 3, partition = "round-robin" },
        { threads = 3, engine = "auto", chaos = 3 },
        { queue = "ladder" },
        { threads = 9 },
        { threads = 9, queue = "splay" },
        { threads = 2, scheduler = "chain", chaos = 2 },
        {},
      }
    end
  )

  if ranks.has_mpi then
    it(
      "goes between threads and ranks",
      function() in_legs { { ranks = 2, threads = 2, engine = "timewarp" }, {}, { ranks = 3 } } end
    )
  end

  it("does nothing twice when it is resumed at its end", function()
    local files, folder, snapshot = in_legs { {} }
    assert_whole(mw.run(MODEL, merge(files, { resume = snapshot })), folder)
  end)

  it("drops what was written after the snapshot, with the columns that it added", function()
    local files, folder = support.files()
    local snapshot = shell.scratch "snapshot"
    mw.run(MODEL, merge(COMMON, files, { end_time = 10, save = snapshot }))
    for _, end_time in ipairs { 30, 15, 40 } do
      local result = mw.run(MODEL, merge(files, { resume = snapshot, end_time = end_time }))
      if end_time == 40 then assert_whole(result, folder) end
    end
    local elsewhere, other_folder = support.files()
    local result = mw.run(MODEL, merge(elsewhere, { resume = snapshot, end_time = 40 }))
    assert_whole(result, other_folder)
    assert_whole(result, folder)
  end)

  it("goes on from within an instant, and takes the stored end time", function()
    local files, folder = support.files()
    local snapshot = shell.scratch "snapshot"
    for i = 1, 4 do
      local sim = mw.simulation(MODEL, merge(COMMON, files, { resume = i > 1 and snapshot or nil }))
      sim:step(37)
      sim:save(snapshot):close()
    end
    assert_whole(mw.run(MODEL, merge(files, { resume = snapshot, threads = 2 })), folder)
  end)

  it("keeps a stop that was called earlier in the instant", function()
    local model = answers.model(3, {
      init = function(lp) lp:after(1, "tick") end,
      on = {
        tick = function(lp)
          if lp.id == 1 then lp:stop() end
          lp:after(1, "tick")
        end,
      },
    }, { end_time = 5 })
    local snapshot, sim = shell.scratch "snapshot", mw.simulation(model)
    sim:step()
    sim:save(snapshot):close()
    local result = mw.run(model, { resume = snapshot, save = snapshot, threads = 2 })
    assert.are.same({ "stopped", 3, 1 }, { result.reason, result.events, result.time })
    assert.are.equal(answers.text(result), answers.text(mw.run(model, { resume = snapshot })))
  end)

  it("carries every feature of processes", function()
    local model, snapshot, result = "tests/process/busy.lua", shell.scratch "snapshot", nil
    for i = 1, 8 do
      local options = { save = snapshot, resume = snapshot, end_time = i * 5, threads = i % 3 + 1 }
      result = mw.run(model, options)
    end
    assert.are.equal(answers.text(mw.run(model)), answers.text(result))
  end)

  it("gives the constants their stored numbers, when there are now more before them", function()
    local model = shell.write("depot.lua", shell.read(MODEL))
    local snapshot, quiet = shell.scratch "snapshot", { log = function() end }
    mw.run(model, merge(COMMON, quiet, { end_time = 20, save = snapshot }))
    support.edit(model, "local tariffs = {", "local tariffs = { aardvark = {}, b = function() end,")
    support.edit(model, "function Parcel:fee", "function Parcel.a() end function Parcel:fee")
    local options = merge(quiet, { resume = snapshot, save = snapshot })
    assert.are_not.equal(expected, answers.text(mw.run(model, merge(COMMON, quiet))))
    mw.run(model, merge(options, { end_time = 30, allow_changes = true }))
    assert.are.equal(expected, answers.text(mw.run(model, merge(options, { end_time = 40 }))))
  end)

  it("has what init put in setup's tables", function()
    local delays = {}
    local function tick(lp) lp:after(delays[lp.id], "tick") end
    local function init(lp)
      delays[lp.id] = lp:random(2, 9)
      tick(lp)
    end
    local model, snapshot =
      answers.model(3, { init = init, on = { tick = tick } }), shell.scratch "s"
    mw.run(model, { end_time = 20, save = snapshot })
    local resumed = mw.run(model, { end_time = 50, resume = snapshot })
    assert.are.equal(mw.run(model, { end_time = 50 }).digest, resumed.digest)
  end)

  it("warns of a change that is in no state", function()
    local model = shell.write(
      "counter.lua",
      [[return require("moonwarp").model { setup = function(world)
        local count = 0
        world:add("node", 1, { init = function(lp) lp:after(1, "tick") end,
          on = { tick = function() count = count + 1 end } })
      end }]]
    )
    local done = shell.command { "run", model, "--save", shell.scratch "snapshot" }
    assert.matches("handlers have changed an upvalue of the function at .*counter.lua:4", done.err)
    assert.are.equal("", shell.command({ "run", MODEL, "--save", shell.scratch "snapshot" }).err)
  end)
end)
