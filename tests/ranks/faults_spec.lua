-- Errors, Ctrl-C and kills end a run on ranks, and leave no process behind.
local shell = require "tests.support.shell"
local support = require "tests.ranks.support"

if not support.has_mpi then return end

-- Four LPs that run for ever, the last of which runs `statement` at time 5.
local function model(statement)
  local source = [[
    local mw = require "moonwarp"
    return mw.model { setup = function(world)
      local function hop(lp)
        if lp.id == 1 and lp.now == 2 then print "running" end
        if lp.id == 4 and lp.now == 5 then %s end
        lp:send(lp.id %% 4 + 1, 1, "hop")
      end
      world:add("node", 4, { init = hop, on = { hop = hop } })
    end }]]
  return shell.write("model.lua", source:format(statement))
end

-- Starts a run on two ranks and runs `command` once it prints, with $run, $mpirun and $ranks set to
-- process ids. Fails if any of them outlives the run by more than a few seconds.
local function disturb(statement, command)
  local script = [[
    set -m
    %s >%s 2>&1 & run=$!
    until grep -q running %s; do sleep 0.02; done
    mpirun=$(pgrep -P $run); ranks=$(pgrep -P $mpirun)
    [ $(echo $ranks | wc -w) = 2 ] || exit 98
    %s
    wait $run; status=$?
    cat %s
    for _ in $(seq 200); do
      ps -o stat= -p "$(echo $mpirun $ranks)" | grep -qv Z || exit $status
      sleep 0.05
    done
    kill -KILL $mpirun $ranks
    exit 99]]
  local out, line = shell.scratch "out", shell.line { "run", model(statement), "--ranks", 2 }
  return shell.run(script:format(line, out, out, command, out))
end

describe("on ranks", function()
  it("a model's error gives the usual message, once", function()
    local path = model 'error "planted"'
    local alone = shell.command { "run", path }
    assert.matches("planted.*LP 4, time 5", alone.err)
    assert.are.same(alone, shell.command { "run", path, "--ranks", 3 })
    local done = support.mpirun("-np 2", { "run", path })
    assert.are.equal(1, done.status)
    assert.are.equal(alone.out, done.out)
    assert.are.equal(1, select(2, done.err:gsub("planted", "")))
  end)

  it("a model that cannot be loaded ends every rank", function()
    local done = support.mpirun("-np 2", { "run", shell.write("broken.lua", "return mw.") })
    assert.are.equal(1, done.status)
    assert.are.equal(1, select(2, done.err:gsub("broken%.lua:1:", "")))
  end)

  it("output that cannot be written ends the run", function()
    local line = shell.line { "run", model "", "--log", "/dev/full" }
    for _, full in ipairs { line .. " --ranks 2", "mpirun -np 2 " .. line } do
      local done = shell.run(full)
      assert.are.equal(1, done.status)
      assert.matches("cannot write /dev/full", done.err)
    end
  end)

  it("Ctrl-C gives a result", function()
    local done = disturb("", "kill -INT -$run")
    assert.are.equal(130, done.status)
    assert.matches("was interrupted at time", done.out)
  end)

  it("a second Ctrl-C ends a handler that is stuck", function()
    local done = disturb(
      "io.stderr:write 'running\\n' while true do end",
      "kill -INT -$run; sleep 0.2; kill -INT -$run"
    )
    assert.are.equal(130, done.status)
    assert.matches("interrupted twice", done.out)
  end)

  it("a killed rank ends the run", function()
    local done = disturb("", "kill -KILL $(echo $ranks | cut -d' ' -f2)")
    assert.are.equal(1, done.status)
    assert.matches("a rank ended unexpectedly", done.out)
  end)

  it("a killed mpirun ends the run", function()
    local done = disturb("", "kill -KILL $mpirun")
    assert.are.equal(1, done.status)
    assert.matches("a rank ended unexpectedly", done.out)
  end)

  it(
    "a killed command takes its ranks along",
    function() assert.are.equal(137, disturb("", "kill -KILL $run").status) end
  )
end)
