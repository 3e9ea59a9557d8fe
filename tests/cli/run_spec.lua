-- The command line: a run's output, files and Ctrl-C, and the commands `list` and `script`.
local json = require "dkjson"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local TALKER = [[
print "loading"
return require("moonwarp").model { name = "talker", end_time = 3,
  params = { gap = 1, label = "tick", loud = true },
  setup = function(world, p)
    print "setting up"
    world:add("clock", 2, {
      init = function(lp) lp:send(lp.id, p.gap, "tick") end,
      on = { tick = function(lp)
        if p.loud then io.stdout:write(p.label, lp.id, "\n") end
        lp:emit("ticks", { third = lp.now / 3, note = lp.now > 2 and 'a,"b"\nc' or nil })
        lp:observe("third", lp.now / 3)
        lp:send(lp.id, p.gap, "tick")
      end } })
  end }]]
local TICKS = ("tick1\ntick2\n"):rep(3)

describe("moonwarp run", function()
  local talker = shell.write("a modèle.lua", TALKER)

  it("prints the model's text once, then a summary", function()
    local run = shell.command { "run", talker, "--threads", "2" }
    assert.are.same({ 0, "" }, { run.status, run.err })
    assert.matches(
      "^loading\nsetting up\n" .. TICKS .. "talker reached time 3\n  events +6\n",
      run.out
    )
    assert.matches("third  mean 0.666667", run.out)
  end)

  it("keeps standard output for the JSON, whose numbers are exact", function()
    local run = shell.command { "run", talker, "gap=1e0", "label=7", "--json" }
    local result, after = json.decode(run.out)
    assert.are.equal("\n", run.out:sub(after))
    assert.are.equal(1 / 3, result.metrics.third.min)
    assert.are.same({ gap = 1, label = "7", loud = true }, result.params)
    assert.are.equal("loading\nsetting up\n" .. TICKS:gsub("tick", "7"), run.err)
    for _, name in ipairs { "processed", "rollbacks", "anti_messages", "efficiency" } do
      assert.is_number(result.stats[name])
    end
  end)

  it("writes the log and the streams, adding columns as they appear", function()
    local log, folder = shell.scratch "log", shell.scratch "new" .. "/deeper"
    local run = shell.command { "run", talker, "--log", log, "--output", folder, "--threads", "2" }
    assert.are.equal(0, run.status)
    assert.are.equal("setting up\n" .. TICKS, shell.read(log))
    local rows = {
      "time,lp,third,note",
      "1,1,0.3333333333333333,",
      "1,2,0.3333333333333333,",
      "2,1,0.6666666666666666,",
      "2,2,0.6666666666666666,",
      '3,1,1,"a,""b""\nc"',
      '3,2,1,"a,""b""\nc"\n',
    }
    assert.are.equal(table.concat(rows, "\n"), shell.read(folder .. "/ticks.csv"))
  end)

  it("leaves an old log alone when the run cannot start", function()
    local log = shell.write("log", "precious")
    local broken = shell.write("broken.lua", (TALKER:gsub('print "setting up"', "error 'no'")))
    assert.are.equal(1, shell.command({ "run", broken, "--log", log }).status)
    assert.are.equal(2, shell.command({ "run", talker, "gap=x", "--log", log }).status)
    assert.are.equal("precious", shell.read(log))
  end)

  it("writes neither over its inputs nor twice to one file", function()
    local model, data = shell.write("model.lua", TALKER), shell.write("data.csv", "precious")
    local new = shell.scratch "new"
    for _, words in ipairs {
      { "run", model, "--log", model },
      { "run", model, "label=" .. data, "--trace", data },
      { "run", model, "--log", new, "--trace", new },
      { "profile", model, "--log", new, "--output", new },
    } do
      local run = shell.command(words)
      assert.are.equal(2, run.status)
      assert.matches("cannot be both", run.err)
    end
    assert.are.same(
      { TALKER, "precious" },
      { shell.read(model), shell.read(data), shell.read(new) }
    )
    local quiet = shell.command { "run", model, "--log", "/dev/null", "--trace", "/dev/null" }
    assert.are.equal(0, quiet.status)
  end)

  it("fails before the run if the output cannot be written", function()
    for _, flag in ipairs { "--log", "--output" } do
      local run = shell.command { "run", talker, "--end-time", "inf", flag, talker .. "/inside" }
      assert.are.equal(1, run.status)
      assert.matches("cannot write .*inside: Not a directory", run.err)
    end
  end)

  it("fails on a full disk and on a closed pipe", function()
    local endless = shell.line { "run", talker, "--end-time", "inf", "--threads", "2" }
    for _, line in ipairs {
      endless .. " --log /dev/full",
      "set -o pipefail; " .. endless .. " | head -n 1",
      shell.line { "run", talker, "loud=false", "--json" } .. " >/dev/full",
    } do
      local run = shell.run(line)
      assert.are.equal(1, run.status)
      assert.matches("cannot write", run.err)
    end
  end)

  -- Once the model has printed something, or written the file `ready`, sends SIGINT `count` times.
  local function interrupt(model, flags, count, ready)
    local log = shell.scratch "log"
    local line = shell.line { "run", model, "--end-time", "inf", "--json", "--log", log }
    local script = "set -m; %s %s & until [ -s %s ]; do sleep 0.05; done; %s wait $!"
    return shell.run(
      script:format(line, flags, ready or log, ("kill -INT $!; sleep 0.3; "):rep(count))
    )
  end

  for _, flags in ipairs { "", "--threads 3", "--threads 3 --engine timewarp" } do
    it("stops at a committed point on Ctrl-C " .. flags, function()
      local model = shell.write(
        "busy.lua",
        [[
        return require("moonwarp").model { setup = function(world)
          world:add("node", 5, {
            state = { n = 0 },
            init = function(lp) lp:send(lp.id, lp:random(), "hop") end,
            on = { hop = function(lp, state)
              state.n = state.n + 1
              if state.n == 100 then print "running" end
              lp:send(lp:random(5), lp:exponential(1), "hop")
            end },
            finish = function(lp, state) lp:count("n", state.n) end })
        end }]]
      )
      local run = interrupt(model, flags, 1)
      assert.are.equal(130, run.status)
      local result = json.decode(run.out)
      assert.are.equal("interrupted", result.reason)
      assert.are.equal(result.events, result.metrics.n)
      local straight = mw.run(model, { end_time = result.time, log = function() end })
      assert.are.equal(straight.digest, result.digest)
    end)

    it("ends a stuck handler on a second Ctrl-C " .. flags, function()
      -- A Ctrl-C that came any sooner would end the run well.
      local ready = shell.scratch "ready"
      local spin = "if lp.now == 3 then local f = io.open(%q, 'w') f:write 'x' f:close() "
        .. "while true do end end "
      local stuck = TALKER:gsub("if p.loud", function(rest) return spin:format(ready) .. rest end)
      local run = interrupt(shell.write("stuck.lua", stuck), flags, 2, ready)
      assert.are.same({ 130, "" }, { run.status, run.out })
      assert.matches("interrupted", run.err)
    end)
  end

  it("shows progress on a terminal", function()
    local line = shell.line { "run", "mm1", "--end-time", "1e12" }
    local run = shell.run(
      "TERM=xterm script -qec "
        .. shell.quote("timeout --foreground -s INT 2 " .. line)
        .. " /dev/null"
    )
    assert.matches(
      "time [%d.,e+]+ of 1,000,000,000,000, .-events/s, 100%% efficient, .- left",
      run.out
    )
    assert.matches("\27%[Kmm1 was interrupted", run.out)
  end)
end)

