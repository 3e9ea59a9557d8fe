-- The Debian package that CPack builds, unpacked but not installed.
local installed = require "tests.packaging.installed"
local sandbox = require "tests.packaging.sandbox"

local it_with_mpi = installed.has_mpi and it or pending

describe("the Debian package, unpacked", function()
  local box

  setup(function()
    box = sandbox.new()
    box:run 'cpack --config "$BUILD/CPackConfig.cmake" -B "$PWD" && dpkg-deb --extract *.deb .'
  end)

  teardown(function() box:remove() end)

  it("runs a model from the command", function() installed.runs_from_command(box, "usr") end)
  it(
    "saves, resumes and reports processes",
    function() installed.resumes_and_reports_processes(box, "usr") end
  )
  it_with_mpi("runs a model on ranks", function() installed.runs_on_ranks(box, "usr") end)
  it("runs a model from plain luajit", function() installed.runs_from_luajit(box, "usr") end)
  it("builds C programs with CMake", function() installed.builds_with_cmake(box, "usr") end)
  it("has the manual page", function() box:run "gzip --test usr/share/man/man1/moonwarp.1.gz" end)

  it(
    "has the command's version",
    function()
      assert.equal(
        box:run "usr/bin/moonwarp --version",
        "moonwarp " .. box:run "dpkg-deb --field *.deb Version"
      )
    end
  )

  it("depends on what is linked and what is loaded, and on no build tool", function()
    local depends = " " .. box:run "dpkg-deb --field *.deb Depends"
    local needed = "libc6 libluajit-5.1-2 libmetis5 libedit2 libsqlite3-0 lua-argparse lua-dkjson"
    for name in needed:gmatch "%S+" do
      assert.matches(" " .. name, depends, 1, true)
    end
    assert.not_matches("%-dev", depends)
    assert.matches("gnuplot", (box:run "dpkg-deb --field *.deb Recommends"))
  end)
end)
