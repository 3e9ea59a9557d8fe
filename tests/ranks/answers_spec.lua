-- Runs on ranks, and with the options that are meant for them, against sequential runs.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local support = require "tests.ranks.support"

local IS_SOAK = os.getenv "MOONWARP_SHAPES" ~= nil

describe("options between threads", function()
  local path = "tests/models/tables.lua"
  local expected = answers.of(path, { end_time = 100 })

  it("give one answer with sync GVT and range cancellation", function()
    for _, queue in ipairs { "default", "2t-heap" } do
      local options = { end_time = 100, threads = 2, gvt = "sync", cancel = "range", queue = queue }
      assert.are.same(expected, (answers.of(path, options)))
    end
  end)

  -- One thread's forced rollbacks undo many sends between the same two LPs.
  it("need fewer anti-messages with ranges", function()
    local model = answers.model(2, {
      init = function(lp) lp:send(lp.id, 1, "tick") end,
      on = {
        tick = function(lp)
          lp:send(lp.id, 1, "tick")
          for i = 1, 5 do
            lp:send(3 - lp.id, i, "note")
          end
        end,
        note = function() end,
      },
    }, { end_time = 300 })
    local each, range = mw.run(model, { chaos = 1 }), mw.run(model, { chaos = 1, cancel = "range" })
    assert.are.equal(each.digest, range.digest)
    local function per_undone(stats) return stats.anti_messages / stats.rolled_back end
    assert.is_true(per_undone(range.stats) < per_undone(each.stats) / 2)
  end)
end)

if not support.has_mpi then return end

describe("the acceptance models and random models", function()
  local function expected(end_time)
    local text = ""
    for _, case in ipairs(answers.acceptance()) do
      local answer = answers.of(case.path, { end_time = end_time })
      text = text .. answer.result .. "\t" .. answer.printed .. "\n"
    end
    return text
  end

  -- Sixteen shapes in a row take every combination of GVT, cancellation and partition. More workers
  -- than cores take turns slowly, and so does TCP. So unless in a soak, those setups stop the
  -- acceptance models early, and each two of them share sixteen shapes.
  local SHORT = not IS_SOAK and 300 or nil

  for i, case in ipairs {
    { "2 ranks", "-np 2", 1 },
    { "3 ranks", "-np 3", 1, SHORT },
    { "4 ranks", "-np 4", 1, SHORT },
    { "2 ranks of 2 threads", "-np 2", 2, SHORT },
    { "2 ranks over TCP", "-np 2 " .. support.TCP, 1, SHORT },
  } do
    it("give one answer on " .. case[1], function()
      local count = case[4] and 8 or 16
      local last = i * 16 - i % 2 * (16 - count)
      local words =
        { "script", "tests/ranks/compare.lua", last - count + 1, last, case[3], case[4] }
      local done = support.mpirun("--bind-to none " .. case[2], words, 200)
      assert.are.equal(0, done.status, done.err)
      assert.are.equal(expected(case[4]) .. count .. " agree\n", done.out)
    end)
  end
end)

describe("ranks started from Lua", function()
  it("carry models, payloads and output of many megabytes", function()
    local noise = {}
    for i = 1, 4096 do
      noise[i] = string.char(i * i % 251, i % 256)
    end
    local text = table.concat(noise):rep(512)
    local model = answers.model(2, {
      init = function(lp) lp:send(3 - lp.id, 1, "pass", text:rep(3), 0) end,
      on = {
        pass = function(lp, _, bytes, hops)
          if hops == 2 then return io.write(bytes:sub(1, 2 ^ 21)) end
          lp:send(3 - lp.id, 1, "pass", bytes .. lp.id, hops + 1)
        end,
      },
    })
    local expected = answers.of(model)
    assert.are.equal(2 ^ 22, #expected.printed)
    for _, arguments in ipairs { "", IS_SOAK and support.TCP or nil } do
      local got = answers.of(model, { ranks = 2, engine = "timewarp", mpi_args = arguments })
      assert.are.equal(expected.result, got.result, got.error)
      assert.is_true(expected.printed == got.printed)
    end
  end)

  -- mpirun tags each piece that it reads, so a long line has tags inside it.
  it("carry output unchanged when mpirun adds tags", function()
    local text = ("[1,0]<stdout>: \\c\n"):rep(5000)
    local model = answers.model(2, { init = function() io.write(text) end, on = {} })
    for _, arguments in ipairs { "--tag-output", "--timestamp-output" } do
      local got = answers.of(model, { ranks = 2, mpi_args = arguments })
      assert.is_true(got.printed == text:rep(2), got.error)
    end
  end)

  it("can be advanced and looked at", function()
    local path = "tests/models/tables.lua"
    local alone = mw.simulation(path)
    local spread = mw.simulation(path, {
      ranks = 3,
      partition = function(id, workers) return id % workers + 1 end,
    })
    for time = 2, 6, 2 do
      for id = 1, 3 do
        assert.are.same(alone:run(time):state(id), spread:run(time):state(id))
      end
      assert.are.equal(answers.text(alone:result()), answers.text(spread:result()))
    end
    spread:close()
    spread:close()
    alone:close()
    assert.error_matches(function() spread:run(7) end, "closed")
  end)

  it("send several times fewer events to each other with METIS than round-robin", function()
    local model = mw.model {
      end_time = 10,
      setup = function(world)
        local function hop(lp) lp:send(lp:random_neighbor(), lp:exponential(1), "hop") end
        world:add(
          "node",
          mw.topology.watts_strogatz(2000, 8, 0.1),
          { init = hop, on = { hop = hop } }
        )
      end,
    }
    local dealt = mw.run(model, { ranks = 2, partition = "round-robin" })
    local cut = mw.run(model, { ranks = 2, partition = "metis" })
    assert.are.equal(dealt.digest, cut.digest)
    assert.is_true(cut.stats.remote_share * 4 < dealt.stats.remote_share)
  end)
end)
