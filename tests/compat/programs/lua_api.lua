-- Uses every function, option and result field of Moonwarp 0.1.0. Each part takes an empty folder
-- and returns what it saw.
local mw = require "moonwarp"

local HERE = debug.getinfo(1, "S").source:match "^@(.*/)" or "./"
local POST = HERE .. "post.lua"

local parts = {}

local function quiet() end

local function write(path, text)
  local file = assert(io.open(path, "wb"))
  file:write(text)
  file:close()
  return path
end

local function run(model, options)
  options.log = options.log or quiet
  return mw.run(model, options)
end

local function answer(result)
  return { result.digest, result.events, result.time, result.reason, metrics = result.metrics }
end

local function types(values, names)
  local found = {}
  for name in names:gmatch "%S+" do
    found[name] = type(values[name])
  end
  return found
end

-- The lines that `body(lp, state)` prints in the `init` of one LP.
local function printed_by(body, state)
  local text, lines = {}, {}
  local model = mw.model {
    setup = function(world) world:add("one", 1, { state = state, init = body, on = {} }) end,
  }
  mw.run(model, { log = function(piece) text[#text + 1] = piece end })
  for line in table.concat(text):gmatch "[^\n]+" do
    lines[#lines + 1] = line
  end
  return lines
end

local function exactly(...)
  local words = { ... }
  for i, x in ipairs(words) do
    words[i] = ("%.17g"):format(x)
  end
  print(table.concat(words, " "))
end

function parts.result()
  local result =
    run(POST, { preset = "small", params = { gap = 1.5, weights = { 3, 1 } }, seed = 7 })
  result.stats = types(
    result.stats,
    [[processed rolled_back efficiency commitment_ratio rollbacks anti_messages gvt_rounds
      checkpoints coasted remote_share packets migrations lock_wait_seconds seconds
      events_per_second peak_memory counted_memory]]
  )
  local options = { threads = 2, partition = "block", queue = "heap" }
  options.queue_option = { count_comparisons = true }
  return {
    result = result,
    version = mw.version:match "^%d+%.%d+%.%d+" ~= nil,
    parallel = types(
      run(POST, options).stats,
      "workers busiest_worker_share busiest_lp busiest_lp_share edge_cut balance comparisons"
    ),
  }
end

function parts.options(folder)
  local digests = {}
  for name, options in pairs {
    plain = { engine = "sequential", threads = 1, ranks = 1, memory_limit = "256M" },
    files = { output = folder .. "/out", log = folder .. "/log", trace = folder .. "/trace" },
    timewarp = { engine = "timewarp", window = 5, checkpoint_period = 3, gvt_period = 16 },
    automatic = { threads = 2, window = "auto", checkpoint_period = "auto", gvt_period = "auto" },
    protocol = { threads = 2, gvt = "sync", cancel = "range", chaos = 3, memory_limit = 2 ^ 28 },
    defaults = { threads = 2, gvt = "async", cancel = "each", scheduler = "owned" },
    ladder = { queue = "ladder", queue_option = { threshold = 20, "bottom=heap" } },
    split = {
      queue = "ladder",
      queue_option = "heads=true",
      input_queue = "split",
      compare = "simd",
    },
    unified = { queue = "multiset", input_queue = "unified", compare = "relaxed" },
    shared = { threads = 2, scheduler = "shared", schedule_queues = 2 },
    chain = { threads = 2, scheduler = "chain", chain_size = 2 },
    block = { threads = 2, scheduler = "block", block_size = 2 },
    hybrid = { threads = 2, scheduler = "hybrid", chain_size = 2, block_size = 2 },
    bag_window = { threads = 2, scheduler = "bag", bag_window = 1 },
    bag_fraction = { threads = 2, scheduler = "bag", bag_fraction = 0.5 },
    metis = { threads = 2, partition = "metis", profile = HERE .. "../files/post.profile" },
    louvain = { threads = 2, partition = "louvain" },
    round_robin = { threads = 2, partition = "round-robin" },
    own = {
      threads = 2,
      partition = function(id, workers, lps) return (lps - id) % workers + 1 end,
    },
  } do
    digests[name] = run(POST, options).digest
  end
  return {
    digests = digests,
    log = mw.read_text(folder .. "/log"),
    stream = mw.read_text(folder .. "/out/letters.csv"),
    warmed_up = answer(run(dofile(POST), { end_time = 30, warmup = 10 })),
  }
end

function parts.handlers()
  local function model(stop)
    return mw.model {
      end_time = 10,
      setup = function(world)
        local drawn = math.random(1000)
        world:add("idle", 2, { on = {} })
        local group
        group = world:add("cell", mw.topology.grid(2, 2), {
          init = function(lp, state)
            state.timer = lp:after(2, "late")
            lp:send(lp:neighbor(lp:degree()), lp.index, "ping", lp.id)
          end,
          on = {
            late = function(lp) lp:count("late", 2) end,
            ping = function(lp, state, from)
              lp:observe("from", from)
              lp:level("index", lp.index + lp.now)
              lp:count(tostring(lp:cancel(state.timer)))
              lp:count(tostring(lp:cancel(nil) or lp:cancel(0)))
              if stop and lp.now == 3 then lp:stop() end
            end,
          },
          finish = function(lp)
            lp:count("group", group.first * 100 + group.last * 10 + group.count)
            lp:observe("drawn", drawn)
          end,
        })
      end,
    }
  end
  local ok, message = pcall(run, POST, { params = { strike = true } })
  return {
    drained = answer(run(model(false), {})),
    stopped = answer(run(model(true), {})),
    failure = { ok, message:match "post.lua:%d+", message:match "the offices are on strike" },
  }
end

function parts.ordinary_lua()
  return printed_by(function(lp)
    exactly(lp:random(), lp:random(6), lp:random(-2 ^ 53, 2 ^ 53), lp:uniform(2, 3))
    exactly(lp:triangular(0, 1, 4), lp:weighted { 1, 0, 5 })
    exactly(math.random(), math.random(10), math.random(5, 7))
    math.randomseed(42)
    exactly(math.random(), math.min(0, -1 / math.huge), math.max(0 / 0, 1), math.ceil(-0.5))
    io.write("written ", 1, "\n")
    io.stdout:write "to stdout\n"
  end)
end

function parts.samplers()
  return printed_by(function(lp)
    for _ = 1, 3 do
      exactly(lp:exponential(2), lp:normal(1, 2), lp:lognormal(0, 1), lp:weibull(2, 3))
      exactly(lp:gamma(0.5, 2), lp:gamma(4, 2), lp:geometric(0.1))
      exactly(lp:poisson(3), lp:poisson(1000), lp:binomial(20, 0.2), lp:binomial(1e6, 0.7))
    end
  end)
end

function parts.struct()
  local fields = { double = "double", float = "float", bool = "bool", list = "int32[3]" }
  for bits in ("8 16 32 64"):gmatch "%d+" do
    fields["int" .. bits], fields["uint" .. bits] = "int" .. bits, "uint" .. bits
  end
  return printed_by(function(_, s)
    print(s.bool, s.double, #s.list)
    s.double, s.float, s.bool, s.list[3] = 0.1, 0.1, true, 7
    s.int8, s.int16, s.int32, s.int64 = -128, -32768, -2147483648, -9007199254740991
    s.uint8, s.uint16, s.uint32, s.uint64 = 255, 65535, 4294967295, 9007199254740991
    exactly(s.double, s.float, s.int8, s.int16, s.int32, s.int64)
    exactly(s.uint8, s.uint16, s.uint32, s.uint64)
    for i, x in ipairs(s.list) do
      print(i, x, s.bool)
    end
  end, mw.struct(fields))
end

function parts.library(folder)
  local line = mw.fifo()
  line:push "a"
  line:push(false)
  line:push(3)
  local path =
    write(folder .. "/in.csv", "# stock\r\nName;Unit Price;n;new\r\nbolt;1,5;2;yes\r\nnut;3;4;\r\n")
  return {
    fifo = { line:size(), line:peek(), line:peek(3), line:pop(), line:pop(), line:size() },
    text = mw.read_text(path),
    csv = {
      mw.read_csv(path, {
        name = "string",
        unit_price = "number",
        n = mw.param { min = 1, integer = true },
        new = mw.param { default = false },
      }),
    },
  }
end

function parts.topology(folder)
  local t = mw.topology
  local named = write(folder .. "/named.csv", "from,to,km\nBern,Biel,34\nZug,Bern,125\n")
  local numbered = write(folder .. "/numbered.txt", "9 9\n1 2\n2 4\n")
  local graphs = {
    torus = t.torus(3, 2),
    torus8 = t.torus(3, 3, { neighbors = 8 }),
    grid = t.grid(3, 2),
    grid8 = t.grid(3, 3, { neighbors = 8 }),
    ring = t.ring(4),
    complete = t.complete(4),
    watts_strogatz = t.watts_strogatz(12, 4, 0.3),
    watts_strogatz_seeded = t.watts_strogatz(12, 4, 0.3, { seed = 5 }),
    barabasi_albert = t.barabasi_albert(12, 2),
    barabasi_albert_seeded = t.barabasi_albert(12, 2, { seed = 5 }),
    named = t.from_file(named),
    directed = t.from_file(named, { directed = true }),
    numbered = t.from_file(numbered, { header = true, ids = 0, count = 6 }),
    from_one = t.from_file(numbered, { header = false, ids = 1 }),
    sparse = t.from_file(numbered, { ids = "names" }),
  }
  local seen = {
    is = { t.is(graphs.ring), t.is {} },
    lattice = { graphs.torus:at(4, 0), graphs.grid:at(4, 1) == nil, graphs.grid:coordinates(5) },
    names = { graphs.named:name(3), graphs.named:find "Biel", graphs.sparse:find(4) },
    first = { graphs.grid:degree(2), graphs.grid:neighbor(2, 1), not graphs.grid:neighbor(2, 4) },
  }
  for name, graph in pairs(graphs) do
    local lists = {}
    for index = 1, graph.count do
      lists[index] = table.concat(graph:neighbors(index), " ")
    end
    seen[name] = table.concat(lists, "; ")
  end
  return seen
end

function parts.queue()
  local seen = {}
  for name, options in pairs {
    default = {},
    heap = { count_comparisons = true },
    ["2t-heap"] = { input_queue = "unified", compare = "strict" },
    ["fib-heap"] = {},
    ["3t-heap"] = {},
    calendar = {},
    ladder = {
      threshold = 9,
      rungs = 4,
      split = false,
      buckets = "list",
      bottom = "tree",
      heads = true,
    },
    ["2t-ladder"] = { threshold = 9, rungs = 4, split = true, sub_buckets = 4, rebucket = false },
    ["ladder-unsorted"] = { optimistic = true, threshold = 9, rungs = 4, buckets = "vector" },
    ["ladder-lockfree"] = { optimistic = true, threshold = 9, rungs = 4, buckets = "list" },
    multiset = {},
    splay = {},
    linear = {},
    loct = {
      bucket_width = 2,
      blocks = 4,
      max_blocks = 8,
      arity = 4,
      depth = 3,
      max_collisions = 9,
      tr = 0.2,
      tp = 0.1,
    },
    ["multi-list"] = {},
    append = {},
  } do
    options.lps = 3
    local queue = mw.queue(name, options)
    queue:push(2.5, "later")
    local handle = queue:push(1, "never", 2)
    queue:push(0.5, "first", 3, 1)
    local words = { tostring(queue:cancel(handle)), queue:count(), queue:minimum() }
    words[4] = table.concat({ queue:peek() }, " ")
    words[5], words[6] = table.concat({ queue:pop() }, " "), table.concat({ queue:pop() }, " ")
    words[7] = tostring(queue:pop() == nil and queue:memory() > 0)
    words[8] = tostring(queue:comparisons() > 0)
    seen[name] = table.concat(words, ", ")
    queue:close()
  end
  seen.unnamed = mw.queue():count()
  return seen
end

function parts.simulation(folder)
  local sim, seen = mw.simulation(POST, { log = quiet }), {}
  seen.stepped = { sim:step(), sim:step(2) }
  seen.now, seen.state = sim:run(4):now(), sim:state(2)
  seen.pending = { sim:pending(1, 2), #sim:pending(2), #sim:pending() }
  seen.watched = sim:watch(
    function(event, state) return event.lp == 3 and state.handled > 1 end,
    19
  )
  seen.filtered = sim:watch {
    lp = { 1, 2 },
    kind = "office",
    event = "letter",
    sender = { 3, 4, 5 },
    from = 6,
    to = 19,
    where = function(_, state) return state.handled > 0 end,
  }
  seen.back, seen.rewound = sim:back(2):now(), sim:rewind(5):result().events
  seen.emitted = sim:emitted("letters")[1]
  sim:trace { lp = 1, file = folder .. "/trace" }
  sim:run(7):trace(false)
  seen.trace = mw.read_text(folder .. "/trace")
  sim:send(1, 0.25, "letter", { from = 0, posted = 0 }):set(2, { handled = 50 })
  sim:set(3, function(state) state.handled = -1 end)
  local fork = sim:fork { threads = 2, log = quiet }
  seen.fork = answer(fork:run():result())
  fork:close()
  seen.reloaded = answer(sim:reload():reload(POST):run():result())
  seen.restarted = sim:back():rewind():run():result().digest
  sim:close()
  return seen
end

function parts.sweep(folder)
  local function brief(rows, ...)
    local lines = {}
    for i, row in ipairs(rows) do
      local words = { row.run, row.replication, row.seed, row.status, row.digest }
      for _, name in ipairs { ... } do
        words[#words + 1] = tostring(row[name])
      end
      lines[i] = table.concat(words, " ")
    end
    return lines
  end
  local grid = mw.experiment {
    model = POST,
    vary = {
      ["params.gap"] = { min = 1, max = 3, steps = 2 },
      ["options.queue"] = { "heap", "splay" },
    },
    timing = true,
    sensitivity = {
      measure = "seconds",
      lower = { ["options.queue"] = "heap" },
      than = { ["options.queue"] = "splay" },
    },
    quick = { options = { end_time = 5 } },
  }
  local settings =
    { store = folder .. "/runs.db", jobs = 1, quick = true, retry = true, progress = false }
  settings.csv, settings.json = folder .. "/runs.csv", folder .. "/runs.json"
  local rows = mw.sweep(grid, settings)
  local first = rows[1]
  local hypercube = mw.sweep({
    model = dofile(POST),
    design = "lhs",
    samples = 3,
    vary = {
      offices = { min = 2, max = 64, integer = true, log = true },
      service = { choices = { "first", "second" } },
    },
    points = { { gap = 3 }, { gap = 4 } },
    sensitivity = { measure = "delivered", higher = { gap = 3 }, than = { gap = 4 } },
  }, { progress = false })
  return {
    grid = brief(rows, "params.gap", "options.queue"),
    row = { first.reason, first.events, first.time, first.delivered, first["transit.mean"] },
    metrics = first.metrics,
    stats = { type(first.seconds), type(first.stats.seconds) },
    csv = #mw.read_csv(settings.csv, { digest = "string", ["transit.mean"] = "number" }),
    json = mw.read_text(settings.json):find(first.digest, 1, true) ~= nil,
    hypercube = brief(hypercube, "offices", "service", "gap"),
    rerun = answer(mw.sweep(HERE .. "post_grid.lua", { rerun = 3 })),
  }
end

function parts.plot(folder)
  local rows = { { t = 1, a = 2, b = 3, who = "x" }, { t = 2, a = 4, b = 9, who = "y" } }
  local csv = write(folder .. "/rows.csv", "time,lp,a\n1,1,2\n1,2,3\n2,1,4\n2,2,6\n")
  local function plot(data, name, options)
    options.output = folder .. "/" .. name
    mw.plot(data, options)
    local file = assert(io.open(options.output, "rb"))
    local text = file:read "*a"
    file:close()
    return text:match "<svg" or text:match "PNG" or text:match "Squares" or #text > 0
  end
  return {
    plot(
      { 1, 4, 9 },
      "a.txt",
      { title = "Squares", xlabel = "n", ylabel = "n n", width = 60, height = 20 }
    ),
    plot({ { 1, 2 }, { 3, 4 } }, "b.svg", { style = "points", log = "xy" }),
    plot({ x = { 1, 2 }, y = { 3, 4 } }, "c.png", { style = "steps", log = "x" }),
    plot({ fast = { 1, 4 }, slow = { 1, 2 } }, "d.txt", { style = "linespoints", log = "y" }),
    plot(rows, "e.txt", { x = "t", y = { "a", "b" }, combine = "sum", style = "bars" }),
    plot(csv, "f.txt", { y = "a", by = "lp", style = "lines" }),
    plot(csv, "g.txt", { combine = "mean" }),
  }
end

return parts
