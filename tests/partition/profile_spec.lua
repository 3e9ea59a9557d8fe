-- Recording, writing and reading profiles, also damaged ones.
local answers = require "tests.support.answers"
local mutator = require "tests.topology.mutate"
local profile = require "moonwarp.partition.profile"
local profiler = require "moonwarp.simulation.profiler"
local text = require "moonwarp.util.text"

local SAMPLE = "moonwarp-profile 1\nlps 3\nevents 4\nfrom to count\n1 1 1\n1 3 2\n3 2 1\n"

describe("a profile", function()
  it("is recorded from a run, and written in the documented format", function()
    local model = answers.model(3, {
      init = function(lp)
        if lp.id ~= 1 then return end
        lp:after(1, "start")
        lp:cancel(lp:after(2, "start"))
      end,
      on = {
        start = function(lp)
          lp:send(3, 1, "pass", true)
          lp:send(3, 2, "pass", false)
          lp:send(2, 99, "pass", false)
        end,
        pass = function(lp, _, onward)
          if onward then lp:send(2, 0, "pass", false) end
        end,
      },
    })
    assert.equal(SAMPLE, profile.format((profiler.record(model, { end_time = 10 }))))
  end)

  it("is read back, also after a spreadsheet or a person has had it", function()
    for _, content in ipairs {
      SAMPLE,
      (SAMPLE:gsub(" ", ";"):gsub("\n", ";\n")),
      (SAMPLE:gsub(" ", "\t")),
      (SAMPLE:gsub("events 4", "events 0.4E+01"):gsub("1 3 2", "1 3 2e0")),
      "# mine\nmoonwarp-profile 1\n\nlps 3\nFrom, To, Count\n"
        .. "3 2 1\n1 3 1\n1 1 1\n1 3 1 # again\n2 2 0",
    } do
      assert.equal(SAMPLE, profile.format(assert(profile.parse(content, 3))))
    end
  end)

  it("is refused with the reason", function()
    for expected, content in pairs {
      ["line 1 ('1 2 3'): a profile starts with"] = "1 2 3\n",
      ["version '2' of the profile format"] = SAMPLE:gsub("profile 1", "profile 2"),
      ["line 2 ('lps x'): 'lps' must be followed"] = SAMPLE:gsub("lps 3", "lps x"),
      ["'lps N' must come before"] = SAMPLE:gsub("lps 3\n", ""),
      ["line 7 ('4 2 1'): expected two LP ids from 1 to 3"] = SAMPLE:gsub("3 2 1", "4 2 1"),
      ["add up to 3, not to its 4 events"] = SAMPLE:sub(1, -7),
      ["ends before the line"] = "",
      ["a profile of 9 LPs, but the model has 3"] = (SAMPLE:gsub("lps 3", "lps 9")),
    } do
      local parsed, problem = profile.parse(content, 3)
      assert.is_nil(parsed)
      assert.matches(expected, problem, 1, true)
    end
  end)

  it("is consistent or refused, whatever the damage", function()
    local mutate, accepted = mutator(2), 0
    for _ = 1, 20000 do
      local parsed, problem = text.decode(mutate(SAMPLE))
      if parsed then
        parsed, problem = profile.parse(parsed, 3)
      end
      if parsed then
        local sum, traffic = 0, parsed.traffic
        for entry = 0, traffic.rows[3] - 1 do
          assert(traffic.neighbors[entry] < 3 and traffic.weights[entry] >= 1)
          sum = sum + traffic.weights[entry]
        end
        assert(sum == parsed.events)
        accepted = accepted + 1
      else
        assert(type(problem) == "string")
      end
    end
    assert.is_true(accepted > 100)
  end)
end)