describe("moonwarp", function()
  it(
    "--version",
    function()
      assert.are.equal("moonwarp " .. mw.version .. "\n", shell.command({ "--version" }).out)
    end
  )

  it("list puts the name first on each line", function()
    local first = { models = "mm1", queues = "heap", schedulers = "owned", partitioners = "metis" }
    for topic, name in pairs(first) do
      assert.matches("\n" .. name .. "  +%S", "\n" .. shell.command({ "list", topic }).out)
    end
    assert.matches("\n  arrival_rate=0.9 ", shell.command({ "list", "mm1" }).out)
  end)

  it("script passes arguments, and finds modules beside the file", function()
    local helper = shell.write("helper.lua", "return { gap = function() return 2 end }")
    local script = shell.write(
      "script.lua",
      ([[
      local mw, helper = require "moonwarp", require %q
      local model = mw.model { setup = function(world)
        local function init(lp) lp:send(1, helper.gap(), "go") end
        world:add("a", 1, { on = { go = function() end }, init = init })
      end }
      print(mw.run(model, { threads = 2 }).time, arg[2], ...)]]):format(
        helper:match "([^/]*)%.lua$"
      )
    )
    assert.are.equal("2\t--b\ta\t--b\n", shell.command({ "script", script, "a", "--b" }).out)
  end)

  it("script reports a fault with its line and status", function()
    local wrong = shell.write("wrong.lua", "\nrequire('moonwarp').run('mm1', { sede = 1 })")
    local run = shell.command { "script", wrong }
    assert.are.equal(2, run.status)
    assert.matches("wrong.lua:2: there is no option 'sede'; did you mean 'seed'?", run.err, 1, true)
    assert.are.equal(1, shell.command({ "script", shell.write("bad.lua", "error 'x'") }).status)
  end)

  it("can be required by plain luajit", function()
    local code = "print(require('moonwarp').run('mm1', { end_time = 50, threads = 2 }).digest)"
    local path = shell.quote(shell.build .. "/share/lua/5.1/?.lua;;")
    local run = shell.run("cd /; LUA_PATH=" .. path .. " luajit -e " .. shell.quote(code))
    assert.are.equal(mw.run("mm1", { end_time = 50 }).digest .. "\n", run.out)
  end)
end)
