-- A scratch folder, the real command line, and a model whose results are known in advance.

require "moonwarp" -- which makes the bindings findable
local shell = require "tests.support.shell"

local support = {}

-- `y` is `a` plus noise that depends on the seed alone. `unused` does nothing.
support.MODEL = [[
local mw = require "moonwarp"
return mw.model {
  name = "plain",
  params = { a = 1, unused = 0, fault = "none", label = "", window = 0 },
  end_time = 2,
  setup = function(world, p)
    world:add("node", 1, {
      init = function(lp) lp:send(lp.id, 1, "go") end,
      on = {
        go = function(lp)
          if p.fault == "throw" then error("planted " .. p.label) end
          if p.fault == "crash" then os.execute "kill -KILL $PPID" end
          if p.fault == "exit" then os.exit(0) end
          while p.fault == "hang" do end
          lp:count("y", p.a + lp:random())
          lp:observe("z", p.a)
          lp:count("big", p.fault == "overflow" and 1e308 or 1)
          lp:count("big", p.fault == "overflow" and 1e308 or 1)
        end,
      },
    })
  end,
}
]]

local Folder = {}
Folder.__index = Folder

--- A new folder that holds model.lua.
function support.folder()
  local folder = setmetatable({ root = shell.scratch "sweep" }, Folder)
  assert(require("moonwarp_bindings.native").make_folder(folder.root))
  folder:write("model.lua", support.MODEL)
  return folder
end

function Folder:path(name) return self.root .. "/" .. name end

function Folder:write(name, text) shell.write_to(self:path(name), text) end

function Folder:read(name) return shell.read(self:path(name)) end

--- Writes model.lua with a handler that starts with `code`.
function Folder:model_with(code)
  local head, rest = support.MODEL:match "^(.-go = function%(lp%))(.*)$"
  self:write("model.lua", head .. " " .. code .. rest)
end

--- Writes e.lua, an experiment on model.lua.
function Folder:experiment(fields)
  self:write(
    "e.lua",
    'return require("moonwarp").experiment { model = "model.lua", ' .. fields .. " }"
  )
end

--- Runs shell commands in the folder, and returns their status, stdout and stderr.
function Folder:shell(script)
  local line = 'cd %s || exit; PATH=%s/bin:"$PATH"; %s'
  local done = shell.run(line:format(shell.quote(self.root), shell.quote(shell.build), script), 200)
  return done.status, done.out, done.err
end

--- Like `shell`, for commands that must succeed.
function Folder:run(script)
  local status, out, err = self:shell(script)
  assert(status == 0, ("%s: status %s\n%s%s"):format(script, tostring(status), out, err))
  return out, err
end

function Folder:json(name) return (assert(require("dkjson").decode(assert(self:read(name))))) end

function Folder:query(store, sql)
  local database = require("moonwarp_bindings.sqlite").open(self:path(store), false, error)
  local rows = database:query(sql)
  database:close()
  return rows
end

--- What must not depend on how or when the runs were done.
function support.answers(rows)
  local lines = {}
  for i, row in ipairs(rows) do
    lines[i] = { row.run, row.a, row.replication, row.seed, row.status, row.digest, row.y }
  end
  return lines
end

return support
