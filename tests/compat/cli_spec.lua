-- The released commands, flags, names and exit statuses.
local json = require "dkjson"
local released = require "tests.compat.released"
local shell = require "tests.support.shell"

local POST, GRID = "tests/compat/programs/post.lua", "tests/compat/programs/post_grid.lua"

-- Runs the command with words that need no quotes. Each @ stands for a folder of the test's own.
local folder = shell.scratch "cli"
shell.run("mkdir " .. folder)
local function moonwarp(words)
  return shell.run(shell.quote(shell.moonwarp) .. " " .. words:gsub("@", folder):gsub("\n", " "))
end

local function set_of(text, pattern)
  local set = {}
  for word in text:gmatch(pattern) do
    set[word] = true
  end
  return set
end

local function result_of(words)
  local done = moonwarp(words)
  assert.are.equal(0, done.status, done.err)
  local result = json.decode(done.out)
  result.stats = { seconds = type(result.stats.seconds) }
  return result
end

describe("the released command line", function()
  it("keeps its commands and flags", function()
    local flags = {}
    for command in ("run repl check script sweep report profile list"):gmatch "%S+" do
      local done = moonwarp(command .. " --help")
      flags[command] = set_of(done.out:match "\nOptions:.*" or "", "%s(%-%-?%l[%l-]*)")
      flags[command].status = done.status
    end
    released.check("cli", "flags", flags)
    assert.matches("^moonwarp %d+%.%d+%.%d+", moonwarp("--version").out)
  end)

  it("keeps the names that it lists", function()
    local names = {}
    for topic in ("models queues schedulers partitioners"):gmatch "%S+" do
      names[topic] = set_of("\n" .. moonwarp("list " .. topic).out, "\n(%S+)")
    end
    released.check("cli", "names", names)
  end)

  it("keeps the bundled models' parameters, defaults and presets", function()
    for name in ("avian epidemic life mm1 pcs phold raid smmp traffic"):gmatch "%S+" do
      local model = require("moonwarp_models." .. name)
      local presets = {}
      for preset, fields in pairs(model.presets) do
        presets[preset] = { params = fields.params, end_time = fields.end_time }
      end
      released.check("cli", "model " .. name, {
        listed = set_of(moonwarp("list " .. name).out, "\n  (%S+)"),
        end_time = model.end_time,
        presets = presets,
      })
    end
  end)

  local RUN = "run " .. POST .. " gap=15e-1 strike=no weights=3,1 service=second --json "
  local WHAT = "--preset small --end-time 15 --seed 7 --warmup 1 "
  for name, how in pairs {
    files = "--engine sequential --output @/out --log @/log --trace @/trace --memory-limit 256M",
    queues = [[--queue ladder --queue-option threshold=20 --queue-option heads=true
      --input-queue unified --compare relaxed]],
    timewarp = [[--engine timewarp --threads 2 --partition metis --gvt sync --cancel range
      --window 5 --checkpoint-period 3 --gvt-period 16 --chaos 1]],
    hybrid = "--threads 2 --scheduler hybrid --schedule-queues 1 --chain-size 2 --block-size 2",
    bag_window = "--threads 2 --scheduler bag --bag-window 1",
    bag_fraction = "--threads 2 --scheduler bag --bag-fraction 0.5",
    ranks = "--ranks 2 --mpi-args '-x HOME'",
  } do
    it("runs with the flags for " .. name, function()
      if name == "ranks" and not require("tests.ranks.support").has_mpi then pending "no MPI" end
      released.check("cli", "run", result_of(RUN .. WHAT .. how))
    end)
  end

  it("profiles", function()
    local words = "profile " .. POST .. " gap=3 --preset small --end-time 15 --seed 7 --log @/log "
    local text = moonwarp(words .. "-o -").out
    released.check("cli", "profile", text)
    local path = shell.write("small.profile", text)
    released.check("cli", "run", result_of(RUN .. WHAT .. "--threads 2 --profile " .. path))
  end)

  it("sweeps and reports", function()
    local sweep = "sweep " .. GRID .. " --quick --store @/grid.db "
    local rerun = moonwarp("sweep " .. GRID .. " --quick --rerun 2")
    released.check("cli", "sweep", {
      first = moonwarp(sweep .. "--jobs 2 --csv @/rows.csv --json @/rows.json").status,
      columns = set_of(shell.read(folder .. "/rows.csv"):match "[^\n]*", "[^,]+"),
      retried = #json.decode(moonwarp(sweep .. "--retry --json").out),
      rerun = { rerun.status, rerun.out:match(("%x"):rep(16)) },
      report = moonwarp(
        "report @/grid.db --measure delivered --measure events --compare service=second"
      ).status,
      page = shell.read(folder .. "/grid.html") ~= nil,
    })
  end)

  it("gives a script its words, and the prompt its simulation", function()
    local script = shell.write("words.lua", "print(#arg, arg[1], ...)")
    local repl = shell.line {
      "repl",
      POST,
      "offices=3",
      "--seed",
      2,
      "--threads",
      2,
      "--log",
      folder .. "/log",
    }
    local typed = "print(sim:run():result().digest, type(mw.run))\nexit\n"
    released.check("cli", "interactive", {
      script = moonwarp("script " .. script .. " --seed 2").out,
      repl = shell.run(repl .. " <" .. shell.write("typed", typed)).out:match "%x+\tfunction.*",
    })
  end)

  it(
    "keeps its exit statuses",
    function()
      released.check("cli", "status", {
        check = moonwarp(
          "check " .. POST .. " gap=3 --preset small --end-time 9 --seed 2 --events 50 --threads 2"
        ).status,
        failed = moonwarp("run " .. POST .. " strike=yes").status,
        command = moonwarp("no-such-command").status,
        flag = moonwarp("run mm1 --no-such-flag").status,
        parameter = moonwarp("run mm1 no_such_parameter=1").status,
        file = moonwarp("run @/missing.lua").status,
      })
    end
  )
end)
