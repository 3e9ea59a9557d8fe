--- For `moonwarp check` and `--timing`: listens to the JIT, to learn which of the model's lines it
--- cannot compile.
local user_code = require "moonwarp.util.user_code"
local util = require "jit.util"

local compiler = {}

--- Those that always end a trace.
local bytecodes = {
  FNEW = "creates a function; define it once, outside the handler",
  UCLO = "ends the scope of a local that a function has captured",
}

--- By "file:line", the reason.
local found = {}
--- The last two instructions that were recorded.
local caller, caller_pc, callee, callee_pc

local function note(f, pc, reason)
  local info = f and pc >= 0 and util.funcinfo(f, pc)
  if not (reason and info and info.source) or user_code.is_internal(info.source) then return end
  local path = info.source:match "^@(.*)"
  if path then found[path .. ":" .. info.currentline] = reason end
end

local names ---@type table LuaJIT's
local trace ---@type integer? the one that was recorded last

--- Notes the call at which the last trace ended, if it ended at one.
local function settle()
  local info = trace and util.traceinfo(trace)
  if not info or info.linktype ~= "stitch" then return end
  local name = names.ffnames[util.funcinfo(callee).ffid or 0]
  local reason = ("calls %s, which is interpreted"):format(
    name:find "^%l" and name or "a C function"
  )
  note(caller, caller_pc, reason)
end

local function on_record(number, f, pc)
  if number ~= trace then settle() end
  trace, caller, caller_pc, callee, callee_pc = number, callee, callee_pc, f, pc
  if pc < 0 then return end
  local at = bit.band(util.funcbc(f, pc), 0xff) * 6
  note(f, pc, bytecodes[names.bcnames:sub(at + 1, at + 6):match "%u+"])
end

--- Starts listening, if LuaJIT's table of names is installed. It does not listen for "trace": this
--- LuaJIT can crash while it looks for the function in which to report an abort.
function compiler.listen()
  local installed, vmdef = pcall(require, "jit.vmdef")
  if not installed then return end
  names = vmdef
  jit.attach(on_record, "record")
end

---@return table<string, string>
function compiler.findings()
  settle()
  return found
end

return compiler
