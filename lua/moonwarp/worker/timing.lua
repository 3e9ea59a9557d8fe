--- For `moonwarp run --timing`: charges each stretch of a worker's time to a handler, or to a part
--- of Moonwarp. The clock is read where one gives way to another, and its own cost is taken off.
local compiler = require "moonwarp.worker.compiler"
local ffi = require "ffi"
local loop = require "moonwarp.worker.loop"
local payloads = require "moonwarp.worker.payloads"
local runtime = require "moonwarp.worker.runtime"

local C = require("moonwarp_bindings.kernel").C
local context, methods, select, collectgarbage =
  runtime.context, runtime.methods, select, collectgarbage
local clock, is_coasting = C.mw_lua_nanoseconds, C.mw_is_coasting

local timing = {}

--- The accounts. Those of the handlers follow, by group and then by event.
local IDLE, KERNEL, PAYLOADS, STATE, COLLECTOR, HANDLERS = 0, 1, 2, 3, 4, 5
local ACCOUNTS = { state = STATE, collector = COLLECTOR, done = IDLE }
local MOST_ACCOUNTS = 2 ^ 22

--- The collector is run between events, where its time can be told from theirs.
local EVENTS_A_LOOK, GROWTH, LAST_RESORT_PAUSE = 256, 2, 1000

local event_count = #runtime.event_names
local by_event = #runtime.groups * event_count <= MOST_ACCOUNTS
local accounts = ffi.new(
  "struct { double nanoseconds, stretches, events; }[?]",
  HANDLERS + (by_event and #runtime.groups or 1) * event_count
)
local now = ffi.new "struct { double since, threshold; int32_t account, countdown; }"

--- Ends the current stretch, and returns its account.
local function switch(account)
  local time, before = clock(), now.account
  local ended = accounts[before]
  ended.nanoseconds, ended.stretches = ended.nanoseconds + time - now.since, ended.stretches + 1
  now.since, now.account = time, account
  return before
end

local function switch_back(account, ...)
  switch(account)
  return ...
end

local function collect_if_due()
  now.countdown = EVENTS_A_LOOK
  if collectgarbage "count" < now.threshold then return end
  switch(COLLECTOR)
  collectgarbage()
  now.threshold = collectgarbage "count" * GROWTH
  switch(KERNEL)
end

local function wrap_steps(fetch, kinds)
  return function()
    switch(KERNEL)
    now.countdown = now.countdown - 1
    if now.countdown < 0 then collect_if_due() end
    local count, handler, state, a, b, c, d = fetch()
    local account = kinds[count] and ACCOUNTS[kinds[count]] or is_coasting(context) and STATE
    if not account then
      account = HANDLERS + (by_event and context.group or 0) * event_count + context.event
      accounts[account].events = accounts[account].events + 1
    end
    switch(account)
    return count, handler, state, a, b, c, d
  end
end

local function wrap_decoders(find)
  local function decode()
    local account, decoder = switch(PAYLOADS), find()
    if decoder then return switch_back(account, decoder()) end
    return switch_back(account, select(2, runtime.codec.received()))
  end
  return function() return decode end
end

--- The method's payload follows `fixed` arguments. Only one that must be encoded is timed.
local function wrap_sends(method, fixed)
  return function(...)
    local count = select("#", ...) - fixed
    if count <= 0 or payloads.are_few_numbers(count, select(fixed + 1, ...)) then
      return method(...)
    end
    local account = switch(PAYLOADS)
    return switch_back(account, method(...))
  end
end

--- What a reading of the clock adds to a stretch: the least of several trials.
local function overhead()
  local least = math.huge
  for _ = 1, 10 do
    local began = clock()
    for _ = 1, 2000 do
      switch(IDLE)
    end
    least = math.min(least, (clock() - began) / 2000)
  end
  return least
end

--- Call between initialising and running.
function timing.start()
  methods.send, methods.after = wrap_sends(methods.send, 4), wrap_sends(methods.after, 3)
  loop.observe(wrap_steps, wrap_decoders)
  collectgarbage("setpause", LAST_RESORT_PAUSE)
  collectgarbage()
  now.threshold = collectgarbage "count" * GROWTH
  jit.flush()
  compiler.listen()
end

---@class mw.WorkerTiming times are in seconds
---@field parts table<"kernel"|"payloads"|"state"|"collector", number>
---@field handlers { kind: string, event: string, count: integer, seconds: number }[]
---@field uncompiled table<string, string> the reason, by "file:line"

---@return mw.WorkerTiming
function timing.report()
  local uncompiled, each = compiler.findings(), overhead()
  local function seconds(account)
    return math.max(accounts[account].nanoseconds - accounts[account].stretches * each, 0) / 1e9
  end
  local handlers = {}
  for account = HANDLERS, ffi.sizeof(accounts) / ffi.sizeof(accounts[0]) - 1 do
    local group, event =
      math.floor((account - HANDLERS) / event_count), (account - HANDLERS) % event_count
    if accounts[account].events > 0 then
      handlers[#handlers + 1] = {
        kind = by_event and runtime.groups[group + 1].kind or "any",
        event = runtime.event_names[event + 1],
        count = accounts[account].events,
        seconds = seconds(account),
      }
    end
  end
  local parts = {
    kernel = seconds(KERNEL),
    payloads = seconds(PAYLOADS),
    state = seconds(STATE),
    collector = seconds(COLLECTOR),
  }
  return { parts = parts, handlers = handlers, uncompiled = uncompiled }
end

return timing
