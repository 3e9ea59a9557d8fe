-- What `cmake --install` writes must work from wherever it is put.
local installed = require "tests.packaging.installed"
local sandbox = require "tests.packaging.sandbox"

local it_with_mpi = installed.has_mpi and it or pending

describe("an installed tree that was then moved", function()
  local box
  local prefix = "moved here"

  setup(function()
    box = sandbox.new()
    box:run 'DESTDIR="$PWD/staged" cmake --install "$BUILD" --prefix /first'
    box:run "mv staged/first 'moved here'"
  end)

  teardown(function() box:remove() end)

  it("runs a model from the command", function() installed.runs_from_command(box, prefix) end)
  it(
    "saves, resumes and reports processes",
    function() installed.resumes_and_reports_processes(box, prefix) end
  )
  it_with_mpi("runs a model on ranks", function() installed.runs_on_ranks(box, prefix) end)
  it("runs a model from plain luajit", function() installed.runs_from_luajit(box, prefix) end)
  it("builds C programs with CMake", function() installed.builds_with_cmake(box, prefix) end)
  it("builds them with pkg-config", function() installed.builds_with_pkg_config(box, prefix) end)

  it(
    "holds no link to anything outside itself",
    function() assert.equal("", (box:run "find 'moved here' -lname '*/*'")) end
  )

  it("has a manual page with every word of every command's help", function()
    local page, warnings = box:run [[
      export LC_ALL=C.UTF-8 MANWIDTH=2000
      man --warnings -M "$PWD/moved here/share/man" moonwarp]]
    assert.equal("", warnings)
    page = page:gsub("%s+", " ")
    local commands = box:run("'moved here/bin/moonwarp' --help"):match "\nCommands:(\n.*)"
    assert.matches("\n   run ", commands)
    for command in commands:gmatch "\n   (%S+)" do
      local help = box:run(("'moved here/bin/moonwarp' %s --help"):format(command))
      help = help:gsub("^Usage: ", ""):gsub("\n[%w ]+:\n   ", " "):gsub("`", ""):gsub("%s+", " ")
      assert.matches(help, page, 1, true)
    end
  end)
end)
