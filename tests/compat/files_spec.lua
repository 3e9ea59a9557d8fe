-- The sweep stores, the profile and the trace in files/, which the release wrote.
local ffi = require "ffi"
local json = require "dkjson"
local mw = require "moonwarp"
local released = require "tests.compat.released"
local shell = require "tests.support.shell"

local FILES, PROGRAMS = "tests/compat/files/", "tests/compat/programs/"
local POST = PROGRAMS .. "post.lua"
local LATER_RELEASE = "tests/experiment/later_release.lua"

local function succeed(words)
  local done = shell.command(words)
  assert.are.equal(0, done.status, done.err)
  return done.out
end

local function copy_of(name) return shell.write(name, assert(shell.read(FILES .. name))) end

ffi.cdef [[
  int compat_open(const char *path, void **database) asm("sqlite3_open");
  int compat_query(void *database, const char *sql, char ***cells, int *rows, int *columns,
                   char **error) asm("sqlite3_get_table");
  void compat_free(char **cells) asm("sqlite3_free_table");
  int compat_close(void *database) asm("sqlite3_close");
]]
local sqlite = ffi.load "libsqlite3.so.0"

-- The first column of a query's rows, as a user's own SQL would see it.
local function query(path, sql)
  local database, cells, size = ffi.new "void *[1]", ffi.new "char **[1]", ffi.new "int[2]"
  assert.are.equal(0, sqlite.compat_open(path, database))
  assert.are.equal(0, sqlite.compat_query(database[0], sql, cells, size, size + 1, nil))
  local column = {}
  for row = 1, size[0] do
    column[row] = ffi.string(cells[0][row * size[1]])
  end
  sqlite.compat_free(cells[0])
  sqlite.compat_close(database[0])
  return column
end

-- Every documented column of the first runs, and of their measures.
local function stored_runs(path, count)
  local sql = [[
    SELECT json_array(id, configuration, seed, model, model_hash, version, params, options, status,
                      error, reason, digest, finished, section, name, field, quote(value))
    FROM runs LEFT JOIN measures ON run = id WHERE id <= %d ORDER BY id, section, name, field]]
  return query(path, sql:format(count))
end

local function count_runs(path) return tonumber(query(path, "SELECT count(*) FROM runs")[1]) end

-- Asks `mw.read_csv` for the text of each column that this file has.
local function columns_of(path)
  local columns = {}
  for name in shell.read(path):match("[^\n]*"):gmatch "[^,]+" do
    columns[name] = name == "run" and "string" or mw.param { default = "" }
  end
  return columns
end

local function numbers_in(text)
  local numbers = {}
  for number in text:gmatch "%d[%d.]*%d" do
    numbers[number] = true
  end
  return numbers
end

for name, growth in pairs {
  grid = { "replications = 2", "replications = 3", runs = 8, added = 4, status = 1 },
  sobol = { "samples = 8", "samples = 10", runs = 8, added = 2, status = 0 },
} do
  describe("the released " .. name .. " store", function()
    local store
    before_each(function() store = copy_of(name .. ".sqlite") end)

    it("gives every value of every run, and its report", function()
      local rows, csv, page =
        shell.scratch "rows.json", shell.scratch "rows.csv", shell.scratch "page.html"
      local text = succeed { "report", store, "--json", rows, "--csv", csv, "--html", page }
      released.check("stores", name .. " rows", (json.decode(shell.read(rows))))
      local columns = columns_of(FILES .. name .. ".csv")
      assert.are.same(mw.read_csv(FILES .. name .. ".csv", columns), (mw.read_csv(csv, columns)))
      released.check(
        "stores",
        name .. " report",
        numbers_in((text:gsub("%S*page.html", ""))),
        pending
      )
      assert.matches("<svg", shell.read(page))
      assert.are.equal(shell.read(FILES .. name .. ".sqlite"), shell.read(store))
    end)

    it("keeps its runs, and repeats none, when a later release extends it", function()
      local before = stored_runs(store, growth.runs)
      assert.are.equal(growth.runs, count_runs(store))
      local folder = shell.scratch "experiment"
      shell.run(("mkdir %s && cp %s %s"):format(folder, POST, folder))
      local source = shell.read(PROGRAMS .. "post_" .. name .. ".lua"):gsub(growth[1], growth[2])
      local done = shell.command {
        "script",
        LATER_RELEASE,
        "sweep",
        shell.write_to(folder .. "/larger.lua", source),
        "--store",
        store,
        "--json",
      }
      assert.are.equal(growth.status, done.status, done.err)
      assert.are.same(before, stored_runs(store, growth.runs))

      local answers = {}
      for i, row in ipairs(json.decode(done.out)) do
        answers[i] = row.digest or row.status
      end
      released.check("stores", name .. " extended", answers)

      -- A model's hash covers its bytecode.
      if jit.version == "LuaJIT 2.1.0-beta3" then
        assert.are.equal(growth.runs + growth.added, count_runs(store))
      else
        assert.is_true(count_runs(store) >= growth.runs + growth.added)
      end
    end)
  end)
