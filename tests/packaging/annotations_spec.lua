-- The LuaCATS annotations, from which an editor completes the model API, match what the package
-- does.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

-- Each class with the set of its members, and the files that declare and that use each type.
local members, declared, used = {}, {}, {}

for path in shell.run("find lua bindings/lua -name '*.lua'").out:gmatch "[^\n]+" do
  local class, class_of = nil, {}
  for line in io.lines(path) do
    local tag, rest = line:match "%-%-%-@(%l+) (.*)"
    local owner, method = line:match "^function ([%w_]+)[:.]([%w_]+)"
    if tag == "class" or tag == "alias" then
      class = rest:match "^[%w.]+"
      members[class], declared[class] = members[class] or {}, declared[class] or {}
      table.insert(declared[class], path)
    elseif tag == "field" and class then
      members[class][rest:match "^[%w_]*"] = true
    elseif class_of[owner] then
      members[class_of[owner]][method] = true
    elseif class and not line:find "^%-%-%-" then
      class_of[line:match "^local ([%w_]+) =" or ""], class = class, nil
    end
    for name in (rest or ""):gmatch "mw%.%u%w*" do
      used[name] = path
    end
  end
end

local function assert_declares(class, names)
  assert.is_truthy(next(names))
  local missing = {}
  for name in pairs(names) do
    if not members[class][name] then missing[#missing + 1] = name end
  end
  assert.are.same({}, missing, class)
end

describe("the annotations", function()
  it("declare each type that they use, once", function()
    local faults = {}
    for name, path in pairs(used) do
      if not declared[name] then faults[name] = "used in " .. path end
    end
    for name, paths in pairs(declared) do
      if #paths > 1 then faults[name] = "declared in " .. table.concat(paths, " and ") end
    end
    assert.are.same({}, faults)
  end)

  it("have every export", function() assert_declares("moonwarp", getmetatable(mw).exports) end)

  it("have every method of an LP, and every field of a result", function()
    local function list(lp)
      for name in pairs(require("moonwarp.worker.runtime").methods) do
        lp:count(name)
      end
    end
    local result = mw.run(answers.model(1, { init = list, on = {} }))
    assert.are.equal(1, result.metrics.send)
    assert_declares("mw.LP", result.metrics)
    assert_declares("mw.Result", result)
  end)

  it("lead from a model to its LPs", function()
    assert_declares("mw.ModelSpec", { setup = true })
    assert_declares("mw.World", { add = true })
    assert_declares("mw.GroupSpec", { state = true, init = true, on = true, finish = true })
  end)
end)
