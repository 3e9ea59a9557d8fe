-- The manual's references name all that the product offers.
local mw = require "moonwarp"
local pages = require "tests.docs.pages"
local shell = require "tests.support.shell"

local function set_of(text, pattern)
  local set = {}
  for word in text:gmatch(pattern) do
    set[word] = true
  end
  assert.is_truthy(next(set), pattern)
  return set
end

local function assert_names(path, names, form)
  local missing = {}
  for name in pairs(names) do
    if not pages[path].text:find(form:format((name:gsub("%p", "%%%0")))) then
      missing[#missing + 1] = name
    end
  end
  assert.are.same({}, missing)
end

describe("the manual", function()
  it(
    "lists every page in the README",
    function()
      assert_names("README.md", set_of(shell.run("ls docs/*.md").out, "[^\n]+"), "%%(%s%%)")
    end
  )

  it("has every command and option, and no other option", function()
    local commands = set_of(shell.run("ls lua/moonwarp/cli/commands").out, "(%l+)%.lua")
    assert_names("docs/cli.md", commands, "| `moonwarp %s[ `]")
    local help = shell.command({ "--help" }).out
    for command in pairs(commands) do
      help = help .. shell.command({ command, "--help" }).out
    end
    local flag = "%-%-%l[%l-]*"
    assert.are.same(set_of(help, flag), set_of(pages["docs/cli.md"].text, flag))
  end)

  it("has every export, and every field of a result", function()
    assert_names("docs/api.md", getmetatable(mw).exports, "`mw%%.%s`")
    local result = mw.run("mm1", { end_time = 1, threads = 2, partition = "block" })
    assert_names("docs/api.md", result, "`%s`")
    assert_names("docs/api.md", result.stats, "`%s`")
  end)

  it("has every function of the C header", function()
    local header = shell.read("core/moonwarp.h"):gsub("typedef void [^\n]*", "")
    assert_names("docs/c-api.md", set_of(header, "(mw_[%l_]+)%("), "`%s`")
  end)
end)
