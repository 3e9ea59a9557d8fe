-- A temporary folder outside the checkout, with the shell access that the packaging specs need.
local shell = require "tests.support.shell"

local sandbox = {}
sandbox.__index = sandbox

-- Nothing may be found through the caller's search paths, nor built into the caller's tree.
local clean = "unset LUA_PATH LUA_CPATH LD_LIBRARY_PATH MOONWARP_BUILD DESTDIR GIT_INDEX_FILE\n"

local quote = shell.quote

local function first_line(command)
  local pipe = assert(io.popen(command))
  local line = assert(pipe:read("*l"), command)
  pipe:close()
  return line
end

local source = first_line("pwd -P")
local build = first_line("realpath " .. quote(os.getenv("MOONWARP_BUILD") or "build"))

function sandbox.new()
  local path = first_line('realpath "$(mktemp -d)"')
  return setmetatable({ path = path }, sandbox)
end

function sandbox:remove() os.execute("rm -rf " .. quote(self.path)) end

function sandbox:read(name) return (assert(shell.read(self.path .. "/" .. name), name)) end

function sandbox:write(name, text) shell.write_to(self.path .. "/" .. name, text) end

-- Runs a script in the folder, where $SOURCE is the checkout and $BUILD its build tree.
-- Returns its status, stdout and stderr.
function sandbox:try(script)
  local status = first_line(
    ("cd %s && SOURCE=%s BUILD=%s timeout 200 sh -ec %s >.out 2>.err </dev/null; echo $?"):format(
      quote(self.path),
      quote(source),
      quote(build),
      quote(clean .. script)
    )
  )
  return tonumber(status), self:read(".out"), self:read(".err")
end

-- As `try`, for a script that must succeed. Returns its stdout and stderr.
function sandbox:run(script)
  local status, out, err = self:try(script)
  if status ~= 0 then error(("%s\nexited %d:\n%s%s"):format(script, status, out, err), 2) end
  return out, err
end

return sandbox
