-- The checks that every kind of installation must pass. Each takes a sandbox and the installation's
-- prefix within it.
local assert = require "luassert"
local json = require "dkjson"
local ranks = require "tests.ranks.support"

local installed = { has_mpi = ranks.has_mpi }

local arguments = " run phold --end-time 5 --json"

-- What the build tree answers, sequentially.
local function expected_digest(box)
  return json.decode((box:run('"$BUILD/bin/moonwarp"' .. arguments))).digest
end

function installed.runs_from_command(box, prefix)
  local command = ("'%s/bin/moonwarp'"):format(prefix)
  local result = json.decode((box:run(command .. arguments .. " --threads 2")))
  assert.equal(expected_digest(box), result.digest)
  assert.is_true(result.stats.gvt_rounds > 0)
  for _, listing in ipairs { " --help", " list models" } do
    assert.equal(box:run('"$BUILD/bin/moonwarp"' .. listing), (box:run(command .. listing)))
  end
end

-- These load files that no plain run does, among them the page's script and style.
function installed.resumes_and_reports_processes(box, prefix)
  box:run 'cp "$SOURCE/examples/factories.lua" .'
  local function run(command, rest)
    return json.decode((box:run(command .. " run factories.lua chains=2 --json " .. rest)))
  end
  local command = ("'%s/bin/moonwarp'"):format(prefix)
  local expected = run('"$BUILD/bin/moonwarp"', "--end-time 40")
  local first = run(command, "--end-time 20 --threads 2 --save half")
  local resumed = run(command, "--end-time 40 --threads 2 --resume half --report page.html")
  assert.is_true(first.events < expected.events)
  assert.equal(expected.digest, resumed.digest)
  assert.matches("<style.*" .. expected.digest .. ".*</html>", box:read "page.html")
end

function installed.runs_on_ranks(box, prefix)
  local command = ("'%s/bin/moonwarp'"):format(prefix) .. arguments
  local out = box:run(command .. " --ranks 2")
  assert.equal(expected_digest(box), json.decode(out).digest)
end

function installed.runs_from_luajit(box, prefix)
  box:write(
    "script.lua",
    [[
    local options = { end_time = 5, threads = 2 }
    print(require("moonwarp").run("phold", options).digest)
    for line in io.lines "/proc/self/maps" do
      if line:find "libmoonwarp" or line:find "native%.so" then print(line:match "/.*") end
    end]]
  )
  local out = box:run(("LUA_PATH='%s/share/lua/5.1/?.lua;;' luajit script.lua"):format(prefix))
  local digest, libraries = out:match "^(%x+)\n(.+)"
  assert.equal(expected_digest(box), digest)
  local inside = box.path .. "/" .. prefix .. "/"
  for library in libraries:gmatch "[^\n]+" do
    assert.equal(inside, library:sub(1, #inside))
  end
end

-- It asks for the first release, as a project written for that does.
local consumer_project = [[
cmake_minimum_required(VERSION 3.20)
project(consumer C)
find_package(moonwarp 0.1 REQUIRED)
file(GLOB sources *.c)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE moonwarp::moonwarp m)
endforeach()
]]

function installed.builds_with_cmake(box, prefix)
  box:run [[
    mkdir consumer
    cp "$SOURCE/tests/packaging/consumer.c" "$SOURCE"/examples/*.c consumer]]
  box:write("consumer/CMakeLists.txt", consumer_project)
  box:run(("cd consumer; cmake . -DCMAKE_PREFIX_PATH='%s/%s'; make"):format(box.path, prefix))
  assert.equal("100 events\n", (box:run "consumer/consumer"))
  box:run 'for source in consumer/*.c; do "${source%.c}"; done'
end

function installed.builds_with_pkg_config(box, prefix)
  -- pkg-config escapes spaces for a shell to read, hence the eval.
  local out = box:run(([[
    export PKG_CONFIG_PATH='%s/lib/pkgconfig' LD_LIBRARY_PATH='%s/lib'
    cp "$SOURCE/tests/packaging/consumer.c" .
    eval "cc -std=c11 -pedantic-errors consumer.c -o ring $(pkg-config --cflags --libs moonwarp)"
    ./ring]]):format(prefix, prefix))
  assert.equal("100 events\n", out)
end

return installed
