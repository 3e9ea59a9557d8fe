-- avian conserves birds, and spreads a strain only where flocks meet.
local check = require "tests.bundled.check"
local flyways = require "moonwarp_models.avian.flyways"
local shell = require "tests.support.shell"

local DAY = 86400
local HEADER = "flock,species,birds,site,arrive,leave\n"
local COLUMNS = { time = "number", strain = "number", flock = "string" }
COLUMNS.from = require("moonwarp").param { default = "" }

local function from_csv(rows)
  return { flyways = shell.write("flyways.csv", HEADER .. rows), strains = 1, mixing = 0.5 }
end

describe("avian", function()
  it("conserves birds", function()
    local metrics = check.run("avian", { flocks = 66 }, { end_time = 200 * DAY })
    assert.is_true(metrics.sick > 0 and metrics.immune > 0)
    assert.are.equal(metrics.birds, metrics.susceptible + metrics.sick + metrics.immune)
  end)

  it("moves a strain only between flocks at one site on one day", function()
    local params = from_csv [[
source,teal,5000,lake,1,100
source,teal,5000,marsh,110,300
late,teal,5000,lake,101,365
carrier,swan,5000,marsh,200,250
carrier,swan,5000,coast,350,20
last,goose,5000,coast,10,15
apart,goose,5000,island,1,365
]]
    local rows, metrics = check.rows("avian", params, {}, "arrivals", COLUMNS)
    assert.are.equal(25000, metrics.birds)
    assert.are.equal(3, #rows)
    for i, expected in ipairs {
      { flock = "source", from = "", first = 1, last = 1 },
      { flock = "carrier", from = "source", first = 200, last = 250 },
      { flock = "last", from = "carrier", first = 365 + 10, last = 365 + 15 },
    } do
      local day = math.floor(rows[i].time / DAY) + 1
      assert.are.same({ expected.flock, expected.from }, { rows[i].flock, rows[i].from })
      assert.is_true(day >= expected.first and day <= expected.last)
      assert.are.equal(i > 1 and 0.125 or 0, rows[i].time % DAY)
    end
  end)

  it("keeps each strain in its first flock with no mixing", function()
    local options = { end_time = 100 * DAY }
    assert.are.equal(
      4,
      #check.rows("avian", { flocks = 66, mixing = 0 }, options, "arrivals", COLUMNS)
    )
    assert.is_true(#check.rows("avian", { flocks = 66 }, options, "arrivals", COLUMNS) > 4)
  end)

  it("generates 22 species, whose flocks are on the ground for most of the year", function()
    math.randomseed(1)
    local species, count = {}, 0
    for _, flock in ipairs(flyways.generate(3088, 22)) do
      if not species[flock.species] then
        species[flock.species], count = true, count + 1
      end
      local flying = 0
      for day = 1, 365 do
        if not flock.site[day] then flying = flying + 1 end
      end
      assert(flying >= 6 and flying <= 24, flying) -- six flights of one to four days
    end
    assert.are.equal(22, count)
  end)

  it("says what is wrong with a file", function()
    for rows, problem in pairs {
      [""] = "there are no flocks",
      ["a,teal,5,lake,1,366\n"] = ":2: leave must be a whole number from 1 to 365",
      ["a,teal,5,lake,1,9\na,teal,6,sea,20,30\n"] = ":3: flock a is 5 teal above, but 6 teal here",
      ["a,teal,5,lake,1,9\nb,teal,5,Lake,1,9\n"] = ":3: site 'Lake' is spelled 'lake' above",
      ["a,teal,5,lake,1,9\na,teal,5,sea,300,1\n"] = ":3: flock a has two stays on day 1",
    } do
      check.refuses(problem, check.run, "avian", from_csv(rows))
    end
  end)

  it("gives one answer", function()
    local params = { flocks = 40, species = 3 }
    check.one_answer("avian", { params = params, end_time = 150 * DAY }, "arrivals")
  end)
end)
