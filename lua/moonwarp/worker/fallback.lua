--- A worker's part of the fallback: the snapshot in memory to which a run in legs goes back when a
--- leg overshoots, and through which LPs move.
local hidden_state = require "moonwarp.worker.hidden_state"
local posix = require "moonwarp_bindings.posix"
local runtime = require "moonwarp.worker.runtime"
local saving = require "moonwarp.worker.saving"

local C = require("moonwarp_bindings.kernel").C

local fallback = {}

local SHARE_OF_MEMORY = 1 / 4
local TOO_LARGE = "handlers have changed a large table of setup's that was in no LP's state"

local own ---@type mw.Descriptors?
local put_back ---@type fun(restore_states: fun()): boolean

--- A worker whose LPs are those of its own part opens no other.
local function parts_of(request)
  local files = request.files or {}
  for i = #files + 1, request.count do
    ---@cast own -?
    files[i] = own.list()[1]
  end
  return { files = files, token = 1, count = request.count, is_own = true }
end

---@param request { count: integer, sharing: integer } `sharing` threads of the rank have LPs
---@return { file: integer, problem?: string }
function fallback.write(request)
  own = own or posix.memory_files(1)
  if not own then return { problem = "there are too many open files" } end
  local parts, limit = parts_of(request), tonumber(C.mw_memory_limit(runtime.context))
  parts.most_bytes = math.floor(limit * SHARE_OF_MEMORY / request.sharing)
  local reply = saving.save { parts = parts, only_lps = true } ---@type table
  put_back = hidden_state.keep()
  reply.file = own.list()[1]
  return reply
end

---@param request { count: integer, files?: integer[] } `files` has every worker's, on one rank
---@return { problem: string }?
function fallback.read(request)
  local states = runtime.states
  for id in runtime.next, states do
    states[id] = nil
  end
  if runtime.processes then runtime.processes.forget() end
  local reply
  local is_whole = put_back(function() reply = saving.load { parts = parts_of(request) } end)
  return reply or not is_whole and { problem = TOO_LARGE } or nil
end

return fallback
