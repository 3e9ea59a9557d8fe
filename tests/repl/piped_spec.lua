-- The prompt with its input from a file.
local shell = require "tests.support.shell"

local function repl(input, ...)
  return shell.run(shell.line { "repl", ... } .. " < " .. shell.quote(shell.write("input", input)))
end

describe("piped input", function()
  it("shows values and nothing else", function()
    local run =
      repl '\239\187\1911 + 1\r\nx = { 1, { a = "b\\n" } }\nx\n=0.1 + 0.2, nil\n\nx.x = x\nx.x\n'
    assert.same({
      status = 0,
      err = "",
      out = '2\n{ 1, { a = "b\\n" } }\n0.30000000000000004\nnil\n'
        .. '{ 1, { a = "b\\n" }, x = <cycle> }\n',
    }, run)
  end)

  it("is refused in UTF-16", function()
    local run = repl "\255\2541\0\n\0"
    assert.same(
      { status = 2, out = "", err = "moonwarp: the input is UTF-16; give the prompt UTF-8\n" },
      run
    )
  end)

  it("keeps a local as a file would", function()
    local run = repl [[
local n, name = 1, "a" -- a comment
local function bump() n = n + 1 end
bump() bump()
n = n * 10
do local n = 5 end
bump() return n, rawget(_G, "n")
local n = "shadow"
bump() print(n, name)
]]
    assert.same({ "31\nnil\nshadow\ta\n", "" }, { run.out, run.err })
  end)

  it("goes on after errors, and fails only if it ends within an entry", function()
    local run =
      repl("x = = 1\nsim:state(9)\nsim.nothing.more = 1\nsim:run(2):now()\nif true then\n", "mm1")
    assert.same({ 1, "2\n" }, { run.status, run.out })
    assert.matches(
      "^error: prompt:1: unexpected.*\nerror: there is no LP 9.*\n"
        .. "error: prompt:1: attempt.*\nerror: .*'end' expected",
      run.err
    )
  end)

  it("runs a typed model on threads, and reloads it", function()
    local run = repl [[
local gap = 2
function hop(lp) lp:send(lp.id % 2 + 1, gap, "hop") end
m = mw.model { end_time = 10, setup = function(world)
  world:add("node", 2, { init = hop, on = { hop = hop } })
end }
mw.run(m, { threads = 2 }).events
sim = mw.simulation(m, { threads = 2 }):run(4)
gap = 1
sim:reload():run():result().events
sim:rewind(3):run():result().events
]]
    assert.equal("10\n14\n10\n", run.out)
    assert.equal("That undid the reload at time 4.\n", run.err)
  end)

  it("traces to the console", function()
    local run = repl("sim:trace { event = 'depart' } sim:run(10)", "mm1")
    assert.matches("^time [%d.]+  server 1  depart", run.out)
    assert.not_matches("  arrive", run.out)
  end)

  it("shows each step once, wherever it is taken", function()
    local run = repl("sim:step()\nfor i = 1, 2 do sim:step() end\nsim:trace() sim:step(2)", "mm1")
    assert.equal(5, select(2, run.out:gsub("time [%d.]+  server 1", "")))
  end)

  it("has help", function()
    local run = repl(
      "help(sim)\nhelp(sim.back)\nhelp 'lp.send'\nhelp 'mm1'\nhelp(mw.plot)\n"
        .. "help(mw)\nhelp 'options'\nhelp(print)\nhelp 'lp'\nhelp()",
      "mm1"
    )
    assert.equal("", run.err)
    for _, wanted in ipairs {
      "sim:watch(condition, time)",
      "sim:back(n)\n  Goes back",
      "lp:send(to, delay, name, ...)\n",
      "arrival_rate = 0.9",
      "xlabel?",
      "mw.run(model, options)",
      "gvt_period",
      "lp:normal(mean, sd)",
      "Ctrl-D",
    } do
      assert.matches(wanted, run.out, 1, true)
    end
  end)

  it("plots an emitted stream", function()
    if shell.run("command -v gnuplot").status ~= 0 then
      return pending "gnuplot is not installed"
    end
    local picture = shell.scratch "plot.svg"
    local run = repl(([[
m = mw.model { setup = function(world) world:add("clock", 1, {
  init = function(lp) lp:send(1, 1, "tick") end,
  on = { tick = function(lp)
    lp:emit("wave", { height = math.sin(lp.now) })
    lp:send(1, 0.1, "tick")
  end },
}) end }
sim = mw.simulation(m):run(9)
mw.plot(sim:emitted "wave")
mw.plot(sim:emitted "wave", { output = %q })
]]):format(picture))
    assert.equal("", run.err)
    assert.matches("height.*%*%*.*time", run.out)
    assert.matches("<svg", shell.read(picture))
  end)

  it("closes every simulation at its end, even if one cannot write its rows", function()
    local folders = { shell.scratch "first", shell.scratch "second" }
    local input = [[
function finish(lp) lp:emit("good", {}) lp:emit("bad", {}) end
m = mw.model { setup = function(world) world:add("node", 1, { on = {}, finish = finish }) end }
a, b = mw.simulation(m, { output = %q }), mw.simulation(m, { output = %q })
a:result().events + b:result().events
]]
    shell.run(("mkdir -p %s/bad.csv %s/bad.csv"):format(unpack(folders)))
    local run = repl(input:format(unpack(folders)))
    assert.equal(1, run.status)
    assert.matches("^moonwarp: cannot write [^\n]*bad.csv[^\n]*\n$", run.err)
    for _, folder in ipairs(folders) do
      assert.equal("time,lp\n0,1\n", shell.read(folder .. "/good.csv"))
    end
  end)

  it("refuses options without a model", function()
    local run = repl("", "--threads", "2")
    assert.same({ 2, "moonwarp: --threads needs a model\n" }, { run.status, run.err })
  end)
end)
