-- The SQLite binding at its edges: reused statements, empty blobs and failed transactions.
require "moonwarp" -- which makes the bindings findable
local sqlite = require "moonwarp_bindings.sqlite"

describe("a database", function()
  local database
  before_each(function()
    database = sqlite.open(nil, true, function(format, ...) error(format:format(...), 0) end)
  end)
  after_each(function() database:close() end)

  it("does not keep a value from the statement's last use", function()
    assert.are.same({ { a = 1, b = "x\0y" } }, database:query("SELECT ? a, ? b", 1, "x\0y"))
    assert.are.same({ { a = 2 } }, database:query("SELECT ? a, ? b", 2))
  end)

  it(
    "reads an empty blob, for which SQLite gives a null pointer",
    function() assert.are.same({ { a = "" } }, database:query "SELECT x'' a") end
  )

  it("reports a full disk, though SQLite has ended the transaction by itself", function()
    database:execute "CREATE TABLE t (a); PRAGMA max_page_count = 3"
    local function insert(size) database:query("INSERT INTO t VALUES (?)", ("x"):rep(size)) end
    assert.error_matches(function()
      database:transaction(function()
        insert(1)
        insert(100000)
      end)
    end, "disk is full")
    database:transaction(function() insert(2) end)
    assert.are.same({ { a = "xx" } }, database:query "SELECT a FROM t")
  end)

  it("undoes a failed transaction, names the cause and goes on", function()
    database:execute "CREATE TABLE t (a UNIQUE)"
    local function insert() database:query("INSERT INTO t VALUES (?)", 1) end
    assert.error_matches(function()
      database:transaction(function()
        insert()
        insert()
      end)
    end, "UNIQUE constraint failed")
    database:transaction(insert)
    assert.are.same({ { a = 1 } }, database:query "SELECT a FROM t")
  end)
end)
