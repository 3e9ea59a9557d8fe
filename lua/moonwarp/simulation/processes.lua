--- Asks an instance's workers about their processes.
local transfer = require "moonwarp.protocol.transfer"

---@class mw.FrameView
---@field file string
---@field line integer
---@field locals table<string, any>

---@class mw.ProcessView: mw.FrameView the function that waits
---@field id integer as in its events; a later process may have it again
---@field status string such as "waiting for 'teller'"
---@field callers mw.FrameView[] the nearest first

local processes = {}

---@param instance mw.Instance
---@param id integer
---@return mw.ProcessView[]
function processes.list(instance, id)
  return transfer.unpack(instance:ask(id, { module = "process", action = "list", id = id }))
end

--- The lines at which processes wait, the most crowded first; nil if there are none.
---@param instance mw.Instance
---@return { file: string, line: integer, count: integer }[]?
function processes.waiting(instance)
  local list, places = {}, {}
  for _, reply in ipairs(instance:call { module = "process", action = "waiting" }) do
    for file, counts in pairs(reply) do
      for line, count in pairs(counts) do
        local key = file .. ":" .. line
        if not places[key] then
          places[key] = { file = file, line = line, count = 0 }
          list[#list + 1] = places[key]
        end
        places[key].count = places[key].count + count
      end
    end
  end
  table.sort(list, function(a, b)
    if a.count ~= b.count then return a.count > b.count end
    if a.file ~= b.file then return a.file < b.file end
    return a.line < b.line
  end)
  return list[1] and list
end

return processes
