--- The names of the metrics of a resource, store or container, by its own name, so that no event
--- has to build them.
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
