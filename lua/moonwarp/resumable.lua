--- Functions that can be suspended into plain data, and resumed from it or from a copy.
---
--- A function's *twin* is compiled from its bytecode when it is first needed. `twin(false, ...)`
--- does what the function does, but calls the twins of the functions that it calls. When one of
--- them returns `WAITING` and a frame, so does the twin, with a frame of its own around that one.
--- `twin(frame)` goes on from there. A frame is `{ function, place, inner frame, values... }`,
--- where the place names the call and the values (see sites.lua), and the innermost frame is
--- `true`.
---
--- Whatever C or a metamethod calls is the original, and so a wait under it is the original too,
--- which can refuse.
---
--- Each worker's Lua state has its own twins.
local bytecode = require "moonwarp.resumable.bytecode"
local codes = require "moonwarp.resumable.codes"
local compile = require "moonwarp.resumable.compile"
local next = require("moonwarp.util.standard").next
local support = require "moonwarp.resumable.support"
local user_code = require "moonwarp.util.user_code"

local pcall, xpcall, rawequal, select, type = pcall, xpcall, rawequal, select, type
local upvaluejoin = debug.upvaluejoin

local resumable = {}

local WAITING = {}
resumable.WAITING = WAITING

--- The twin of each value that is called, or false if it has none and is called itself.
---@type table<any, function|false>
local twins = {}
resumable.twins = twins

local outcome, is_lasting

--- Goes on from a frame. Returns the function's results, or `WAITING` and a frame.
---@param frame table|true
local function resume(frame)
  if frame == true then return outcome() end
  return twins[frame[1]](frame)
end
resumable.resume = resume

local helpers = {}
for name, value in pairs {
  support = support,
  twins = twins,
  WAITING = WAITING,
  resume = resume,
  take = support.take,
  give = support.give,
  beyond = support.beyond,
  rawequal = rawequal,
} do
  -- The JIT takes an upvalue that is never assigned for a constant.
  helpers[name] = function() return value end
end

--- A function's sites and twin, or nil and why it cannot have them.
---@param f function in Lua
---@return mw.Lowered?, string?
function resumable.lower(f)
  local code = codes.of(f)
  if not code.lowered and not code.problem then
    local ok, result = pcall(compile, code) ---@type boolean, any
    if not ok and not result:find "^it " then error(result, 0) end
    code[ok and "lowered" or "problem"] = result
  end
  return code.lowered, code.problem
end

--- Why a function that has been called has no twin, if it would need one.
---@param f function in Lua
---@return string?
function resumable.problem(f) return codes.of(f).problem end

--- By prototype. A copy of the code gets a factory of its own: see `codes.instantiate`.
local factories = {}

--- A function that makes the twin of any closure of this one's prototype, or false.
local function make_factory(sample)
  local lowered, code = resumable.lower(sample), codes.of(sample)
  if not (lowered and lowered.code) then return false end
  local shared, joined, own = {}, {}, nil
  for i, link in ipairs(lowered.links) do
    if link == "self" then
      own = i
    elseif type(link) == "number" then
      joined[#joined + 1] = i
    elseif link ~= "spare" then
      shared[i] = helpers[link] or codes.cell(({ code = code, lineage = {} })[link])
    end
  end
  local create = bytecode.factory(lowered.code, shared)
  for i, holder in next, shared do
    upvaluejoin(create, i, holder, 1)
  end
  return function(f)
    local twin = setfenv(create(), getfenv(f))
    debug.setupvalue(twin, own --[[@as integer]], f)
    for _, i in ipairs(joined) do
      upvaluejoin(twin, i, f, lowered.links[i] --[[@as integer]])
    end
    return twin
  end
end

--- Calls `work` with the JIT off. For work that is done once, compiling the library functions that
--- it calls would take longer than running them.
---@param work function
---@return any
function resumable.interpreted(work, ...)
  local was_on = jit.status()
  jit.off()
  local ok, result = pcall(work, ...)
  if was_on then jit.on() end
  if not ok then error(result, 0) end
  return result
end

local function make_twin(f)
  local proto = codes.proto(f)
  if proto and factories[proto] == nil then
    local is_users = not user_code.is_internal(debug.getinfo(f, "S").source)
    factories[proto] = is_users and resumable.interpreted(make_factory, f)
  end
  return proto and factories[proto] and factories[proto](f) or false
end
jit.off(make_twin)

--- Weak in both, since a twin refers to its function.
local passing = setmetatable({}, { __mode = "kv" })

setmetatable(twins, {
  __index = function(_, f)
    if type(f) ~= "function" then return false end
    local twin = passing[f]
    if twin == nil then
      twin = make_twin(f)
      rawset(is_lasting(f) and twins or passing, f, twin)
    end
    return twin
  end,
})

--- Call before anything is run.
---@param give_outcome fun(): ... gives the results of the wait that is being resumed
---@param lasts fun(f: function): boolean whether a function will never be garbage
function resumable.configure(give_outcome, lasts)
  outcome, is_lasting = give_outcome, lasts
end

--- Makes a wait. `body(refuses, ...)` returns its results or, unless `refuses`, `WAITING, true`.
---@param original function calls `body(true, ...)`
---@param body function
function resumable.define_wait(original, body)
  twins[original], support.waits[body] = body, true
end

local function protected(catcher, handler, ok, ...)
  if not (ok and rawequal((...), WAITING)) then return ok, ... end
  return WAITING,
    { catcher, handler and "call 1/1 handler" or "call 1/1 ", select(2, ...), handler }
end

twins[pcall] = function(frame, ...)
  if frame then return protected(pcall, nil, pcall(resume, frame[3])) end
  local twin = twins[(...)]
  if not twin then return pcall(...) end
  return protected(pcall, nil, pcall(twin, false, select(2, ...)))
end

twins[xpcall] = function(frame, ...)
  if frame then return protected(xpcall, frame[4], xpcall(resume, frame[4], frame[3])) end
  local f, handler = ...
  local twin = twins[f]
  if not twin then return xpcall(...) end
  return protected(xpcall, handler, xpcall(twin, handler, false, select(3, ...)))
end

return resumable
