-- A report changes no answer, and shows the same of the model however the run was made.
local mw = require "moonwarp"
local random_models = require "tests.support.random_models"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"
local support = require "tests.report.support"
local tables = require "moonwarp.util.tables"

local BUSY = "tests/report/busy.lua"

describe("a run with a report", function()
  for name, given in pairs {
    ["reaches its end time"] = {},
    ["has a warm-up"] = { warmup = 17.3 },
    ["ends within its warm-up"] = { warmup = 100 },
    ["drains"] = { params = { last = 21 }, warmup = 10 },
    ["drains with no end time"] = { params = { last = 21 }, end_time = math.huge },
    ["leaves events for an infinite time"] = {
      params = { last = 21, never = true },
      end_time = math.huge,
    },
    ["stops long before its end time"] = { params = { stop = 33 }, end_time = 1e12 },
    ["ends at time 0"] = { end_time = 0 },
  } do
    it("keeps its answer, and its page on threads, if it " .. name, function()
      local page, result = support.page(BUSY, given)
      assert.equal(support.answer(mw.run(BUSY, given)), support.answer(result))
      assert.not_matches("The engine", page)
      for _, engine in ipairs { "timewarp", "auto" } do
        local options = tables.merge(given, { threads = 2, chaos = 3, engine = engine })
        local parallel, again = support.page(BUSY, options)
        assert.equal(support.answer(result), support.answer(again))
        assert.equal(support.of_model(page), support.of_model(parallel))
        assert.matches("The engine", parallel)
        local has_methods = parallel:find("% of the running time", 1, true) ~= nil
        assert.equal(engine == "auto" and parallel:find "Speed" ~= nil, has_methods)
      end
    end)
  end

  local expected = support.of_model((support.page(BUSY, { warmup = 20 })))

  for _, flags in ipairs {
    "--threads 3 --scheduler shared",
    "--partition round-robin --threads 2",
    "--queue ladder --output " .. shell.scratch "rows",
    "--save-every 0.001 --save " .. shell.scratch "saved",
    "--ranks 2",
  } do
    it("has the same page with " .. flags:match "^%S+", function()
      if flags:find "ranks" and not ranks.has_mpi then
        return pending "Open MPI is not installed"
      end
      local path = shell.scratch "page.html"
      local done =
        shell.run(shell.line { "run", BUSY, "--warmup", 20, "--report", path } .. " " .. flags)
      assert.equal(0, done.status, done.err)
      assert.equal(expected, support.of_model(shell.read(path)))
    end)
  end

  -- Ranks are read along with a leg, unless that ends early.
  for name, value in pairs { stop = 33, last = 21 } do
    it("has the same page on ranks with the parameter " .. name, function()
      if not ranks.has_mpi then return pending "Open MPI is not installed" end
      local path = shell.scratch "page.html"
      local done =
        shell.command { "run", BUSY, name .. "=" .. value, "--ranks", 2, "--report", path }
      assert.equal(0, done.status, done.err)
      local page = support.page(BUSY, { params = { [name] = value } })
      assert.equal(support.of_model(page), support.of_model(shell.read(path)))
    end)
  end

  it("keeps the answers of random models, on any workers", function()
    local schedulers = require("moonwarp.model.registry").schedulers()
    local seen = random_models.compare(
      1,
      tonumber(os.getenv "MOONWARP_SHAPES") or 12,
      function(shape)
        local options = { report = "/dev/null", end_time = 8, warmup = shape % 2 * 3 }
        if shape % 3 == 0 then return options end
        options.threads, options.chaos, options.gvt = 2, shape, shape % 5 == 0 and "sync" or nil
        options.scheduler = schedulers[shape % #schedulers + 1].name
        return options
      end
    )
    assert.is_true(seen.rollbacks > 0)
  end)

  it("leaves processes alone when show looks at their state", function()
    local model = mw.model {
      end_time = 30,
      setup = function(world)
        local function customer(lp, desk)
          desk:acquire(lp)
          lp:wait(lp:exponential(3))
          desk:release(lp)
        end
        world:add("bank", 4, {
          process = function(lp, state)
            state.desk, state.came = mw.resource(lp, "desk", 1), {}
            while true do
              lp:wait(lp:exponential(2))
              table.insert(state.came, lp:spawn(customer, state.desk))
            end
          end,
          show = function(_, state)
            if state.came and table.remove(state.came) then return #state.came end
          end,
        })
      end,
    }
    local page, result = support.page(model)
    assert.equal(support.answer(mw.run(model)), support.answer(result))
    assert.is_true(#support.maps(page)[1].numbers > 10)
    assert.equal(support.of_model(page), support.of_model((support.page(model, { threads = 2 }))))
  end)

  it("writes the same streams and trace", function()
    local files = {}
    for i, report in ipairs { false, shell.scratch "page.html" } do
      local output, trace = shell.scratch "rows", shell.scratch "trace"
      mw.run(BUSY, { output = output, trace = trace, report = report or nil, end_time = 5 })
      files[i] = shell.read(output .. "/hops.csv")
        .. shell.read(output .. "/last.csv")
        .. shell.read(trace)
    end
    assert.equal(files[1], files[2])
  end)

  it("keeps the digest of a model whose events carry functions when show is added", function()
    local function digest(show)
      local function task() end
      local function setup(world)
        local function later() end
        world:add("node", 2, {
          init = function(lp) lp:send(lp.id, 1, "call", task, later) end,
          on = { call = function() end },
          show = show or nil,
        })
      end
      return mw.run(mw.model { setup = setup }).digest
    end
    assert.equal(digest(false), digest(function() return 1 end))
  end)

  it("gives the command that repeats it", function()
    local page, result =
      support.page("pcs", { params = { rows = 3 }, percentiles = { 25, 99.9 }, seed = 7 })
    local command = support.command(page)
    assert.equal("moonwarp run pcs rows=3 --percentiles 25,99.9 --seed 7", command)
    assert.matches(result.digest, shell.run(command:gsub("^moonwarp", shell.moonwarp), 60).out)
    assert.matches(result.digest, page)
  end)

  it("writes its page after Ctrl-C", function()
    local path, log = shell.scratch "page.html", shell.scratch "rows"
    local run = shell.line { "run", BUSY, "--end-time", "inf", "--output", log, "--report", path }
    local script = "set -m; %s & until [ -s %s/hops.csv ] && [ $(wc -l <%s/hops.csv) -gt 5000 ]; "
      .. "do sleep 0.02; done; kill -INT $!; wait $!"
    local done = shell.run(script:format(run, log, log))
    assert.equal(130, done.status, done.err)
    local page = shell.read(path)
    assert.matches("interrupted at time", page)
    assert.matches(done.out:match "digest +(%x+)", page)
    assert.is_true(#support.maps(page)[1].times > 30)
  end)

  it("says that it was interrupted if it ends between two legs", function()
    local Instance = require "moonwarp.simulation.instance"
    local model = assert(loadfile(BUSY))()
    local given = { report = shell.scratch "unused" }
    local options = require("moonwarp.simulation.options").resolve(model, given)
    local instance = Instance.new(options, {})
    instance:build(model)
    instance:init()
    instance.pause_at = 0
    instance:run(60)
    assert.equal("interrupted", instance:result().reason)
    instance.pause_at = nil
    instance:run(60)
    assert.equal("end_time", instance:result(true).reason)
    instance:close()
  end)

  it("goes on from a snapshot, which it leaves as a plain run would", function()
    local saved = shell.scratch "saved"
    local given = { warmup = 20, params = { last = 500 }, seed = 4 }
    support.page(BUSY, tables.merge(given, { end_time = 10, save = saved }))
    local page, result = support.page(BUSY, { resume = saved, end_time = 60 })
    local whole, plain = support.page(BUSY, given)
    assert.equal(support.answer(plain), support.answer(result))
    assert.matches("resumed at time 10%.", page)
    local function between(text, from, to) return text:match("<h2>" .. from .. ".-<h2>" .. to) end
    assert.equal(
      between(whole, "Distributions", "Stream"),
      between(page, "Distributions", "Stream")
    )
    local times, all = support.maps(page)[1].times, support.maps(whole)[1].times
    assert.equal("10", times[1])
    assert.same({ unpack(all, #all - #times + 1) }, times)
    local again = shell.run(support.command(page):gsub("^moonwarp", shell.moonwarp), 60)
    assert.matches(result.digest, again.out)
  end)

  it("refuses a path that cannot be written before it starts, and spares its inputs", function()
    local model = shell.write(
      "m.lua",
      'return require("moonwarp").model { setup = function() print "ran" end }'
    )
    for _, path in ipairs { shell.scratch "none" .. "/page.html", "tests", model } do
      local done = shell.command { "run", model, "--report", path }
      assert.same({ 2, "" }, { done.status, done.out })
      assert.matches(path, done.err, 1, true)
    end
  end)

  it("may put its page in the output folder, which does not exist yet", function()
    local folder = shell.scratch "out"
    mw.run(BUSY, { end_time = 1, output = folder, report = folder .. "/page.html" })
    assert.matches("</html>", shell.read(folder .. "/page.html"))
  end)

  it("prints its result although the disk is full", function()
    local done = shell.command { "run", BUSY, "--report", "/dev/full" }
    assert.equal(1, done.status)
    assert.matches("digest", done.out)
    assert.matches("No space", done.err)
  end)
end)

describe("sim:report", function()
  local expected = support.of_model((support.page(BUSY, { warmup = 20 })))

  local function page_of(sim)
    local path = shell.scratch "page.html"
    assert.equal(sim, sim:report(path))
    return shell.read(path)
  end

  for name, given in pairs {
    ["by a replay"] = { threads = 2 },
    ["from a recording"] = { report = shell.scratch "own.html" },
  } do
    it("gives the run's page " .. name .. ", after steps, a watch and a rewind", function()
      local sim = mw.simulation(BUSY, tables.merge(given, { warmup = 20 }))
      sim:run(7)
      assert.equal(150, #sim:step(150))
      local event = sim:watch(function(event) return event.time > 25 end)
      assert.equal(event.time, sim:now())
      sim:run(41.5)
      local before = support.answer(sim:result())
      assert.matches("--end-time 41.5", support.command(page_of(sim)), 1, true)
      assert.equal(before, support.answer(sim:result()))
      assert.equal(expected, support.of_model(page_of(sim:rewind(30):run())))
      sim:close()
      if given.report then assert.equal(expected, support.of_model(shell.read(given.report))) end
    end)
  end

  it("works on ranks", function()
    if not ranks.has_mpi then return pending "Open MPI is not installed" end
    local path = shell.scratch "page.html"
    local script =
      "require('moonwarp').simulation(%q, { ranks = 2, warmup = 20 }):run():report(%q):close()"
    local done = shell.command { "script", shell.write("s.lua", script:format(BUSY, path)) }
    assert.equal(0, done.status, done.err)
    assert.equal(expected, support.of_model(shell.read(path)))
  end)

  it("gives a command that goes as far as a run that was taken past its end time", function()
    local sim = mw.simulation(BUSY, { end_time = 2, params = { stop = 5 } }):run(9)
    local again = shell.run(support.command(page_of(sim)):gsub("^moonwarp", shell.moonwarp), 60)
    assert.matches(sim:result().digest, again.out)
    sim:close()
  end)

  it("draws a map once a reload has added show", function()
    local function model(show)
      local function tick(lp) lp:after(1, "tick") end
      local function setup(world)
        world:add("n", 3, { init = tick, on = { tick = tick }, show = show })
      end
      return mw.model { end_time = 100, setup = setup }
    end
    local sim = mw.simulation(model()):run(90)
    assert.same({}, support.maps(page_of(sim)))
    sim:reload(model(function(lp) return lp.now end)):run(93)
    assert.same({ 90, 91, 92, 93 }, support.maps(page_of(sim))[1].numbers)
    sim:close()
  end)

  it("tells of changes by hand, and refuses what is no path", function()
    local sim = mw.simulation(BUSY):run(5):set(1, { seen = 9000 }):run(6)
    local page = page_of(sim)
    assert.matches("changed by hand", page)
    local numbers = support.maps(page)[1].numbers
    assert.is_true(numbers[#numbers] > 9000)
    assert.error_matches(function() sim:report() end, "path of a file")
    sim:close()
  end)
end)
