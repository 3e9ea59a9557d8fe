-- epidemic conserves people, and infects them as its hazard and its stages say.
local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"

local function params(more)
  return answers.merge({ locations = 60, people = 40, spare = 20, infected = 0.02 }, more)
end

describe("epidemic", function()
  for _, network in ipairs { "ws", "ba" } do
    it("keeps each person exactly once on the " .. network .. " network", function()
      -- Journeys that take no time leave nobody on the road.
      local chosen = params { network = network, spare = 3, travel_min = 0, travel_max = 0 }
      local sim, found, moved = mw.simulation("epidemic", { params = chosen }):run(5000), {}, 0
      for location = 1, 60 do
        local place = sim:state(location)
        for i = 1, place.count do
          found[place.id[i]] = (found[place.id[i]] or 0) + 1
          if math.ceil(place.id[i] / 40) ~= location then moved = moved + 1 end
        end
      end
      local metrics = sim:result().metrics
      sim:close()
      for id = 1, 2400 do
        assert(found[id] == 1, id)
      end
      assert.is_true(moved > 0 and metrics.turned_away > 0)
      assert.are.equal(0, metrics.travelling)
    end)

    it(
      "gives one answer on the " .. network .. " network",
      function()
        check.one_answer(
          "epidemic",
          { params = params { network = network }, end_time = 3000 },
          "curve"
        )
      end
    )
  end

  it("counts everyone in a stage or on the road", function()
    local m = check.run("epidemic", params {}, { end_time = 600 })
    local carriers = m.latent + m.incubating + m.infectious + m.asymptomatic
    assert.is_true(carriers > 0 and m.travelling > 0 and m.travelling <= 2 * 60)
    assert.are.equal(2400, m.uninfected + carriers + m.recovered + m.travelling)
  end)

  it("ends every infection, wherever its carrier has gone", function()
    local chosen = params { locations = 400, people = 10, infected = 0.01, symptomatic = 0.3 }
    chosen.departure_min, chosen.departure_max = 100, 100
    local m = check.run("epidemic", chosen, { end_time = 20000 })
    assert.is_true(m.infections > 50)
    assert.are.same({ 0, 0, 0, 0 }, { m.latent, m.incubating, m.infectious, m.asymptomatic })
  end)

  it("does not spread at transmissibility 0, and runs its course on time", function()
    local chosen = params { transmissibility = 0, departure_min = 1e6, departure_max = 1e6 }
    local seeded = check.run("epidemic", chosen, { end_time = 199 }).latent
    assert.is_true(seeded > 0)
    assert.are.equal(seeded, check.run("epidemic", chosen, { end_time = 200 }).infectious)
    assert.are.equal(seeded, check.run("epidemic", chosen, { end_time = 599 }).infectious)
    assert.are.equal(seeded, check.run("epidemic", chosen, { end_time = 600 }).recovered)
    assert.are.equal(0, check.run("epidemic", params { transmissibility = 0 }).infections)
  end)

  it("infects as many as the hazard says at the first exposure", function()
    -- With k of 40 infectious, each other person escapes with mean (1 - exp(-0.12 k)) / (0.12 k).
    local expected, chance = 0, 0.9 ^ 40
    for k = 1, 40 do
      chance = chance * (41 - k) / k * 0.1 / 0.9
      expected = expected + 500 * chance * (40 - k) * (1 - (1 - math.exp(-0.12 * k)) / (0.12 * k))
    end
    local chosen = params { locations = 500, infected = 0.1, vaccinated = 0 }
    chosen.departure_min, chosen.departure_max = 1e6, 1e6
    check.mean(
      expected,
      0.06,
      function(seed)
        return check.run("epidemic", chosen, { seed = seed, end_time = 200 }).infections
      end
    )
  end)

  it("has a lower attack rate with more vaccination", function()
    -- Each step is several times the 0.03 by which seeds differ.
    local last = math.huge
    for _, vaccinated in ipairs { 0, 0.5, 1 } do
      local chosen = params { locations = 200, vaccinated = vaccinated, efficacy = 0.98 }
      local rate = check.run("epidemic", chosen, { end_time = 5000 }).attack_rate
      assert.is_true(rate < last - 0.1, vaccinated .. " gives " .. rate)
      last = rate
    end
    assert.are.equal(0, check.run("epidemic", params { vaccinated = 1, efficacy = 1 }).infections)
  end)

  it("emits a curve whose rows hold the infections before their time", function()
    local columns = { time = "number", infections = "number" }
    local rows, sum = check.rows("epidemic", params {}, { end_time = 2000 }, "curve", columns), 0
    assert.are.equal(4, #rows)
    for i, row in ipairs(rows) do
      sum = sum + row.infections
      assert.are.equal(500 * i, row.time)
      assert.are.equal(
        check.run("epidemic", params {}, { end_time = row.time - 1 }).infections,
        sum
      )
    end
    assert.is_true(sum > 0)
  end)

  it(
    "refuses ranges that are the wrong way round",
    function()
      check.refuses("travel_min is above travel_max", check.run, "epidemic", { travel_min = 401 })
    end
  )
end)
