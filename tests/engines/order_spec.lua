-- The event order of docs/api.md, against sequences that follow from its rules.
local answers = require "tests.support.answers"
local json = require "moonwarp.util.json"

local function show(_, _, text) io.write(text, " ") end

for _, options in ipairs {
  {},
  { threads = 3, chaos = 1 },
  { threads = 3, engine = "auto", chaos = 1 },
} do
  local function printed(count, spec, fields)
    local got = answers.of(answers.model(count, spec, fields), options)
    assert.is_nil(got.error)
    return got.printed
  end

  describe("event order with " .. json.encode(options), function()
    it("is by receive time, send time, depth, sender and sequence", function()
      local text = printed(3, {
        init = function(lp)
          if lp.id == 3 then lp:send(1, 5, "show", "sent0") end
          if lp.id == 1 then lp:send(1, 5, "relay", 2, "depth2") end
          if lp.id == 3 then lp:send(3, 5, "relay", 1, "depth1") end
          if lp.id > 1 then lp:send(lp.id, 2, "pair") end
          if lp.id == 2 then lp:send(1, 4.5, "show", "first") end
        end,
        on = {
          show = show,
          pair = function(lp)
            lp:send(1, 3, "show", lp.id .. "a")
            lp:send(1, 3, "show", lp.id .. "b")
          end,
          relay = function(lp, _, hops, text)
            if hops == 1 then return lp:send(1, 0, "show", text) end
            lp:send(1, 0, "relay", hops - 1, text)
          end,
        },
      })
      assert.are.equal("first sent0 2a 2b 3a 3b depth1 depth2 ", text)
    end)

    it("treats a delay lost to rounding as zero", function()
      local text = printed(2, {
        init = function(lp) lp:send(lp.id, 1e17, "go") end,
        on = {
          show = show,
          go = function(lp) lp:send(1, lp.id == 1 and 1 or 0, "show", "from" .. lp.id) end,
        },
      })
      assert.are.equal("from1 from2 ", text)
    end)

    it("handles events at exactly the end time, and none after", function()
      local text = printed(1, {
        init = function(lp)
          lp:send(1, 10, "show", "at")
          lp:send(1, 10.000001, "show", "after")
        end,
        on = { show = show },
      }, { end_time = 10 })
      assert.are.equal("at ", text)
    end)

    it("stops only when every event of that time is handled", function()
      local text = printed(3, {
        init = function(lp) lp:send(lp.id, 1, "go") end,
        on = {
          show = show,
          go = function(lp)
            if lp.id == 1 then lp:stop() end
            lp:send(lp.id, 0, "show", "now" .. lp.id)
            lp:send(lp.id, 0.001, "show", "later")
          end,
        },
      })
      assert.are.equal("now1 now2 now3 ", text)
    end)

    it("reports the earliest error, with the output up to it", function()
      local model = answers.model(3, {
        init = function(lp) lp:send(lp.id, 4 - lp.id, "go") end,
        on = {
          go = function(lp)
            print(lp.id)
            if lp.id < 3 then error "boom" end
          end,
        },
      })
      local got = answers.of(model, options)
      assert.matches("order_spec.lua:%d+: boom %(node LP 2, time 2, event 'go'%)$", got.error)
      assert.are.equal("3\n2\n", got.printed)
    end)

    it("finishes 100,000 hops without delay", function()
      local model = answers.model(2, {
        init = function(lp) return lp.id == 1 and lp:send(1, 1, "hop", 1) end,
        on = {
          hop = function(lp, _, n)
            if n < 1e5 then lp:send(n % 1000 < 500 and 1 or 2, 0, "hop", n + 1) end
          end,
        },
      })
      local engine = options.engine or options.threads and "timewarp"
      local _, result = answers.of(model, { threads = options.threads, engine = engine })
      assert.are.same({ 1e5, 1, "drained" }, { result.events, result.time, result.reason })
    end)
  end)
end
