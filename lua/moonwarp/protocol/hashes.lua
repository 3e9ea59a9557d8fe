--- The hashes by which a resumed run tells whether a source or an input file has changed. Snapshots
--- store them, so they must stay the same in every release.
local C = require("moonwarp_bindings.kernel").C

local hashes = {}

local BLOCK = 2 ^ 20

---@param text string
---@return string
function hashes.of(text) return bit.tohex(C.mw_snapshot_hash(text, #text), 16) end

--- Nil for anything but a regular file, and for the system's files, which change by themselves.
---@param path string
---@param open? function in place of `io.open`
---@return string?
function hashes.of_file(path, open)
  if path:find "^/proc/" or path:find "^/sys/" or path:find "^/dev/std" then return nil end
  local is_file = require("moonwarp_bindings.posix").is_regular_file(path)
  local file = is_file and (open or io.open)(path, "rb")
  if not file then return nil end
  local hash = ""
  for block in file:lines(BLOCK) do
    hash = hashes.of(hash .. hashes.of(block))
  end
  file:close()
  return hash
end

return hashes
