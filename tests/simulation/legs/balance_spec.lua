-- Dividing LPs by their load: between threads from samples, and between ranks from a snapshot.
require "moonwarp"
local balance = require "moonwarp.simulation.legs.balance"
local ffi = require "ffi"
local load = require "moonwarp.partition.load"

local LPS = 1024

local function blocks(workers)
  local owners = ffi.new("uint32_t[?]", LPS)
  for i = 0, LPS - 1 do
    owners[i] = math.floor(i * workers / LPS)
  end
  return owners
end

local function samples_of(cost_of, sender_of, remote_seconds)
  local samples = {}
  for id = 1, LPS do
    samples[id] =
      { id = id, sender = sender_of(id), seconds = cost_of(id), remote_seconds = remote_seconds }
  end
  return samples
end

local function imbalance(owners, workers, cost_of)
  local loads, total, most = {}, 0, 0
  for id = 1, LPS do
    local owner = owners[id - 1]
    loads[owner], total = (loads[owner] or 0) + cost_of(id), total + cost_of(id)
    most = math.max(most, loads[owner])
  end
  return most * workers / total
end

local function busy(quarter)
  return function(id) return math.ceil(id * 4 / LPS) == quarter and 10 or 1 end
end

local function itself(id) return id end

describe("moving LPs between threads", function()
  it("leaves an even load alone, and one that lies in a single LP", function()
    for _, most in ipairs { 1, 1e6 } do
      local function cost_of(id) return id == 7 and most or 1 end
      assert.is_nil(balance.improve(samples_of(cost_of, itself, 0), blocks(2), LPS, 2))
    end
  end)

  it("evens a load so that it stays even when the busy region moves", function()
    for _, workers in ipairs { 2, 16 } do
      local owners = balance.improve(samples_of(busy(1), itself, 0), blocks(workers), LPS, workers)
      for quarter = 1, 4 do
        assert.is_true(imbalance(owners, workers, busy(quarter)) < 1.05)
      end
    end
  end)

  it("keeps LPs that talk much together", function()
    -- Each LP talks with the one that is 24 ids away, in another range.
    local function partner(id) return (id - 1) % 48 < 24 and math.min(id + 24, LPS) or id - 24 end
    local owners = balance.improve(samples_of(busy(1), partner, 5), blocks(2), LPS, 2)
    local parted = 0
    for id = 1, LPS do
      parted = parted + (owners[id - 1] ~= owners[partner(id) - 1] and 1 or 0)
    end
    assert.is_true(imbalance(owners, 2, busy(1)) < 1.25)
    assert.is_true(parted < LPS / 16, parted)
  end)
end)

describe("the load in a snapshot", function()
  it("gives ranges of equal load, unless blocks are even", function()
    local owners = load.divide({ 10, 1, 1, 1 }, LPS, 4)
    assert.is_true(imbalance(ffi.cast("uint32_t *", owners), 4, busy(1)) < 1.02)
    assert.is_nil(load.divide({ 1, 1.1, 1, 1 }, LPS, 4))
  end)

  it("does no harm if it is nonsense", function()
    for _, costs in ipairs { {}, { 0, 0 }, { 0 / 0, 1 }, { math.huge, 1 } } do
      assert.is_nil(load.divide(costs, LPS, 2))
    end
    local bytes = load.divide({ 9, -3, 1 }, LPS, 2)
    for i = 0, LPS - 1 do
      assert.is_true(ffi.cast("uint32_t *", bytes)[i] < 2)
    end
  end)

  if not require("tests.ranks.support").has_mpi then return end

  it("evens a run that is resumed on ranks", function()
    local shell = require "tests.support.shell"
    local model = shell.write(
      "uneven.lua",
      [[
      return require("moonwarp").model { setup = function(world)
        local function tick(lp) lp:send(lp.id, lp.id <= 16 and 0.05 or 1, "tick") end
        world:add("node", 64, { init = tick, on = { tick = tick } })
      end }]]
    )
    local folder = shell.scratch "saved"
    local function busiest_share(...)
      local done = shell.command { "run", model, "--engine", "timewarp", "--json", ... }
      assert.equal(0, done.status, done.err)
      return require("dkjson").decode(done.out).stats.busiest_worker_share
    end
    assert.is_true(busiest_share("--threads", 2, "--end-time", 200, "--save", folder) > 0.85)
    assert.is_true(busiest_share("--ranks", 2, "--end-time", 400, "--resume", folder) < 0.6)
  end)
end)
