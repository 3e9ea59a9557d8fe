-- The little of SQLite that a result store needs. Values reach SQL only as bound parameters.
-- The project's SQL keeps to what SQLite 3.8.2 understands.
-- A connection belongs to the process that opened it: a forked child must leave it alone.

local ffi = require "ffi"

ffi.cdef [[
int sqlite3_open_v2(const char *path, void **db, int flags, const char *vfs);
int sqlite3_close_v2(void *db);
int sqlite3_busy_timeout(void *db, int milliseconds);
int sqlite3_exec(void *db, const char *sql, void *callback, void *argument, char **message);
int sqlite3_errcode(void *db);
const char *sqlite3_errmsg(void *db);
int sqlite3_prepare_v2(void *db, const char *sql, int size, void **statement, const char **tail);
int sqlite3_bind_null(void *statement, int index);
int sqlite3_bind_double(void *statement, int index, double value);
int sqlite3_bind_text(void *statement, int index, const char *text, int size, void *destructor);
int sqlite3_step(void *statement);
int sqlite3_reset(void *statement);
int sqlite3_clear_bindings(void *statement);
int sqlite3_finalize(void *statement);
int sqlite3_column_count(void *statement);
const char *sqlite3_column_name(void *statement, int column);
int sqlite3_column_type(void *statement, int column);
double sqlite3_column_double(void *statement, int column);
const char *sqlite3_column_text(void *statement, int column);
int sqlite3_column_bytes(void *statement, int column);
]]

local found, lib = pcall(ffi.load, "libsqlite3.so.0")
if not found then error("sweeps need SQLite (the Debian package libsqlite3-0): " .. lib, 0) end

local OK, NO_MEMORY, READ_ONLY, CANNOT_OPEN, ROW, DONE = 0, 7, 8, 14, 100, 101
local NO_SUCH_FILE = 2
local INTEGER, FLOAT, NULL = 1, 2, 5
local READ_WRITE, CREATE = 2, 4
local TRANSIENT = ffi.cast("void *", -1)
local BUSY_MILLISECONDS = 30000
local PARTS = { "", "-wal", "-journal" } -- the files that hold a database's data, by suffix

---@class mw.Database
---@field package handle ffi.cdata*
---@field package name string
---@field private fail fun(format: string, ...)
---@field private statements table<string, ffi.cdata*>
---@field package copy? string a temporary file that stands in for the one named
local Database = {}
Database.__index = Database

---@private
---@return string
function Database:message() return ffi.string(lib.sqlite3_errmsg(self.handle)) end

---@package
---@param problem? string by default, that of the latest call
function Database:raise(problem) self.fail("%s: %s", self.name, problem or self:message()) end

--- Runs statements that take no values and give no rows.
---@param sql string
function Database:execute(sql)
  if lib.sqlite3_exec(self.handle, sql, nil, nil, nil) ~= OK then self:raise() end
end

--- A null pointer is how SQLite reports a lack of memory here, though also an empty blob.
---@param handle ffi.cdata*
---@param statement ffi.cdata*
---@return table<string, number|string>? row nil without memory
local function read_row(handle, statement)
  local row = {}
  for column = 0, lib.sqlite3_column_count(statement) - 1 do
    local name = lib.sqlite3_column_name(statement, column)
    if name == nil then return nil end
    name = ffi.string(name)
    local kind = lib.sqlite3_column_type(statement, column)
    if kind == INTEGER or kind == FLOAT then
      row[name] = lib.sqlite3_column_double(statement, column)
    elseif kind ~= NULL then
      local text = lib.sqlite3_column_text(statement, column)
      if text == nil and lib.sqlite3_errcode(handle) == NO_MEMORY then return nil end
      row[name] = ffi.string(text, lib.sqlite3_column_bytes(statement, column))
    end
  end
  return row
end

