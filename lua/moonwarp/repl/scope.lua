--- Compiles what is typed at the prompt, so that a `local` lasts from one entry to the next.
---
--- An entry is compiled inside a declaration of the earlier locals that it names, and joined to
--- their upvalues. It ends by making a closure for each of its words, and a closure that has an
--- upvalue has caught a local.

---@class mw.Scope
---@field cells table<string, function> for each local, a function with that as its only upvalue
local Scope = {}
Scope.__index = Scope

Scope.KEYWORDS = {}
for word in
  ([[and break do else elseif end false for function goto if in local nil not or repeat
  return then true until while]]):gmatch "%a+"
do
  Scope.KEYWORDS[word] = true
end

local KEEP = "keep_locals_"

---@return mw.Scope
function Scope.new() return setmetatable({ cells = {} }, Scope) end

--- The value of a local or a global.
---@param name string
---@return any
function Scope:get(name)
  if self.cells[name] then return self.cells[name]() end
  return rawget(_G, name)
end

local function words_of(code)
  local words, seen = {}, {}
  for word in code:gmatch "[%a_\128-\255][%w_\128-\255]*" do
    if not seen[word] and not Scope.KEYWORDS[word] then words[#words + 1] = word end
    seen[word] = true
  end
  return words
end

---@private
function Scope:link(code, ending)
  local known, closures = { KEEP }, {}
  for i, word in ipairs(words_of(code)) do
    known[#known + 1] = self.cells[word] and word
    closures[i] = ("function() return %s end"):format(word)
  end
  local keep = ending and ("%s{ %s }"):format(KEEP, table.concat(closures, ", ")) or ""
  local source = ("local %s = ... return function(...) %s\n%s end"):format(
    table.concat(known, ", "),
    code,
    ending and "do " .. keep .. " end" or ""
  )
  local outer, problem = loadstring(source, "=prompt", "t")
  if not outer then return nil, problem end
  local entry = outer(function(caught)
    for _, cell in ipairs(caught) do
      local name = debug.getupvalue(cell, 1)
      if name then self.cells[name] = cell end
    end
  end)
  for i = 1, debug.getinfo(entry, "u").nups do
    local cell = self.cells[debug.getupvalue(entry, i)]
    if cell then debug.upvaluejoin(entry, i, cell, 1) end
  end
  return entry
end

--- The entry as a function, which returns its values if it is an expression. Otherwise nil, what is
--- wrong, and whether more lines could mend that.
---@param code string
---@return function?, string?, boolean?
function Scope:compile(code)
  local expression = "return " .. code:gsub("^%s*=", "")
  local valid, unfinished = loadstring(expression, "=prompt", "t")
  if valid then return self:link(expression, false) end
  local statement, problem = loadstring(code, "=prompt", "t")
  if not statement then
    ---@cast problem -?
    ---@cast unfinished -?
    return nil, problem, (problem:find "'<eof>'$" or unfinished:find "'<eof>'$") ~= nil
  end
  -- Nothing can follow a `return`.
  return self:link(code, loadstring(code .. "\ndo end") ~= nil)
end

return Scope
