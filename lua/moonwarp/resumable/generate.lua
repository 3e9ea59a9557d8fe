--- Writes the source of a function's twin: the same steps, joined by `goto`, with a way out and a
--- way back in at every call.
---
--- A local that a closure captures moves into a cell, `$c3` for slot 3, just as LuaJIT would open
--- an upvalue for it. Until its scope ends, every read and write of the slot goes through the cell.
---
--- A call that returns leaves its frame in `$spare` for the next one, which halves the garbage of
--- short processes. Every item of it but the function is then assigned or already nil.
local statements = require "moonwarp.resumable.statements"

local concat, literal = table.concat, statements.literal

jit.off(true, true)

local HEADER = 3 -- a frame's function, place and inner frame

--- A frame is made with room for the calls of these names, since they are likely to wait.
local WAITS = { wait = true, acquire = true, get = true, put = true, join = true }

local Writer = {}
Writer.__index = Writer

function Writer:line(format, ...)
  self.lines[#self.lines + 1] = select("#", ...) > 0 and format:format(...) or format
  self.origins[#self.lines] = self.pc
end

--- Loading a slot that is no local would hide from LuaJIT's errors which field it came from.
function Writer:may_be_local(slot)
  if not self.captured[slot] then return false end
  local variables, count = self.code.variables, 0
  for _, variable in ipairs(variables) do
    if variable.first <= self.pc and self.pc < variable.last then count = count + 1 end
  end
  return slot < count or #variables == 0
end

function Writer:load_cell(slot)
  if self.captured[slot] then self:line("if $c%d then $r%d = $c%d() end", slot, slot, slot) end
end

--- LuaJIT counts a loop only at a `goto` that is in the block of its label. The first pass after a
--- wait is kept from counting, so that a loop which always waits is compiled into the event loop's
--- trace rather than one of its own.
function Writer:go_to(pc)
  if pc == self.pc + 1 then return end
  if pc <= self.pc then
    self.has_loop = true
    self:line("if $resumed then $resumed = false goto at%d end", pc)
  end
  self:line("goto at%d", pc)
end

function Writer:suspend(site, inner)
  local values, stores = { "$self", "$twin", inner, unpack(site.variables) }, {}
  for i = 2, #values do
    stores[i - 1] = ("$frame[%d] = %s"):format(i, values[i])
  end
  for i = #values + 1, HEADER + self.room do
    values[i] = "$nil"
  end
  -- A constant in the constructor would give the table a hash part.
  self:line("if $rawequal($x, $WAITING) then $twin = %s", literal(site.place))
  self:line "if not $frame then $frame = $spare"
  self:line("if not $frame then return $x, { %s } end $spare = nil end", concat(values, ", "))
  self:line("%s return $x, $frame end", concat(stores, " "))
end

--- The statement that takes the results of a twin.
local function receive(call, expression)
  if not call.results then return ("$n, $x, $y = $take(%s)"):format(expression) end
  return concat({ "$x", "$y", unpack(call.results, 3) }, ", ") .. " = " .. expression
end

function Writer:call(step, site)
  local call, pc = step.call, self.pc
  local results = call.results
  local direct = ("%s(%s)"):format(call.callee, concat(call.arguments, ", "))
  local twin = ("$twin(%s)"):format(concat({ "false", unpack(call.arguments) }, ", "))
  self:line("$twin = $twins[%s]", call.callee)
  if step.ends then
    -- A tail call leaves no frame, except at a wait itself, whose line would be lost.
    self:line("if not $twin then return %s end", direct)
    self:line("if not $support.waits[$twin] then return %s end", twin)
  else
    local taken = results and (results[1] and concat(results, ", ") .. " = " or "") .. direct
    self:line("if not $twin then %s goto done%d end", taken or receive(call, direct), pc)
  end
  self:line("%s ::back%d::", receive(call, twin), pc)
  self:suspend(site, results and "$y" or "$y[2]")
  if step.ends then return self:line "do return $give($n, $x, $y) end" end
  for i = 1, math.min(results and #results or 0, 2) do
    self:line("%s = %s", results[i], i == 1 and "$x" or "$y")
  end
  self:line("::done%d::", pc)
end

function Writer:step(step, site)
  for _, slot in ipairs(step.reads) do
    if self:may_be_local(slot) then self:load_cell(slot) end
  end
  for _, upvalue in ipairs(step.child and step.child.upvalues or {}) do
    local slot = upvalue.slot
    if slot then self:line("$c%d = $c%d or $support.cell($r%d)", slot, slot, slot) end
  end
  for slot = step.closes or math.huge, self.code.slots - 1 do
    self:load_cell(slot)
    if self.captured[slot] then self:line("$c%d = nil", slot) end
  end
  if step.ends and not site then self:line "if $frame then $spare = $frame end" end
  if step.before then self:line(step.before) end
  if step.unless then self:line("if %s then goto at%d end", step.unless, step.skip) end
  if step.text then self:line(step.text) end
  if site then self:call(step, site) end
  for _, slot in ipairs(step.writes) do
    if self.captured[slot] then self:line("if $c%d then $c%d(true, $r%d) end", slot, slot, slot) end
  end
  if step.jump then self:go_to(step.jump) end
end

function Writer:resume(step, site)
  local loads = {}
  for i, variable in ipairs(site.variables) do
    loads[#loads + 1] = ("%s = $frame[%d]"):format(variable, HEADER + i)
    if i > self.least then loads[#loads + 1] = ("$frame[%d] = nil"):format(HEADER + i) end
  end
  self:line("if $twin == %s then %s", literal(site.place), concat(loads, " "))
  self:line("%s goto back%d end", receive(step.call, "$resume($frame[3])"), self.pc)
end

local function numbered(prefix, first, last)
  local names = {}
  for i = first, last do
    names[#names + 1] = prefix .. i
  end
  return names
end

function Writer:opening()
  local code = self.code
  local params = { "$frame", unpack(numbered("$r", 0, code.params - 1)) }
  params[#params + 1] = code.is_vararg and "..." or nil
  local locals = numbered("$r", code.params, code.slots - 1)
  for slot = 0, code.slots - 1 do
    locals[#locals + 1] = self.captured[slot] and "$c" .. slot or nil
  end
  locals[#locals + 1] = "$twin, $x, $y"
  self:line "local $self, $code, $support, $twins, $WAITING"
  self:line "local $resume, $take, $give, $beyond, $rawequal, $nil, $lineage, $spare"
  if code.upvalues[1] then
    self:line("local %s", concat(numbered("$u", 1, #code.upvalues), ", "))
  end
  self:line("return function(%s) local %s", concat(params, ", "), concat(locals, ", "))
  self.declaration = #self.lines
  self:line "if $frame then goto resume end"
  if code.is_vararg then self:line "$rest = $support.pack(...)" end
end

--- Returns a chunk that returns the twin, and for each of its lines the instruction that it stands
--- for. Names start with `$`, which is nowhere else in it.
---@param code mw.Code
---@param steps mw.Step[]
---@param sites table<integer, mw.Site>
---@param captured table<integer, true>
---@return string, integer[]
return function(code, steps, sites, captured)
  local writer = { code = code, captured = captured, lines = {}, origins = {}, pc = 1 }
  setmetatable(writer, Writer)
  local is_target, likely, others = {}, {}, {}
  writer.room, writer.least = 0, math.huge
  for pc, step in ipairs(steps) do
    is_target[step.jump or 0], is_target[step.skip or 0] = true, true
    local site = sites[pc]
    if site then
      table.insert(WAITS[site.name] and likely or others, pc)
      writer.least = math.min(writer.least, #site.names)
      writer.room = math.max(writer.room, WAITS[site.name] and #site.names or 0)
    end
  end
  writer:opening()
  for pc, step in ipairs(steps) do
    writer.pc = pc
    if is_target[pc] then writer:line("::at%d::", pc) end
    writer:step(step, sites[pc])
  end
  writer:line("::resume:: $twin = $frame[2]" .. (writer.has_loop and " $resumed = true" or ""))
  for _, list in ipairs { likely, others } do
    for _, pc in ipairs(list) do
      writer.pc = pc
      writer:resume(steps[pc], sites[pc])
    end
  end
  writer:line "$support.lost($twin) end"
  -- Each slot that is spared lets a recursion go deeper.
  local text, at = concat(writer.lines, "\n"), writer.declaration
  for _, name in ipairs { "$n", "$rest", "$resumed" } do
    if text:find("%" .. name .. "%f[%W]") then
      writer.lines[at] = writer.lines[at] .. ", " .. name
    end
  end
  return concat(writer.lines, "\n"), writer.origins
end
