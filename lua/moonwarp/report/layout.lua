-- What the text and the page share in laying out a table.

local layout = {}

local function is_figure(cell)
  local digits = cell:gsub("^<", ""):gsub(",(%d%d%d)", "%1")
  return tonumber(digits) ~= nil
end

--- The columns that hold anything. Those that hold only figures are aligned to the right.
---@param section mw.Section
---@return { index: integer, right: boolean, width?: integer }[] the width is the caller's to set
function layout.columns(section)
  local columns = {}
  for index = 1, #section.header do
    local filled, right = false, true
    for _, row in ipairs(section.rows) do
      filled = filled or row[index] ~= ""
      right = right and (row[index] == "" or is_figure(row[index]))
    end
    if filled then columns[#columns + 1] = { index = index, right = right } end
  end
  return columns
end

return layout
