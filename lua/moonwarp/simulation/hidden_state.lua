--- Asks the workers what `init` and the handlers have changed outside the LPs' states.
local next = require("moonwarp.util.standard").next
local tables = require "moonwarp.util.tables"

local hidden_state = {}

local MOST_NAMES = 5

local function changes_of(instance)
  local changed = {}
  for _, reply in ipairs(instance:call { module = "hidden_state", action = "compare" }) do
    changed = tables.merge(changed, reply)
  end
  return changed
end

--- The names of those upvalues and tables, in order. A table that any worker's LP holds is that
--- LP's to change, wherever it ran.
---@param instance mw.Instance
---@return string[]
function hidden_state.find(instance)
  local changed, names = changes_of(instance), {}
  if not next(changed) then return names end
  for _, held in ipairs(instance:call { module = "hidden_state", action = "held", of = changed }) do
    for _, number in ipairs(held) do
      changed[number] = nil
    end
  end
  for _, name in pairs(changed) do
    names[name] = true
  end
  return tables.sorted_keys(names)
end

--- Whether a snapshot would hold all that `init` and the handlers have changed, each thing in the
--- state of one LP. Only then can LPs move, and events be repeated.
---@param instance mw.Instance
---@return boolean
function hidden_state.is_absent(instance)
  if not instance.watches_hidden_state then return false end
  for _, may in ipairs(instance:call { module = "opaque_state", action = "may_have_changed" }) do
    if may then return false end
  end
  local changed = changes_of(instance)
  if not next(changed) then return true end
  local replies = instance:call { module = "hidden_state", action = "holders", of = changed }
  for number in pairs(changed) do
    local holders = 0
    for _, counts in ipairs(replies) do
      holders = holders + counts[number]
    end
    if holders ~= 1 then return false end
  end
  return true
end

--- The first few names, for a sentence.
---@param names string[]
---@return string
function hidden_state.list(names)
  local more = #names > MOST_NAMES and (" and %d more"):format(#names - MOST_NAMES) or ""
  return table.concat(names, ", ", 1, math.min(#names, MOST_NAMES)) .. more
end

---@param names string[]
---@return string
function hidden_state.warning(names)
  return (
    "init or a handler changed %s. Each worker has its own copy, and rollback does not undo that, "
    .. "so the answer may differ from a sequential run's; `moonwarp check` can tell"
  ):format(hidden_state.list(names))
end

return hidden_state
