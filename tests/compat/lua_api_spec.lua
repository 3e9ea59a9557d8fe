-- The released Lua functions, options, result fields and module names.
local released = require "tests.compat.released"
local shell = require "tests.support.shell"

describe("the released Lua API", function()
  local parts = dofile "tests/compat/programs/lua_api.lua"
  local names = {}
  for name in pairs(parts) do
    names[#names + 1] = name
  end
  table.sort(names)

  for _, name in ipairs(names) do
    it("keeps " .. name, function()
      local folder = shell.scratch(name)
      shell.run("mkdir " .. shell.quote(folder))
      released.check("lua_api", name, parts[name](folder), name == "samplers" and pending)
    end)
  end

  -- A copy of a bundled model requires these.
  it("keeps its modules", function()
    local functions = {}
    for _, module in ipairs { "moonwarp_models.avian.flyways", "moonwarp_models.life.rle" } do
      functions[module] = {}
      for name, value in pairs(require(module)) do
        functions[module][name] = type(value)
      end
    end
    released.check("lua_api", "modules", functions)
  end)

  it("loads in plain LuaJIT", function()
    local path = shell.quote(shell.build .. "/share/lua/5.1/?.lua;;")
    local code = [[print(require("moonwarp").run("tests/compat/programs/post.lua").digest)]]
    local done = shell.run(("LUA_PATH=%s luajit -e %s"):format(path, shell.quote(code)))
    released.check("lua_api", "luajit", { status = done.status, out = done.out })
  end)
end)
