--- A worker's part of the fallback: the snapshot in memory to which a run in legs goes back when a
--- leg overshoots, and through which LPs move.
local posix = require "moonwarp_bindings.posix"
local runtime = require "moonwarp.worker.runtime"
local saving = require "moonwarp.worker.saving"

local fallback = {}

local own ---@type mw.Descriptors?

--- A worker whose LPs are those of its own part opens no other.
local function parts_of(request)
  local files = request.files or {}
  for i = #files + 1, request.count do
    files[i] = own.list()[1]
  end
  return { files = files, token = 1, count = request.count, most_bytes = request.most_bytes }
end

---@param request { count: integer, most_bytes?: integer }
---@return { file: integer, problem?: string }
function fallback.write(request)
  own = own or posix.memory_files(1)
  if not own then return { problem = "there are too many open files" } end
  local reply = saving.save { parts = parts_of(request), only_lps = true }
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
  return saving.load { parts = parts_of(request) }
end

return fallback
