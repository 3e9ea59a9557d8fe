-- ./moonwarp, on a checkout whose product is a few lines of C and a system whose package tools are
-- stand-ins, so that every path can be taken quickly and nothing is installed.
local sandbox = require "tests.packaging.sandbox"

local project = [[
cmake_minimum_required(VERSION 3.20)
project(stand_in C)
file(GLOB sources CONFIGURE_DEPENDS core/*.c)
add_executable(product ${sources})
set_target_properties(product PROPERTIES OUTPUT_NAME moonwarp RUNTIME_OUTPUT_DIRECTORY bin)
]]

local function program(greeting)
  return ([[
#include <stdio.h>
int main(int count, char **arguments) {
    printf("%s");
    for (int i = 1; i < count; i++) printf("[%%s]", arguments[i]);
    for (int c; (c = getchar()) != EOF;) putchar(c);
    return count == 2;
}
]]):format(greeting)
end

-- Every package is installed but those named in the file `missing`.
local tools = {
  ["dpkg-query"] = [[awk '/^[a-z]/ { print $2 }' "$BOX"/a*/.ci/packages |
    grep -vxFf "$BOX/missing" | sed 's/^/installed:/' | tr '\n' ' ']],
  ["apt-get"] = [[cat >/dev/null; echo "apt-get $*" | tee -a "$BOX/calls"]],
  sudo = [[[ -e "$BOX/sudoer" ] || exit 1; echo "sudo $1" >>"$BOX/calls"; exec "$@"]],
}

describe("the launcher", function()
  local box

  local function launch(script)
    return box:try('export BOX="$PWD" PATH="$PWD/tools:$PATH"\n' .. script)
  end

  local function launch_as_user()
    return launch [[
      if [ "$(id -u)" = 0 ]; then
        chown -R 65534 .
        set -- setpriv --reuid 65534 --regid 65534 --clear-groups
      fi
      echo input | "$@" "a b é/moonwarp"]]
  end

  before_each(function()
    box = sandbox.new()
    box:run [[
      mkdir tools "a b é" && touch missing calls && cd "a b é"
      mkdir .cmake bindings core queues
      cp -R "$SOURCE/moonwarp" "$SOURCE/.ci" .]]
    box:write("a b é/CMakeLists.txt", project)
    box:write("a b é/core/main.c", program("one"))
    for name, body in pairs(tools) do
      box:write("tools/" .. name, "#!/bin/sh\n" .. body .. "\n")
    end
    box:run "chmod +x tools/*"
  end)

  after_each(function() box:remove() end)

  it("builds once, and passes on arguments, input and status, through a link too", function()
    local status, out, err = launch [[echo input | "a b é/moonwarp" "x y" ""]]
    assert.same({ 0, "one[x y][]input\n" }, { status, out })
    assert.matches("^moonwarp: building in [^\n]*\n$", err)
    assert.same({ 1, "one[x]", "" }, { launch [[ln -s "../a b é/moonwarp" tools/mw; cd /; mw x]] })
    assert.equal("", box:read("calls"))
  end)

  it("builds again after a change, and never runs a stale program", function()
    launch [["a b é/moonwarp"]]
    box:write("a b é/core/main.c", program("two"))
    assert.equal("two", (select(2, launch [["a b é/moonwarp"]])))
    box:write("a b é/core/added.c", "not C")
    for _ = 1, 2 do
      local status, out, err = launch [["a b é/moonwarp"]]
      assert.same({ 1, "" }, { status, out })
      assert.matches("added.c:1", err, 1, true)
    end
    assert.equal("two", (select(2, launch [[rm a*/core/added.c; "a b é/moonwarp"]])))
  end)

  it("builds a copied checkout from the copy's own sources", function()
    launch [["a b é/moonwarp"; cp -a "a b é" copy]]
    box:write("a b é/core/main.c", program("two"))
    local status, out, err = launch "copy/moonwarp"
    assert.same({ 0, "one" }, { status, out })
    assert.matches("building in [^\n]*copy/build", err)
  end)

  it("serves several that start at once", function()
    local _, out = launch [[for i in 1 2 3 4; do "a b é/moonwarp" & done; wait]]
    assert.equal(("one"):rep(4), out)
  end)

  it("installs missing packages through sudo, saying so, and leaves the input unread", function()
    box:write("missing", "libmetis-dev\nlua-argparse\nlua-busted\n")
    box:write("sudoer", "")
    local status, out, err = launch_as_user()
    assert.same({ 0, "oneinput\n" }, { status, out })
    assert.matches("installing the Debian packages lua-argparse libmetis-dev\n", err, 1, true)
    assert.matches(
      "sudo env\napt%-get [^\n]* install [^\n]* lua%-argparse libmetis%-dev\n$",
      box:read("calls")
    )
  end)

  it("tells a user without sudo what to ask for", function()
    box:write("missing", "libmetis-dev\n")
    local status, out, err = launch_as_user()
    assert.same({ 1, "", "" }, { status, out, box:read("calls") })
    assert.matches("As root, run: apt-get install libmetis-dev\n", err, 1, true)
  end)

  it("goes on without optional packages that it cannot install", function()
    box:write("missing", "libopenmpi-dev\n")
    local status, out, err = launch_as_user()
    assert.same({ 0, "oneinput\n" }, { status, out })
    assert.matches("going on without", err)
  end)
end)
