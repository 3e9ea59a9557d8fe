local ffi = require "ffi"
local queue = require("moonwarp").queue
local refuses = require("tests.bundled.check").refuses
local C = require("moonwarp_bindings.kernel").C

--- Pushes values with many ties, cancels every fifth, and returns the rest in order.
local function fill(q, lps)
  local expected = {}
  for i = 1, 3000 do
    local time = i % 97 == 0 and math.huge or i * 7919 % 211 / 8
    local handle = q:push(time, i, 1 + i % lps, i * 3 % (lps + 1))
    if i % 5 == 0 then
      assert(q:cancel(handle) and not q:cancel(handle))
    else
      expected[#expected + 1] = { time, i, 1 + i % lps }
    end
  end
  table.sort(expected, function(a, b) return a[1] < b[1] or a[1] == b[1] and a[2] < b[2] end)
  return expected
end

describe("mw.queue", function()
  local index = 0
  while C.mw_queue_type_at(index) ~= nil do
    local kind = C.mw_queue_type_at(index)
    local name, loose = ffi.string(kind.name), kind.order == C.MW_ORDER_LOOSE
    local lps = kind.order == C.MW_ORDER_WAVE and 1 or 9
    index = index + 1

    it(name .. " pops by time, and ties in the order pushed", function()
      local q = queue(name, { lps = lps, optimistic = loose })
      local expected = fill(q, lps)
      assert.equal(#expected, q:count())
      assert.is_true(q:memory() >= 64 * #expected)
      local popped = {}
      for i, event in ipairs(expected) do
        assert(q:minimum() == event[1] and select(2, q:peek()) == event[2])
        popped[i] = { q:pop() }
      end
      assert.same(expected, popped)
      assert.same({ 0 }, { q:count(), q:pop(), q:peek(), q:minimum() })
    end)
  end

  it("holds any value, and takes times in the past", function()
    local q, value = queue(), {}
    local first = q:push(5, value)
    assert.equal(value, select(2, q:pop()))
    assert.is_false(q:cancel(first))
    q:push(1)
    q:push(-1 / math.huge, false)
    assert.same({ 0, false, 1 }, { q:pop() })
    assert.same({ 1, nil, 1 }, { q:pop() })
  end)

  it("passes on options and settings", function()
    local options = { threshold = 4, split = false, compare = "simd", count_comparisons = true }
    local q = queue("ladder", options)
    fill(q, 1)
    assert.is_true(q:comparisons() > 3000)
    assert.equal(0, queue("ladder"):comparisons())
  end)

  it("does not keep popped events for ever", function()
    for _, q in ipairs { queue "append", queue("splay", { input_queue = "unified" }) } do
      for time = 1, 50000 do
        q:push(time)
        q:pop()
      end
      assert.is_true(q:memory() < 500000)
    end
  end)

  it("refuses a bad configuration", function()
    refuses("unknown queue 'hep'; choose from default, heap", queue, "hep")
    refuses("the name must be a string", queue, {})
    refuses("options go in a table", queue, "heap", 3)
    refuses("options need names", queue, "ladder", { "rungs=3" })
    refuses("has no option 'rung'", queue, "ladder", { rung = 3 })
    refuses("must be an integer from 1 to 64, not '2.5'", queue, "ladder", { rungs = 2.5 })
    refuses("rungs cannot be a table", queue, "ladder", { rungs = {} })
    refuses("lps must be an integer from 1", queue, "heap", { lps = 0 })
    refuses("optimistic must be a boolean", queue, "heap", { optimistic = "yes" })
    refuses("needs Time Warp", queue, "ladder-unsorted")
  end)

  it("refuses a bad call and stays as it was", function()
    local q = queue("2t-heap", { lps = 2 })
    q:push(1, "kept")
    for _, time in ipairs { -1, 0 / 0, "1" } do
      refuses("time must be a number that is not negative", q.push, q, time)
    end
    refuses("target must be an integer from 1 to 2, not 3", q.push, q, 1, nil, 3)
    refuses("sender must be an integer from 0 to 2, not 0.5", q.push, q, 1, nil, 1, 0.5)
    refuses("handle must be", q.cancel, q, nil)
    refuses("with ':'", q.pop)
    assert.equal(1, q:count())
    q:close()
    q:close()
    refuses("the queue is closed", q.pop, q)
  end)
end)
