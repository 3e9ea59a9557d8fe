--- For `moonwarp check`: listens to the JIT, to learn the model's lines that it cannot compile.
local blame = require "moonwarp.blame"
local util = require "jit.util"

local compiler = {}

local bytecodes = {
  FNEW = "creates a function; define it once, outside the handler",
  UCLO = "ends the scope of a local that a function has captured",
  TSETM = "builds a table from a call's or `...`'s many values",
  VARG = "uses `...` in a way that is not compiled",
}

--- By "file:line", the reason.
local found = {}
--- The last two instructions that were recorded.
local caller, caller_pc, callee, callee_pc

local function note(f, pc, reason)
  local info = f and pc >= 0 and util.funcinfo(f, pc)
  if not (reason and info and info.source) or blame.is_internal(info.source) then return end
  local path = info.source:match "^@(.*)"
  if path then found[path .. ":" .. info.currentline] = reason end
end

local function on_record(_, f, pc)
  caller, caller_pc, callee, callee_pc = callee, callee_pc, f, pc
end

local function on_trace(what, trace, f, pc, code, detail)
  local names = require "jit.vmdef"
  if what == "abort" and names.traceerr[code] and names.traceerr[code]:find "^NYI: bytecode" then
    local name = names.bcnames:sub(detail * 6 + 1, detail * 6 + 6):gsub(" ", "")
    note(f, pc, bytecodes[name])
  elseif what == "stop" and util.traceinfo(trace).linktype == "stitch" then
    local name = names.ffnames[util.funcinfo(callee).ffid or 0]
    note(
      caller,
      caller_pc,
      ("calls %s, which is interpreted"):format(name:find "^%l" and name or "a C function")
    )
  end
end

--- Starts listening, if LuaJIT's table of names is installed.
function compiler.listen()
  if not pcall(require, "jit.vmdef") then return end
  jit.attach(on_record, "record")
  jit.attach(on_trace, "trace")
end

---@return table<string, string>
function compiler.findings() return found end

return compiler
