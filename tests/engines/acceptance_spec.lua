-- The models of tests/models/expected.tsv give its results, sequentially and under Time Warp.
local answers = require "tests.support.answers"

describe("the acceptance models", function()
  for _, case in ipairs(answers.acceptance()) do
    describe(case.path, function()
      local expected

      it("give the expected result sequentially, saving no state", function()
        local result
        expected, result = answers.of(case.path)
        assert.are.equal(case.events, result.events)
        assert.are.equal(case.reason, result.reason)
        assert.are.equal(case.checksum, result.metrics.checksum)
        assert.are.equal(0, result.stats.checkpoints)
      end)

      for threads = 1, 4 do
        it("give the same on " .. threads .. " Time Warp threads, with rollbacks", function()
          -- One thread meets no straggler, so its rollbacks must be forced.
          local got, result = answers.of(
            case.path,
            { engine = "timewarp", threads = threads, chaos = threads == 1 and 1 or nil }
          )
          assert.are.same(expected, got)
          assert.is_true(result.stats.rollbacks > 0)
          assert.is_true(result.stats.anti_messages > 0)
          assert.are.equal(result.events, result.stats.processed - result.stats.rolled_back)
        end)
      end
    end)
  end

  it("print each committed line once", function()
    for _, options in ipairs {
      { threads = 2 },
      { threads = 2, engine = "timewarp" },
      { threads = 2, engine = "auto", chaos = 1 },
    } do
      local got = answers.of("tests/models/speculation.lua", options)
      assert.are.equal("fed 100\nfed 200\nfed 300\nfed 400\nfed 500\n", got.printed)
    end
  end)
end)
