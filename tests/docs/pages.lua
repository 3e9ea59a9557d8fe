-- The manual's pages, each as { path, text, prose, blocks }. A block is { language, code, line }.
local shell = require "tests.support.shell"

local pages = {}

for path in shell.run("ls README.md docs/*.md").out:gmatch "[^\n]+" do
  local page, prose, block, number =
    { path = path, text = shell.read(path), blocks = {} }, {}, nil, 0
  for line in page.text:gmatch "([^\n]*)\n" do
    number = number + 1
    local language = line:match "^%s*```(%w*)"
    if language and block then
      page.blocks[#page.blocks + 1], block = block, nil
    elseif language then
      block = { language = language, code = "", line = number }
    elseif block then
      block.code = block.code .. line .. "\n"
    else
      prose[#prose + 1] = line
    end
  end
  page.prose = table.concat(prose, "\n")
  pages[#pages + 1], pages[path] = page, page
end

return pages
