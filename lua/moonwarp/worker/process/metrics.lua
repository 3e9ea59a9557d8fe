--- The names of the metrics of a resource, store or container, by its own name. They are kept here,
--- out of the state that is saved.
local SUFFIXES = { "wait", "line", "utilization", "level", "put_wait", "put_line" }

---@type table<string, table<string, string>>
return setmetatable({}, {
  __index = function(known, name)
    local names = {}
    for _, suffix in ipairs(SUFFIXES) do
      names[suffix] = name .. "_" .. suffix
    end
    known[name] = names
    return names
  end,
})
