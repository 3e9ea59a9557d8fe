--- The numbers of setup's functions enter digests, so a function that serves only as a `show` gets
--- none: adding one to a model must not change its answer.
local next = require("moonwarp.util.standard").next
local user_code = require "moonwarp.util.user_code"

jit.off(true, true)

---@param groups mw.WorkerGroup[]
---@return table<function, true>
return function(groups)
  local shows, used, seen = {}, {}, {}
  local function use(value)
    if type(value) ~= "function" or seen[value] then return end
    seen[value], used[#used + 1] = true, value
  end
  for _, group in ipairs(groups) do
    local spec = group.spec
    if spec.show then shows[spec.show] = true end
    for _, field in ipairs { "init", "process", "finish" } do
      use(spec[field])
    end
    for _, handler in next, spec.on or {} do
      use(handler)
    end
  end
  for _, f in ipairs(used) do
    shows[f] = nil
    for i = 1, user_code.user_upvalues(f) do
      use((select(2, debug.getupvalue(f, i))))
    end
  end
  return shows
end
