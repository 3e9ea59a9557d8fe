-- The SQLite file that holds finished runs, and the description of the latest experiment that
-- used it. Runs are never deleted: a run belongs to an experiment if its configuration (a hash of
-- the model and the settings) and its seed are the experiment's.

local axes = require "moonwarp.experiment.axes"
local errors = require "moonwarp.util.errors"
local json = require "moonwarp.util.json"
local sqlite = require "moonwarp_bindings.sqlite"

local APPLICATION_ID = 0x4D575250 -- "MWRP"
local SCHEMA_VERSION = 1
local SCHEMA = [[
CREATE TABLE IF NOT EXISTS experiment (id INTEGER PRIMARY KEY CHECK (id = 1), description TEXT);
CREATE TABLE IF NOT EXISTS runs (
  id INTEGER PRIMARY KEY,
  configuration TEXT NOT NULL,
  seed INTEGER NOT NULL,
  model TEXT NOT NULL,
  model_hash TEXT NOT NULL,
  version TEXT NOT NULL,
  params TEXT NOT NULL,
  options TEXT NOT NULL,
  status TEXT NOT NULL,
  error TEXT,
  reason TEXT,
  digest TEXT,
  finished TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
  UNIQUE (configuration, seed)
);
CREATE TABLE IF NOT EXISTS measures (
  run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
  section TEXT NOT NULL,
  name TEXT NOT NULL,
  field TEXT NOT NULL,
  value,
  PRIMARY KEY (run, section, name, field)
) WITHOUT ROWID;
]]

---@class mw.Measure
---@field section "result"|"metrics"|"stats"
---@field name string
---@field field string such as "mean", or empty
---@field value number|string
---@field column? string once a dataset has named it

---@class mw.Outcome
---@field status "ok"|"failed"
---@field error? string
---@field reason? string
---@field digest? string
---@field measures? mw.Measure[]

---@class mw.StoredRun: mw.Outcome without its measures
---@field id integer
---@field version string

---@class mw.Store
---@field private database mw.Database
local Store = {}
Store.__index = Store

--- Refuses to touch a database that is not a store of this version.
---@param database mw.Database
---@param path string?
---@param writing boolean
---@return boolean empty
local function identify(database, path, writing)
  if #database:query "SELECT 1 FROM sqlite_master LIMIT 1" == 0 and writing then return true end
  local version = database:query("PRAGMA user_version")[1].user_version
  if database:query("PRAGMA application_id")[1].application_id ~= APPLICATION_ID then
    error(path .. " is not a Moonwarp store", 0)
  elseif version ~= SCHEMA_VERSION then
    local message = "%s has store format %d, and this Moonwarp reads format %d"
    error(message:format(path, version, SCHEMA_VERSION), 0)
  end
  return false
end

--- With a write-ahead log a commit needs no flush, and neither a kill nor a power cut corrupts.
--- SQLite keeps its slower journal if it cannot have one, or if another process is writing just
--- now, which it does not wait for. That journal needs its flushes.
---@param database mw.Database
---@param empty boolean
local function start_writing(database, empty)
  local asked, rows = pcall(database.query, database, "PRAGMA journal_mode = WAL")
  if asked and rows[1].journal_mode == "wal" then database:execute "PRAGMA synchronous = NORMAL" end
  database:execute "PRAGMA foreign_keys = 1"
  if not empty then return end
  database:transaction(function()
    local marks = "PRAGMA application_id = %d; PRAGMA user_version = %d;"
    database:execute(SCHEMA .. marks:format(APPLICATION_ID, SCHEMA_VERSION))
  end)
end

local store = {}

--- Calls `body` with the open store, closes it whatever happens, and returns what `body` did.
---@generic T
---@param path string? nil for a store in memory
---@param writing boolean
---@param body fun(store: mw.Store): T
---@return T
function store.with(path, writing, body)
  local opened, database = pcall(
    function()
      return writing and sqlite.open(path, true, errors.fail)
        or sqlite.open_to_read(assert(path), errors.fail)
    end
  )
  if not opened then errors.usage("%s", database) end
  local known, empty = pcall(identify, database, path, writing)
  if not known then
    database:close()
    errors.usage("%s", empty)
  end
  local ok, result = pcall(function()
    if writing then start_writing(database, empty) end
    return body(setmetatable({ database = database }, Store))
  end)
  -- A finished store is one file that can be read where nothing may be written. This is refused
  -- while someone else has it open, which does no harm.
  if writing then
    pcall(database.execute, database, "PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")
  end
  database:close()
  if not ok then error(result, 0) end
  return result
end

---@param description mw.Study
function Store:describe(description)
  self.database:query("REPLACE INTO experiment VALUES (1, ?)", json.encode(description))
end

---@return mw.Study?
function Store:description()
  local row = self.database:query("SELECT description FROM experiment")[1]
  return row and require("dkjson").decode(row.description, 1, nil, nil, nil)
end

---@param settings table<string, any>
---@return string
local function settings_json(settings)
  local plain = {}
  for name, value in pairs(settings) do
    plain[name] = type(value) == "table" and pcall(json.encode, value) and value
      or axes.label(value)
  end
  return json.encode(plain)
end

--- A measure that the run already has stays as it is.
---@param database mw.Database
---@param id integer
---@param measures mw.Measure[]
local function add_measures(database, id, measures)
  for _, m in ipairs(measures) do
    local sql = "INSERT OR IGNORE INTO measures VALUES (?, ?, ?, ?, ?)"
    database:query(sql, id, m.section, m.name, m.field, m.value)
  end
end

--- Gives a stored run the measures that it lacks, from a repeat of it.
---@param id integer
---@param measures mw.Measure[]
function Store:supplement(id, measures)
  self.database:transaction(function() add_measures(self.database, id, measures) end)
end

--- Commits one run, in place of an earlier attempt at it.
---@param description mw.Study
---@param job mw.Job
---@param outcome mw.Outcome
function Store:record(description, job, outcome)
  local database = self.database
  database:transaction(function()
    database:query(
      [[REPLACE INTO runs (configuration, seed, model, model_hash, version, params, options, status,
        error, reason, digest) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)]],
      job.setup.configuration,
      job.seed,
      description.model,
      description.model_hash,
      description.version,
      settings_json(job.setup.all_params),
      settings_json(job.setup.options),
      outcome.status,
      outcome.error,
      outcome.reason,
      outcome.digest
    )
    local id = database:query("SELECT last_insert_rowid() AS id")[1].id
    add_measures(database, id, outcome.measures or {})
  end)
end

---@param configuration string
---@param seed integer
---@return mw.StoredRun?
function Store:find(configuration, seed)
  local sql = [[SELECT id, version, status, error, reason, digest FROM runs
    WHERE configuration = ? AND seed = ?]]
  return self.database:query(sql, configuration, seed)[1]
end

---@param id integer
---@return mw.Measure[]
function Store:measures(id)
  local sql = "SELECT section, name, field, value FROM measures WHERE run = ?"
  local measures = self.database:query(sql, id)
  for _, measure in ipairs(measures) do
    measure.value = measure.value or (0 / 0)
  end
  return measures
end

--- How many runs came from another model or an earlier state of this one or, for a timing study,
--- from another version.
---@param description mw.Study
---@return integer
function Store:count_foreign(description)
  local sql = "SELECT count(*) AS n FROM runs WHERE model_hash <> ? OR version <> ?"
  local version = description.timing and description.version or nil -- NULL differs from nothing
  return self.database:query(sql, description.model_hash, version)[1].n
end

return store
