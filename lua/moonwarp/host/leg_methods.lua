--- The methods by which a leg can run. A result's stats have `METHOD_seconds` for each. The list is
--- shared, so copy it before sorting it.

---@alias mw.Method "conservative"|"timewarp"|"sequential"

---@type mw.Method[]
return { "conservative", "timewarp", "sequential" }
