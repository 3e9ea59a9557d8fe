-- The tutorial's listings are the examples, its transcripts are true, and the library's page runs.
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local function blocks(page, language)
  return shell.read(page):gmatch("```" .. language .. "\n(.-)```")
end

local function squeeze(text) return (text:gsub("[ \t]+", " "):gsub("\n ", "\n")) end

describe("the tutorial", function()
  it("lists the examples as they are", function()
    local count = 0
    for block in blocks("docs/tutorial.md", "lua") do
      local path, code = block:match "^%-%- (%S+)\n(.*)"
      assert.are.equal(shell.read(path):match "\n(local mw.*)", code)
      count = count + 1
    end
    assert.are.equal(5, count)
    local loop = blocks("docs/tutorial.md", "c")()
    assert.is_truthy(squeeze(shell.read "examples/voters.c"):find(squeeze(loop), 1, true))
  end)

  for block in blocks("docs/tutorial.md", "console") do
    for command, shown in block:gmatch "%$ ([^\n]*)\n([^$]*)" do
      it("shows what " .. command .. " prints", function()
        local program, rest = command:match "^(%S+)(.*)"
        program = program == "./moonwarp" and shell.moonwarp
          or shell.build .. program:match "^build(.*)"
        local run = shell.run(shell.quote(program) .. rest, 200)
        assert.are.equal(0, run.status, run.err)
        local out, at = squeeze("\n" .. run.out), 1
        for line in shown:gmatch "[^\n]+" do
          at = assert(
            select(2, out:find(squeeze("\n" .. line .. "\n"), at, true)),
            line .. " in" .. out
          )
        end
      end)
    end
  end
end)

describe("the library's page", function()
  it("has examples that run", function()
    local next_block = blocks("docs/library.md", "lua")
    local ferry = mw.run(assert(load(next_block()))()).metrics.wait
    assert.is_true(ferry.n > 250 and ferry.mean > 4)
    assert.is_nil(next_block())
  end)
end)

describe("the example inputs", function()
  it("include a gun that adds a glider of five cells every 30 generations", function()
    local params = { mode = "synchronous", pattern = "examples/gun.rle" }
    assert.are.equal(36 + 3 * 5, mw.run("life", { params = params, end_time = 90 }).metrics.alive)
  end)

  it("include flyways on which strains spread", function()
    local metrics = mw.run("avian", { params = { flyways = "examples/flyways.csv" } }).metrics
    assert.are.equal(5000 + 1200 + 3000, metrics.birds)
    assert.is_true(metrics.strains_seen.mean > 4 / 3)
  end)
end)
