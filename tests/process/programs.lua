-- Seeded random programs that wait at every kind of place. Each is a chunk that takes `wait` and
-- `log`, and returns its main function. All of them end, though some with an error.
local Program = {}
Program.__index = Program

function Program:random(n)
  self.state = self.state * 48271 % 2147483647
  return math.floor(self.state / 7) % n + 1
end

function Program:pick(list) return list[self:random(#list)] end

-- Few names, so that they shadow one another.
function Program:declare()
  local name = self:pick { "a", "b", "c", "d", "e", "_x", "_r1" }
  table.insert(self.names, name)
  return name
end

local EXPRESSIONS = {
  "V",
  "V",
  "V",
  "N",
  "wait(E)",
  "wait(E)",
  "(E + E)",
  "(E - N)",
  "(N - E)",
  "(E * E % 97)",
  "(-(E))",
  "(E / 4)",
  "(2 ^ (E % 3))",
  "(C and E or E)",
  "#(E .. 's' .. E)",
  "select('#', L)",
  "(F(L) or 0)",
  "object:add(E)",
  "object.total",
  "#{ L }",
  "({ k = E, 5, E })[2]",
  "({ E, k = 1, L })[1]",
  "({ [1] = E, [2.5] = 3, L })[2.5]",
  "math.max(E, E)",
  "(select(2, pcall(F, L)) == 1 and 1 or 2)",
  "shared",
  "(first(L) or 1)",
  "(V or E)",
  "tonumber(3LL + 1)",
  "(E\n+\nE)",
  "#'$\\0\\n\"'",
} -- stylua: ignore
local CONDITIONS = {
  "E < E",
  "E <= E",
  "E > N",
  "E >= E",
  "E == E",
  "E ~= N",
  "not (C)",
  "(C and C)",
  "(C or C)",
  "wait(E) ~= nil",
  "V == 's'",
  "not (E < 0 / 0)",
  "(V)",
} -- stylua: ignore
local LISTS =
  { "E", "E, E", "E, wait(L)", "wait(L)", "wait()", "F(L)", "R", "E, R", "E, E, E, E, R" }
local STATEMENTS = {
  "log(L)",
  "log(L)",
  "V = E",
  "V, V = E, E",
  "local D = E",
  "shared = E",
  "wait(L)",
  "log(C)",
  "object.total, V = E, E",
  "if C then B end",
  "if C then B elseif C then B else B end",
  "do B end",
  "for D = 1, E % 3 do B X end",
  "for D = 2, '1', -0.5 do B X end",
  "for D = N, 1, -4 do B end",
  "for _, D in ipairs { E, E } do B X end",
  "for D in upto(2) do B X end",
  "for D in steps, 2, 0 do B end",
  "for _, D in next, { E } do B end",
  "do local n = 0 while n < 2 and C do n = n + 1 B X end end",
  "do local n = 0 repeat n = n + 1 local z = E kept[1] = function() z = z + 1 return z end"
    .. " B until n > 1 or z > E end",
  "do local n = 0 ::G:: n = n + 1 do B end if n < 2 then goto G end end",
  "for _ = 1, 2 do do B if C then goto G end B end ::G:: end",
  "U",
  "U",
  "kept[N % 3 + 1] = function() V = V + 1 return wait(V) end",
  "log(kept[N % 3 + 1]())",
  "log(pcall(function(...) P end, L))",
  "log(xpcall(function(...) P end, caught, L))",
  "log(pcall(function(...) W Z end))",
  "if C then return L end",
  "if C then return F(L) end",
  "log(pcall(pcall, wait, L))",
  "log(recur(E % 4))",
  "do local p, q, r, s = L log(p, q, r, s) end",
} -- stylua: ignore
local FAULTS = {
  "error('plain')",
  "error({})",
  "blame(E)",
  "log(object.none.field)",
  "missing(E)",
  "object:absent(wait(1))",
  "local t = wait() log(t.x)",
  "log(E + object.none)",
  "log(E < {})",
  "log(#undefined)",
  "for _ = 1, wait() do end",
  "log(('x'):rep(wait {}))",
  "log(kept .. E)",
  "math.sqrt(wait())",
} -- stylua: ignore

function Program:scoped(vararg, write)
  local names, functions, was = #self.names, #self.functions, self.vararg
  if vararg ~= nil then self.vararg = vararg end
  local text = write()
  self.names, self.functions =
    { unpack(self.names, 1, names) }, { unpack(self.functions, 1, functions) }
  self.vararg = was
  return text
end

function Program:block(depth)
  local lines = {}
  for i = 1, self:random(3) + (depth == 0 and 3 or 0) do
    local template = depth > 2 and "log(V, wait(V))" or self:pick(STATEMENTS)
    if template == "local D = E" then
      local value = self:expand("E", depth)
      lines[i] = ("local %s = %s"):format(self:declare(), value)
    elseif template == "U" then
      lines[i] = self:definition(depth)
    else
      lines[i] = self:expand(template, depth)
    end
  end
  return table.concat(lines, ";\n")
end

function Program:definition(depth)
  self.count = self.count + 1
  local name, vararg = "f" .. self.count, self:random(2) == 1
  local text = self:scoped(vararg, function()
    local param = self:declare()
    local head = ("local function %s(%s%s) %s = %s or 1\n"):format(
      name,
      param,
      vararg and ", ..." or "",
      param,
      param
    )
    return head .. self:block(depth + 1) .. self:expand("\nreturn L end", depth + 1)
  end)
  table.insert(self.functions, name)
  return text
end

function Program:expand(template, depth)
  self.count = self.count + 1
  local label, declares = "label" .. self.count, nil
  local function part(letter)
    local deep = depth > self:random(3)
    if letter == "V" then return self:pick(self.names) end
    if letter == "N" then return self:pick { "0", "1", "2", "7", "0.5", "(-3)", "3.25" } end
    if letter == "F" then return self:pick(self.functions) end
    if letter == "G" then return label end
    if letter == "R" then return self.vararg and "..." or "wait(1, 2)" end
    if letter == "X" then return self:expand(self:pick { "", "if C then break end" }, depth + 1) end
    if letter == "Z" then return self:expand(self:pick(FAULTS), depth + 1) end
    if letter == "D" then
      declares = self:pick { "a", "b", "i" }
      return declares
    end
    if letter:find "[BPW]" then
      return self:scoped(letter ~= "B" or nil, function()
        self.names[#self.names + 1] = declares
        return "\n" .. self:block(depth + 1) .. ";\n"
      end)
    end
    local choices = letter == "E" and (deep and { "V", "N", "wait(V)" } or EXPRESSIONS)
      or letter == "C" and (deep and { "V < N" } or CONDITIONS)
      or deep and { "V", "R" }
      or LISTS
    return self:expand(self:pick(choices), depth + 1)
  end
  return (template:gsub("%f[%w](%u)%f[%W]", part))
end

local PRELUDE = [[
local wait, log = ...
local function first(x) return x end
local function blame() wait() error("blamed", 2) end
local function caught(problem) return type(problem) == "string" and "caught " .. problem end
local function steps(last, i) if i < last then return wait(i + 1) end end
local function upto(n) local i = 0
  return function() i = wait(i + 1) return i <= n and i or nil end end
local function recur(n) if not (n >= 1) then return wait(0) end return recur(n - 1) + wait(n) end
local class = {}
class.__index = class
function class:add(x) self.total = (self.total + wait(x)) % 50 return self.total end
return function(a, ...)
local shared, object = 3, setmetatable({ total = 0 }, class)
local kept = { first, first, first }
]]

return function(seed)
  local program = setmetatable({
    state = seed * 7919 % 2147483646 + 1,
    names = { "a" },
    functions = { "first", "wait" },
    count = 0,
    vararg = true,
  }, Program)
  return PRELUDE .. program:block(0) .. "\nreturn a, shared, object.total end"
end
