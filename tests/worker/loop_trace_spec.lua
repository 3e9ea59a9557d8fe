local loop_trace = require "moonwarp.worker.loop_trace"
local util = require "jit.util"

describe("a loop's trace", function()
  --- A new prototype each time, and so one without traces.
  local function new_loop()
    return assert(
      loadstring "return function(n) while true do if n == 0 then return end n = n - 1 end end"
    )()
  end

  local function trace_of(loop)
    local number = bit.rshift(util.funcbc(loop, 1), 16)
    local info = util.traceinfo(number)
    return info and info.linktype, number
  end

  --- Calls without a loop of its own in the JIT, which would take the callee into its trace.
  local function call_often(loop, passes)
    for _ = 1, 1000 do
      loop(passes)
    end
  end
  jit.off(call_often)

  it("is made again if it was recorded on the last pass", function()
    local loop = new_loop()
    call_often(loop, 0)
    loop_trace.drop_if_ending(loop)
    loop(1e5)
    assert.equal("loop", (trace_of(loop)))
  end)

  it("is kept if it loops", function()
    local loop = new_loop()
    loop_trace.drop_if_ending(loop)
    loop(1e5)
    local before = { trace_of(loop) }
    loop_trace.drop_if_ending(loop)
    assert.equal("loop", before[1])
    assert.same(before, { trace_of(loop) })
  end)
end)
