-- Profiles: how many events each LP sent to each other, and the file that holds them.

local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C
local Edges = require "moonwarp.topology.edges"
local arguments = require "moonwarp.topology.arguments"
local errors = require "moonwarp.util.errors"
local fields = require "moonwarp.util.fields"
local text = require "moonwarp.util.text"

local profile = {}

local FORMAT, VERSION = "moonwarp-profile", 1
local LIMITS = { lps = arguments.MAX_NODES, events = 2 ^ 53 }

---@class mw.Profile
---@field lps integer
---@field events integer
---@field traffic ffi.cdata* a directed mw_graph *, weighted by events

--- Something for the sequential engine to count events into.
---@return ffi.cdata* counter mw_traffic *
function profile.counter()
  local counter = C.mw_traffic_create()
  if counter == nil then errors.fail "out of memory" end
  return ffi.gc(counter, C.mw_traffic_destroy)
end

---@param counter ffi.cdata* mw_traffic *
---@param lps integer
---@return mw.Profile
function profile.from_counter(counter, lps)
  local traffic, events = Edges.own(C.mw_traffic_graph(counter, lps)), 0
  for entry = 0, traffic.rows[lps] - 1 do
    events = events + traffic.weights[entry]
  end
  return { lps = lps, events = events, traffic = traffic }
end

--- Whether text starts as a profile of any version does.
---@param content string
---@return boolean
function profile.is_profile(content)
  for _, line in text.lines(content) do
    if not fields.is_blank(line) then return line:sub(1, #FORMAT) == FORMAT end
  end
  return false
end

--- The contents of a profile's file.
---@param recorded mw.Profile
---@param comment string?
---@return string
function profile.format(recorded, comment)
  local out, traffic = require("string.buffer").new(), recorded.traffic
  out:putf("%s %d\n", FORMAT, VERSION)
  if comment then out:putf("# %s\n", (comment:gsub("[%c\128-\255]", "?"))) end
  out:putf("lps %d\nevents %.0f\nfrom to count\n", recorded.lps, recorded.events)
  for node = 0, recorded.lps - 1 do
    for entry = traffic.rows[node], traffic.rows[node + 1] - 1 do
      out:putf("%d %d %.0f\n", node + 1, traffic.neighbors[entry] + 1, traffic.weights[entry])
    end
  end
  return out:tostring()
end

---@return integer?
local function whole(field, low, high)
  local value = fields.number(field)
  return arguments.is_whole(value, low, high) and value or nil
end

--- Each `take_` function reads one row into `state`, and returns any problem with it.
local function take_version(state, row)
  if row[1] ~= FORMAT or #row ~= 2 then
    return ("a profile starts with '%s %d'; `moonwarp profile` records one"):format(FORMAT, VERSION)
  elseif tonumber(row[2]) ~= VERSION then
    local message = "this is version %s of the profile format; only version %d can be read"
    return message:format(fields.excerpt(row[2]), VERSION)
  end
  state.started = true
end

local function take_heading(state, row)
  local key = row[1]
  if table.concat(row, " "):lower() == "from to count" then
    if not state.lps then return "'lps N' must come before the counts" end
    state.edges = Edges.new(nil, true)
  elseif LIMITS[key] and not state[key] then
    state[key] = #row == 2 and whole(row[2], 0, LIMITS[key])
    if not state[key] then return ("'%s' must be followed by one whole number"):format(key) end
  else
    return "expected 'lps N' and 'events N', once each, and then 'from to count'"
  end
end

local function take_count(state, row)
  local from, to = whole(row[1], 1, state.lps), whole(row[2], 1, state.lps)
  local count = #row == 3 and whole(row[3], 0, LIMITS.events)
  if not (from and to and count) then
    return ("expected two LP ids from 1 to %d and a whole count"):format(state.lps)
  end
  if count > 0 then state.edges:add(from - 1, to - 1, count) end
  state.sum = state.sum + count
end

--- Parses a profile of a model with `lps` LPs, if that is given.
---@param content string decoded text
---@param lps integer?
---@return mw.Profile? profile
---@return string? problem
function profile.parse(content, lps)
  local state = { sum = 0 }
  for number, line in text.lines(content) do
    local row, problem = { line:match "^(%d+) (%d+) (%d+)$" }, nil ---@type any, string?
    if not row[1] and not fields.is_blank(line) then
      row, problem = fields.split(line, fields.separator(line))
    end
    if row and row[1] then
      local take = state.edges and take_count or state.started and take_heading or take_version
      problem = take(state, row)
    end
    if problem then
      return nil, ("line %d (%s): %s"):format(number, fields.excerpt(line), problem)
    end
  end
  if not state.edges then return nil, "it ends before the line 'from to count'" end
  if state.events and state.events ~= state.sum then
    local message = "its counts add up to %.0f, not to its %.0f events; was it cut short?"
    return nil, message:format(state.sum, state.events)
  end
  if lps and lps ~= state.lps then
    local message = "it is a profile of %d LPs, but the model has %d; record it again"
    return nil, message:format(state.lps, lps)
  end
  return { lps = state.lps, events = state.sum, traffic = state.edges:graph(state.lps, true) }
end

---@param path string
---@param lps integer? the model's
---@return mw.Profile? profile
---@return string? message starts with the path
function profile.read(path, lps)
  local content, message = text.read(path)
  if not content then return nil, message end
  local parsed, problem = profile.parse(content, lps)
  if not parsed then return nil, ("%s: %s"):format(path, problem) end
  return parsed
end

return profile