--- Runs one statement with a value for each `?`. Numbers go both ways as doubles, so integers are
--- exact up to 2^53. SQLite stores NaN as NULL.
---@param sql string
---@param ... number|string|nil
---@return table<string, any>[] rows of numbers and strings, as the statement has it
function Database:query(sql, ...)
  local statement = self.statements[sql]
  if not statement then
    local out = ffi.new "void *[1]"
    if lib.sqlite3_prepare_v2(self.handle, sql, #sql, out, nil) ~= OK then self:raise() end
    statement = out[0]
    self.statements[sql] = statement
  end
  lib.sqlite3_clear_bindings(statement) -- which a reset keeps
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    local status = value == nil and lib.sqlite3_bind_null(statement, i)
      or type(value) == "number" and lib.sqlite3_bind_double(statement, i, value)
      or lib.sqlite3_bind_text(statement, i, value, #value, TRANSIENT)
    if status ~= OK then self:raise() end
  end
  local rows, status = {}, lib.sqlite3_step(statement)
  while status == ROW do
    local row = read_row(self.handle, statement)
    rows[#rows + 1] = row
    status = row and lib.sqlite3_step(statement) or NO_MEMORY
  end
  -- The next call may overwrite the message. After DONE a reset has nothing left that could fail.
  local problem = status ~= DONE and (status == NO_MEMORY and "out of memory" or self:message())
  lib.sqlite3_reset(statement)
  if problem then self:raise(problem) end
  return rows
end

--- Commits everything that `body` does, or nothing if it raises.
---@param body fun()
function Database:transaction(body)
  self:query "BEGIN IMMEDIATE"
  local ok, problem = pcall(function()
    body()
    self:query "COMMIT"
  end)
  if not ok then
    pcall(self.query, self, "ROLLBACK") -- which SQLite may have done itself, as on a full disk
    error(problem, 0)
  end
end

---@param copy string
local function remove_copy(copy)
  for _, suffix in ipairs(PARTS) do
    os.remove(copy .. suffix)
  end
end

function Database:close()
  for _, statement in pairs(self.statements) do
    lib.sqlite3_finalize(statement)
  end
  lib.sqlite3_close_v2(self.handle)
  if self.copy then remove_copy(self.copy) end
  self.statements, self.handle = {}, nil
end

local sqlite = {}

---@param path string? nil for a database in memory
---@param create boolean whether a missing file is made
---@param fail fun(format: string, ...) raises the errors of SQLite
---@return mw.Database
function sqlite.open(path, create, fail)
  -- With "./" in front, no name is taken for a URI or for ":memory:".
  local file = path and (path:find "^/" and path or "./" .. path) or ":memory:"
  local out = ffi.new "void *[1]"
  local status = lib.sqlite3_open_v2(file, out, READ_WRITE + (create and CREATE or 0), nil)
  local database =
    setmetatable({ handle = out[0], name = path or file, statements = {}, fail = fail }, Database)
  if status ~= OK then
    local _, problem = pcall(database.raise, database)
    database:close()
    error(problem, 0)
  end
  lib.sqlite3_busy_timeout(database.handle, BUSY_MILLISECONDS)
  return database
end

--- Copies a file, if there is one.
---@param from string
---@param to string
local function copy_file(from, to)
  local source, problem, code = io.open(from, "rb")
  if not source and code == NO_SUCH_FILE then return end
  if not source then error(problem, 0) end
  local function check(done, why) return done or error(why, 0) end
  local target = check(io.open(to, "wb"))
  for block in source:lines(2 ^ 20) do
    check(target:write(block))
  end
  source:close()
  check(target:close())
end
jit.off(copy_file) -- a compiled `write` that fails is called again, and then seems to succeed

--- A writer that was killed leaves a log, and to read through it SQLite must write beside the file.
--- Where it may not, this opens a temporary copy of both. To open the file as immutable instead
--- would pass over all that is in the log.
---@param path string
---@param fail fun(format: string, ...)
---@return mw.Database
function sqlite.open_to_read(path, fail)
  local database = sqlite.open(path, false, fail)
  local status = lib.sqlite3_exec(database.handle, "PRAGMA schema_version", nil, nil, nil)
  if status ~= READ_ONLY and status ~= CANNOT_OPEN then return database end
  database:close()
  local original, copy = require("moonwarp_bindings.posix").real_path(path), os.tmpname()
  local copied, result = pcall(function()
    for _, suffix in ipairs(PARTS) do
      copy_file(original .. suffix, copy .. suffix)
    end
    return sqlite.open(copy, false, fail)
  end)
  if not copied then
    remove_copy(copy)
    fail("%s can be read here only from a copy, which failed: %s", path, result)
  end
  result.name, result.copy = path, copy
  return result
end

return sqlite