end

-- A bundled model that changes but keeps its answers needs a line in experiment/stable_forms.lua,
-- with the hash that a sweep's report now shows for it.
describe("the hash of a released run", function()
  it("outlasts changes to the bundled models and the library", function()
    if jit.version ~= "LuaJIT 2.1.0-beta3" then return pending "a hash covers the bytecode" end
    local script = shell.line { "script", shell.root .. "/tests/experiment/hashed_models.lua" }
    local folder, hashes, of_methods = shell.scratch "hashes", {}, {}
    local done = shell.run(("mkdir %s && cd %s && %s"):format(folder, folder, script))
    assert.are.equal(0, done.status, done.err)
    for name, hash in done.out:gmatch "(%S+)\t(%x+)" do
      local case = name:find ":" and of_methods or hashes
      case[name] = hash
    end
    released.check("stores", "hashes", hashes)
    released.check("stores", "method hashes", of_methods)
  end)
end)

describe("the released profile", function()
  local PROFILE = FILES .. "post.profile"

  -- The cuts of all the ways to halve the LPs fix the traffic between each pair of them.
  it("gives every count to the partition", function()
    local counts = {}
    for from, to, count in shell.read(PROFILE):gmatch "\n(%d+) (%d+) (%d+)" do
      counts[#counts + 1] = { from = tonumber(from), to = tonumber(to), n = tonumber(count) }
    end
    assert.is_true(#counts > 10)
    for halves = 1, 15 do
      local function worker(id) return bit.band(bit.rshift(halves, id - 1), 1) + 1 end
      local cut, loads = 0, { 0, 0 }
      for _, count in ipairs(counts) do
        if worker(count.from) ~= worker(count.to) then cut = cut + count.n end
        loads[worker(count.to)] = loads[worker(count.to)] + count.n
      end
      local options = { threads = 2, partition = worker, profile = PROFILE, log = function() end }
      local stats = mw.run(POST, options).stats
      assert.are.equal(cut, stats.edge_cut)
      assert.is_near(2 * math.max(unpack(loads)) / (loads[1] + loads[2]), stats.balance, 1e-12)
    end
  end)

  it("is replaced by an equal one", function()
    local path = copy_of "post.profile"
    shell.write_to(path, shell.read(path) .. "# older\n")
    succeed { "profile", POST, "--output", path }
    assert.are.equal(shell.read(PROFILE), shell.read(path))
  end)
end)

-- Moonwarp only writes traces. Users compare them with `diff`, so today's must be the same bytes.
describe("the released trace", function()
  for threads = 1, 2 do
    it("equals today's on " .. threads .. " threads", function()
      local path = shell.scratch "post.trace"
      succeed { "run", POST, "--end-time", 10, "--trace", path, "--threads", threads }
      assert.are.equal(shell.read(FILES .. "post.trace"), shell.read(path))
    end)
  end
end)
