-- The manual's links lead to files and headings that exist.
local pages = require "tests.docs.pages"

local function has_anchor(page, anchor)
  for heading in ("\n" .. page.prose):gmatch "\n#+ ([^\n]*)" do
    if heading:lower():gsub("[^%w _-]", ""):gsub(" ", "-") == anchor then return true end
  end
  return false
end

local function leads_somewhere(page, link)
  local file, anchor = link:match "^([^#]*)#?(.*)$"
  local path = file == "" and page.path or (page.path:match "^.*/" or "") .. file
  path = path:gsub("^docs/%.%./", "")
  if anchor ~= "" then return pages[path] and has_anchor(pages[path], anchor) end
  local opened = io.open(path)
  return opened and opened:close()
end

describe("the manual", function()
  for _, page in ipairs(pages) do
    it("has no broken link in " .. page.path, function()
      local broken = {}
      for link in page.prose:gsub("`[^`\n]*`", ""):gmatch "%]%(([^)%s]+)%)" do
        if not link:find "^https?:" and not leads_somewhere(page, link) then
          broken[#broken + 1] = link
        end
      end
      assert.are.same({}, broken)
    end)
  end
end)
