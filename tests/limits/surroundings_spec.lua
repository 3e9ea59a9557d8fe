-- Every command among awkward files, paths and locales, and with nowhere to write.
local support = require "tests.experiment.support"

local MODEL = [[
local mw = require "moonwarp"
return mw.model { name = "m", params = { gap = 0.5, n = mw.param { default = 2, integer = true } },
  end_time = 3, setup = function(world, p)
    local function init(lp) lp:send(lp.id, p.gap, "go") end
    world:add("a", 2, { init = init, on = { go = function(lp)
      print("café", lp.now)
      lp:emit("rows", { x = lp.now / 4 })
      lp:observe("x", p.n * lp.now)
      lp:send(3 - lp.id, p.gap, "go")
    end } })
  end }
]]

local function prepare()
  local folder = support.folder()
  folder:write("model.lua", MODEL)
  folder:experiment "vary = { gap = { 0.5, 1.5 } }, replications = 2"
  return folder
end

local function answer(text) return (assert(text:match '^{"digest".-"stats"')) end

describe("a command that cannot write", function()
  local folder = prepare()
  setup(function()
    folder:write("script.lua", "print 'text'")
    folder:run "moonwarp sweep e.lua && mkdir full && ln -s /dev/full full/rows.csv"
  end)

  local function assert_fails(line)
    local status, _, err = folder:shell(line)
    assert.is_true(status == 1 or status == 2, ("%s: status %s"):format(line, status))
    assert.matches("moonwarp: ", err)
    assert.not_matches("traceback", err)
  end

  for _, words in ipairs {
    "--version",
    "--help",
    "run --help",
    "list",
    "check model.lua",
    "report e.db",
    "run model.lua",
    "profile model.lua --log /dev/null",
    "script script.lua",
    "repl <script.lua",
    "sweep e.lua",
    "sweep e.lua --csv -",
    "sweep e.lua --rerun 1",
    "report e.db --json",
  } do
    it("says so on a full disk and a closed pipe: " .. words, function()
      assert_fails("moonwarp " .. words .. " >/dev/full")
      assert_fails("exec 3> >(:); wait $!; moonwarp " .. words .. " >&3")
    end)
  end

  for _, words in ipairs {
    "run model.lua --log",
    "run model.lua --trace",
    "run model.lua --output",
    "profile model.lua --output",
    "sweep e.lua --store",
    "sweep e.lua --csv",
    "sweep e.lua --json",
    "report e.db --csv",
    "report e.db --html",
  } do
    it("says so for " .. words, function()
      assert_fails("moonwarp " .. words .. " model.lua/below")
      if not words:find "store" then assert_fails("moonwarp " .. words .. " full/rows.csv") end
    end)
  end

  it("says so for a stream, and for a store that cannot grow", function()
    assert_fails "moonwarp run model.lua --output full"
    assert_fails "trap '' XFSZ; ulimit -f 4; moonwarp sweep e.lua --store new.db"
  end)
end)

describe("a no-break space", function()
  it("is named in code, and left alone in a string or a comment", function()
    local folder = support.folder()
    folder:write("text.lua", 'io.write "a\194\160b" --\194\160')
    assert.are.equal("a\194\160b", (folder:run "moonwarp script text.lua"))
    folder:write("code.lua", '\nlocal mw =\194\160require "moonwarp"')
    assert.matches(
      "code.lua:2: a no-break space",
      (select(3, folder:shell "moonwarp run code.lua")),
      1,
      true
    )
  end)
end)

describe("the clean answer comes from", function()
  local folder, clean = prepare(), nil
  setup(function() clean = answer(folder:run "moonwarp run model.lua --json") end)

  for name, filter in pairs {
    ["a byte-order mark"] = [[{ printf '\xef\xbb\xbf'; cat; }]],
    ["Windows line ends"] = [[sed 's/$/\r/']],
    ["UTF-16"] = "iconv -f UTF-8 -t UTF-16",
  } do
    it("a model and an experiment with " .. name, function()
      folder:run(("%s <model.lua >saved.lua; %s <e.lua >f.lua"):format(filter, filter))
      assert.are.equal(clean, answer(folder:run "moonwarp run saved.lua --json"))
      local rows = "moonwarp sweep %s --csv - | cut -d, -f1-5"
      assert.are.equal(folder:run(rows:format "e.lua"), (folder:run(rows:format "f.lua")))
    end)
  end

  it("paths with spaces and accents", function()
    folder:run [[d="mes modèles; l'été"; mkdir "$d" && cp model.lua e.lua "$d" &&
      moonwarp profile "$d/model.lua" -o "$d/é p" &&
      moonwarp sweep "$d/e.lua" --csv "$d/é.csv" && moonwarp report "$d/e.db" &&
      moonwarp run "$d/model.lua" --json --threads 2 --partition metis --profile "$d/é p" \
        --output "$d/ré sultats" --log "$d/é log" --trace "$d/é trace" >accents.json &&
      cd "$d" && test -s "ré sultats/rows.csv" -a -s "é log" -a -s "é trace" -a -s e.html]]
    assert.are.equal(clean, answer(folder:read "accents.json"))
  end)

  it("integers with an exponent", function()
    local line = "moonwarp run model.lua --json n=0.2e1 --seed 1e0 --gvt-period 1e6 --threads 2e0"
    assert.are.equal(clean, answer(folder:run(line)))
  end)

  it("a locale with decimal commas, even once a script has chosen it", function()
    folder:write(
      "comma.def",
      'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
    )
    folder:shell "mkdir locales; localedef -c -i ./comma.def locales/comma"
    folder:write(
      "commas.lua",
      [[assert(os.setlocale("", "numeric") == "comma")
        os.exit(require("moonwarp.cli").main { ... })]]
    )
    local run = "run model.lua gap=0.5 --queue loct --json --output %s --log %s/log --trace %s/t"
    folder:run("moonwarp " .. run:gsub("%%s", "points"))
    for _, command in ipairs { "moonwarp ", "moonwarp script commas.lua " } do
      local line = "LC_ALL= LOCPATH=$PWD/locales LC_NUMERIC=comma " .. command
      assert.are.equal(clean, answer(folder:run(line .. run:gsub("%%s", "commas"))))
      folder:run "diff -r points commas"
    end
  end)
end)
