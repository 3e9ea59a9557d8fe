-- The rock, which LuaRocks builds from the sources.
local installed = require "tests.packaging.installed"
local sandbox = require "tests.packaging.sandbox"

local it_with_mpi = installed.has_mpi and it or pending

describe("the rock, installed from a Git URL", function()
  local box

  -- The repository is made from the working tree, so that changes are tested before their commit.
  -- Not optimising makes this second build of the whole product several times quicker.
  setup(function()
    box = sandbox.new()
    box:run [[
      export HOME="$PWD" CMAKE_BUILD_TYPE=Debug CMAKE_BUILD_PARALLEL_LEVEL=2
      git init --quiet --bare moonwarp.git
      git --git-dir moonwarp.git --work-tree "$SOURCE" add --all
      git --git-dir moonwarp.git --work-tree "$SOURCE" -c user.name=test -c user.email= \
        commit --quiet --message snapshot
      rockspec=moonwarp-scm-1.rockspec
      sed "s|/usr/local/src/moonwarp|$PWD/moonwarp.git|" "$SOURCE/$rockspec" >$rockspec
      luarocks --lua-version 5.1 install --tree tree --deps-mode none $rockspec
      rm -rf moonwarp.git]]
  end)

  teardown(function() box:remove() end)

  it("runs a model from the command", function() installed.runs_from_command(box, "tree") end)
  it(
    "saves, resumes and reports processes",
    function() installed.resumes_and_reports_processes(box, "tree") end
  )
  it_with_mpi("runs a model on ranks", function() installed.runs_on_ranks(box, "tree") end)
  it("runs a model from plain luajit", function() installed.runs_from_luajit(box, "tree") end)
end)
