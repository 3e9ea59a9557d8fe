-- A temporary folder outside the checkout, with the shell access that the packaging specs need.
local shell = require "tests.support.shell"

local sandbox = {}
sandbox.__index = sandbox

-- Nothing may be found through the caller's search paths, nor built into the caller's tree.
local clean = "unset LUA_PATH LUA_CPATH LD_LIBRARY_PATH MOONWARP_BUILD DESTDIR GIT_INDEX_FILE\n"

local quote = shell.quote

function sandbox.new()
  local path = assert(shell.run('realpath "$(mktemp -d)"').out:match "^(/.*)\n")
  return setmetatable({ path = path }, sandbox)
end

function sandbox:remove() os.execute("rm -rf " .. quote(self.path)) end

function sandbox:read(name) return (assert(shell.read(self.path .. "/" .. name), name)) end

function sandbox:write(name, text) shell.write_to(self.path .. "/" .. name, text) end

-- Runs a script in the folder, where $SOURCE is the checkout and $BUILD its build tree.
-- Returns its status, stdout and stderr.
function sandbox:try(script)
  local line = ("cd %s && SOURCE=%s BUILD=%s sh -ec %s"):format(
    quote(self.path),
    quote(shell.root),
    quote(shell.build),
    quote(clean .. script)
  )
  local done = shell.run(line, 200)
  return done.status, done.out, done.err
end

-- As `try`, for a script that must succeed. Returns its stdout and stderr.
function sandbox:run(script)
  local status, out, err = self:try(script)
  if status ~= 0 then error(("%s\nexited %d:\n%s%s"):format(script, status, out, err), 2) end
  return out, err
end

return sandbox
