-- The transcripts in the pages on the prompt and on checking are true.
local shell = require "tests.support.shell"

-- Runs a page's first command beside its model, and returns the output and what the page shows.
-- With a heading, it is the first after that.
local function follow(page, make_input, heading)
  local text, folder = shell.read(page):match((heading or "") .. ".*"), shell.scratch "page"
  local name, source = text:match "```lua\n%-%- (%S+)\n(.-)```"
  local words, shown = text:match "```console\n%$ moonwarp ([^\n]*)\n(.-)```"
  local line = ("mkdir %s && cd %s && cp %s %s && %s %s < %s"):format(
    folder,
    folder,
    shell.write("model", source),
    name,
    shell.quote(shell.moonwarp),
    words,
    shell.write("input", make_input(shown))
  )
  return shown, shell.run(line).out
end

describe("the manual", function()
  it("shows what the prompt prints", function()
    assert.equal(follow("docs/repl.md", function(shown)
      local entries = {}
      for entry in ("\n" .. shown):gmatch "\n> ([^\n]*)" do
        entries[#entries + 1] = ("print(%q)\n%s\n"):format("> " .. entry, entry)
      end
      return table.concat(entries)
    end))
  end)

  it("shows what a check prints", function()
    assert.equal(follow("docs/checking.md", function() return "" end))
    assert.equal(follow("docs/checking.md", function() return "" end, "## What a model could gain"))
  end)
end)
