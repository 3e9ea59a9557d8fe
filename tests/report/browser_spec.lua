-- The pages of a run and of a sweep, in a real browser.
local Browser = require "tests.report.browser"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local MODEL = shell.root .. "/tests/report/awkward.lua"
local AWKWARD = mw.run(MODEL, { end_time = 0 }).model

-- The texts that overlap another, or that leave the page other than in a table, which scrolls.
local MISPLACED = [[{
  const boxes = [], found = [], range = document.createRange();
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    if (!node.data.trim() || node.parentNode.closest("table, script, noscript")) continue;
    range.selectNodeContents(node);
    for (const box of range.getClientRects()) if (box.width > 5) boxes.push({ box, node });
  }
  for (const canvas of document.querySelectorAll("canvas, svg, input")) {
    boxes.push({ box: canvas.getBoundingClientRect(), node: canvas });
  }
  boxes.forEach(({ box: a, node }, i) => {
    if (a.left < 0 || a.right > innerWidth + 4) found.push(node.textContent);
    for (const { box: b, node: other } of boxes.slice(0, i)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (node !== other && across > 1 && down > 3) found.push(`${node.data} | ${other.data}`);
    }
  });
  if (document.documentElement.scrollWidth > innerWidth) found.push("the page is too wide");
  found }]]

local function write(words)
  local done = shell.command(words)
  assert.equal(0, done.status, done.err)
end

describe("in a browser,", function()
  if not Browser.is_installed() then return pending "chromium is not installed" end
  local browser
  lazy_setup(function() browser = Browser.open() end)
  lazy_teardown(function() browser:close() end)
  after_each(function() assert.same({}, browser:complaints()) end)

  local function assert_shows(selector, text)
    local texts = browser:texts(selector)
    for _, shown in ipairs(texts) do
      if shown == text then return end
    end
    error(("no %s shows %s, but: %s"):format(selector, text, table.concat(texts, " | ")))
  end

  local function assert_tidy()
    for _, width in ipairs { 1280, 340 } do
      browser:resize(width, 800)
      assert.same({}, browser:evaluate(MISPLACED), width)
    end
    browser:resize(1280, 800)
    for _, selector in ipairs { ".chart .x-title", ".chart .y-title" } do
      local titles = browser:texts(selector)
      assert.equal(#browser:texts ".chart", #titles)
      assert.not_matches("\n\n", "\n" .. table.concat(titles, "\n") .. "\n")
    end
  end

  describe("a run's page", function()
    local function pictures()
      return browser:evaluate '[...document.querySelectorAll("canvas")].map((c) => c.toDataURL())'
    end

    lazy_setup(function()
      local path = shell.scratch "run.html"
      write { "run", MODEL, "metrics=50", "--warmup", 10, "--threads", 2, "--report", path }
      browser:visit(path)
    end)

    it("shows each name as it was written", function()
      assert.equal(AWKWARD:gsub("  ", " "), browser:evaluate "document.title")
      for _, selector in ipairs { "h1", "dd", "td", "figcaption", ".x-title", ".map li span" } do
        assert_shows(selector, AWKWARD)
      end
      assert_shows("h2", "Map of " .. AWKWARD)
      assert_shows("h2", "Stream rows_1.5")
    end)

    it("has titled axes and no overlap, wide or narrow", assert_tidy)

    it("changes each map with its slider, and names the LP that is pointed at", function()
      local before = pictures()
      browser:point("canvas", 1, 0.6, 0.5)
      assert.equal(AWKWARD .. " 3, 2 (LP 7): 700", browser:texts(".pointed")[1])
      browser:point("canvas", 2, 0.04, 0.04)
      assert.equal(("town %s (LP 13): %s"):format(AWKWARD, AWKWARD), browser:texts(".pointed")[2])
      for i = 1, 3 do
        browser:point("input", i, 0.25, 0.5, true)
        assert.is_true(before[i] ~= pictures()[i])
      end
      local time = tonumber(browser:texts("output")[1]:match "%d+")
      assert.near(25, time, 3)
      assert.equal(AWKWARD .. " 3, 2 (LP 7): " .. 7 * time, browser:texts(".pointed")[1])
    end)

    it("plays and pauses", function()
      local before = pictures()[1]
      browser:point("button", 1, 0.5, 0.5, true)
      assert.equal("Pause", browser:texts("button")[1])
      browser:evaluate [[new Promise((done) => new MutationObserver(() => done())
        .observe(document.querySelector("output"), { childList: true }))]]
      browser:point("button", 1, 0.5, 0.5, true)
      assert.equal("Play", browser:texts("button")[1])
      assert.is_true(before ~= pictures()[1])
    end)
  end)

  it("a map has the right values, whatever the bits that they take", function()
    local counts = { 2, 3, 11, 200, 300 }
    local model = mw.model {
      end_time = 7,
      setup = function(world)
        for _, count in ipairs(counts) do
          world:add("n" .. count, mw.topology.grid(21, 15), {
            init = function(lp) lp:after(9, "never") end,
            on = { never = function() end },
            show = function(lp) return (lp.index + math.floor(lp.now)) % count end,
          })
        end
      end,
    }
    local path = shell.scratch "bits.html"
    mw.run(model, { report = path })
    browser:visit(path)
    for i, count in ipairs(counts) do
      for _, x in ipairs { 1, 14, 21 } do
        browser:point("canvas", i, (x - 0.5) / 21, 14.5 / 15)
        local shown = browser:texts(".pointed")[i]:match ": (%d+)$"
        assert.equal((14 * 21 + x + 7) % count, tonumber(shown))
      end
    end
  end)

  for style, more in pairs { bars = "", lines = ", n = { 0.5, 0.6, 2.25, 1000 }" } do
    it(
      "a sweep's page of " .. style .. " shows each name as written, and has no overlap",
      function()
        local source = [[return require("moonwarp").experiment { name = %q, model = %q,
        replications = 2, options = { end_time = 5 },
        vary = { label = { %q, "n=100 at 2.25" }%s } }]]
        local file = shell.write("e.lua", source:format(AWKWARD, MODEL, AWKWARD, more))
        local store, path = shell.scratch "e.db", shell.scratch "sweep.html"
        write { "sweep", file, "--store", store }
        write { "report", store, "--html", path }
        browser:visit(path)
        assert_shows("h1", AWKWARD)
        assert_shows("td", AWKWARD)
        assert_shows(".y-title", AWKWARD .. ".mean (mean, 95% interval)")
        for _, name in ipairs { AWKWARD, "n=100 at 2.25" } do
          assert_shows(".legend span", (style == "lines" and "label = " or "") .. name)
        end
        if style == "lines" then assert_shows(".across span", "0.5") end
        assert_tidy()
      end
    )
  end
end)
