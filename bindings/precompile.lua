--- A build step: `luajit precompile.lua OUTPUT ROOT FILE...` writes the archive that
--- native/archive.c embeds. An entry is a module's name, its source and its bytecode, each after
--- its length in four bytes. The bytecode lacks its header's chunk name, which is known only at run
--- time.
local output, root = ...
local archive = assert(io.open(output, "wb"))

---@param text string
local function put(text)
  local size = require("ffi").new("uint32_t[1]", #text)
  assert(archive:write(require("ffi").string(size, 4), text))
end

---@param name string of the module
---@param path string
local function add(name, path)
  local file = assert(io.open(path, "rb"))
  local source = file:read "*a"
  file:close()
  local bytecode = string.dump(assert(loadstring(source, "?")))
  assert(bytecode:sub(6, 7) == "\1?", "this LuaJIT's bytecode has another header")
  put(name)
  put(source)
  put(bytecode:sub(1, 5) .. bytecode:sub(8))
end

for i = 3, select("#", ...) do
  local path = select(i, ...)
  local name = path:gsub("^lua/", ""):gsub("^bindings/lua/", "moonwarp_bindings/")
  add(name:gsub("%.lua$", ""):gsub("/", "."), root .. "/" .. path)
end
local argparse = package.searchpath("argparse", package.path)
if argparse then add("argparse", argparse) end
assert(archive:close())
