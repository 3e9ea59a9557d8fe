-- What the specs of snapshots share.
local answers = require "tests.support.answers"
local assert = require "luassert"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local support = { MODEL = "tests/compat/programs/depot.lua" }

-- The options that write every kind of file into a new folder, and that folder.
function support.files()
  local folder = shell.scratch "files"
  return { output = folder, log = folder .. "/log", trace = folder .. "/trace" }, folder
end

-- The contents of the folder's files, by name.
function support.contents(folder)
  local contents = {}
  for name in shell.run("ls " .. shell.quote(folder)).out:gmatch "[^\n]+" do
    contents[name] = shell.read(folder .. "/" .. name)
  end
  return contents
end

-- The result as text, and the files, of a run that is never saved.
function support.expected(model, options)
  local files, folder = support.files()
  local result = mw.run(model, answers.merge(options, files))
  return answers.text(result), support.contents(folder)
end

-- Asserts that `work` raises a message that holds each of the texts.
function support.refuses(texts, work, ...)
  local ok, problem = pcall(work, ...)
  assert.is_false(ok)
  for _, text in ipairs(type(texts) == "table" and texts or { texts }) do
    assert.matches(text, problem, 1, true)
  end
end

-- Replaces each `old` in a text file with `new`.
function support.edit(path, old, new)
  local text, count = shell.read(path):gsub(old:gsub("%p", "%%%0"), (new:gsub("%%", "%%%%")))
  assert.is_true(count > 0, old)
  shell.write_to(path, text)
end

return support
