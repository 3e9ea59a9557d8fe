-- The layering of docs/architecture.md, as the `require` and `#include` lines have it, and as the
-- linker sees it.
local shell = require "tests.support.shell"

local function files(folders, pattern)
  local found = shell.run(("find %s -name '%s' | sort"):format(folders, pattern)).out
  assert.are_not.equal("", found)
  return found:gmatch "[^\n]+"
end

local function link(graph, from, to, reason)
  graph[from] = graph[from] or {}
  if from ~= to then graph[from][to] = reason end
end

-- The reasons for the edges of one cycle, or nil.
local function find_cycle(graph)
  local depth_of, cleared, trail = {}, {}, {}
  local function visit(node)
    if depth_of[node] then return table.concat(trail, "\n", depth_of[node]) end
    if cleared[node] then return nil end
    depth_of[node] = #trail + 1
    for target, reason in pairs(graph[node] or {}) do
      trail[#trail + 1] = reason
      local cycle = visit(target)
      if cycle then return cycle end
      trail[#trail] = nil
    end
    depth_of[node], cleared[node] = nil, true
  end
  for node in pairs(graph) do
    local cycle = visit(node)
    if cycle then return cycle end
  end
end

-- Moonwarp's modules that a file requires, as it loads or later.
local function required_by(path) return shell.read(path):gmatch 'require[ (]"(moonwarp[%w_.]*)"' end

describe("the search for cycles", function()
  it("finds one only where there is one", function()
    local graph = { a = { b = "ab", c = "ac" }, b = { c = "bc" } }
    assert.is_nil(find_cycle(graph))
    graph.c = { b = "cb" }
    assert.matches("^[bc][bc]\n[bc][bc]$", find_cycle(graph))
  end)
end)

describe("the Lua package", function()
  local function graph_of(unit)
    local graph = {}
    link(graph, "moonwarp.host.workers", "moonwarp.worker", "the host has its workers load it")
    for path in files("lua", "*.lua") do
      local name = path:match("^lua/(.*)%.lua$"):gsub("/", ".")
      for target in required_by(path) do
        link(graph, unit(name), unit(target), name .. " requires " .. target)
      end
    end
    return graph
  end

  it("has no cycle between modules", function() assert.is_nil(find_cycle(graph_of(tostring))) end)

  it("has none between folders, each taken with the module of its name", function()
    local function folder(name) return name:match "^moonwarp%.[^.]+" or name end
    assert.is_nil(find_cycle(graph_of(folder)))
  end)

  for folder, allowed in pairs {
    bindings = "^moonwarp_bindings%.",
    models = "^moonwarp_models%.",
    examples = "^moonwarp_models%.",
  } do
    it("keeps its inner modules from " .. folder, function()
      for path in files(folder, "*.lua") do
        for target in required_by(path) do
          local public = target == "moonwarp" and folder ~= "bindings"
          assert.is_truthy(public or target:find(allowed), path .. " requires " .. target)
        end
      end
    end)
  end
end)

describe("the C sources", function()
  local LAYERS = { queues = 1, core = 2, bindings = 3 }

  -- The parts of queues are built on their event type, so they count as one folder with it. The
  -- public header lies below every folder of the kernel.
  local function folder_of(path) return path:match "^queues" or path:match "^(.*)/" end

  local includes = {}
  for path in files("queues core bindings", "*.[ch]") do
    for target in shell.read(path):gmatch '#include "([^"]+)"' do
      local beside = path:match "^.*/" .. target
      target = (shell.read(beside) or not shell.read(target)) and beside or target
      includes[#includes + 1] = { path, target, path .. " includes " .. target }
    end
  end

  it("include only their own layer and those below", function()
    for _, include in ipairs(includes) do
      local path, target, reason = unpack(include)
      assert.is_nil(target:find "%.%.", reason)
      assert.is_true(LAYERS[target:match "^%a+"] <= LAYERS[path:match "^%a+"], reason)
    end
  end)

  -- A file also needs the file that defines a function it calls, whichever header declares that.
  local function calls()
    local commands = require("dkjson").decode(shell.read(shell.build .. "/compile_commands.json"))
    local root, sources, objects = shell.run("pwd -P").out:gsub("\n", "/"), {}, {}
    for _, command in ipairs(commands) do
      local path = command.file:sub(#root + 1)
      if LAYERS[path:match "^%a+"] then
        objects[#objects + 1] =
          shell.quote(command.directory .. "/" .. command.command:match " %-o (%S+)")
        sources[#objects] = path
      end
    end
    local defined_in, used, index = {}, {}, 0
    for line in
      shell.run("nm --extern-only --portability " .. table.concat(objects, " ")).out:gmatch "[^\n]+"
    do
      local name, kind = line:match "^(mw_%S+) (%a)"
      if line:find "%.o:$" then
        index = index + 1
      elseif kind == "U" then
        used[#used + 1] = { sources[index], name }
      elseif kind then
        defined_in[name] = sources[index]
      end
    end
    assert.are.equal(#objects, index)
    local found = {}
    for _, use in ipairs(used) do
      local path, name = unpack(use)
      local target = defined_in[name]
      if target then
        found[#found + 1] = { path, target, ("%s uses %s of %s"):format(path, name, target) }
      end
    end
    assert.is_true(#found > 100)
    return found
  end

  local function cycle_between(unit)
    local graph = {}
    for _, needs in ipairs { includes, calls() } do
      for _, need in ipairs(needs) do
        link(graph, unit(need[1]), unit(need[2]), need[3])
      end
    end
    return find_cycle(graph)
  end

  it("have no cycle between files, each taken with its header", function()
    assert.is_nil(cycle_between(function(path) return (path:gsub("%.[ch]$", "")) end))
  end)

  it("have no cycle between folders", function() assert.is_nil(cycle_between(folder_of)) end)

  it(
    "reach an engine only through the registry, but for the schedulers and the automatic engine",
    function()
      for _, needs in ipairs { includes, calls() } do
        for _, need in ipairs(needs) do
          local path, engine = need[1], need[2]:match "^core/engine/[^/]+"
          local allowed = not need[2]:find "^core/engine/.*/"
            or folder_of(path) == engine
            or path == "core/engine/registry.c"
            or folder_of(path) == "core/engine/automatic"
            or (engine == "core/engine/timewarp" and folder_of(path) == "core/scheduler")
          assert.is_true(allowed, need[3])
        end
      end
    end
  )

  it("keep Lua out of the kernel", function()
    for path in files("queues core", "*.[ch]") do
      assert.is_nil(shell.read(path):match "#include <l[au][au][%w.]*>", path)
    end
  end)
end)
