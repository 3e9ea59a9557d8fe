--- The JIT compiles a loop by the pass in which it becomes hot. In a very short phase that may be
--- the last pass, which only returns. Every later event would then leave that trace by a side exit.
local util = require "jit.util"

local loop_trace = {}

--- Has the JIT start afresh on a function if it has compiled its loop so.
---@param f function whose first statement is `while true do`
function loop_trace.drop_if_ending(f)
  -- Until the loop is compiled its operand is a jump, which is above every trace's number.
  local trace = util.traceinfo(bit.rshift(util.funcbc(f, 1), 16))
  if trace and trace.linktype == "return" then jit.flush(f) end
end
jit.off(loop_trace.drop_if_ending)

return loop_trace
