-- Copies standard input to standard output as badly as its argument says. `overflow` repeats some
-- bytes whenever more than a pipe's 64 kB have piled up, as Open MPI 5 does. `alter` edits a word.
local ffi = require "ffi"

ffi.cdef "long read(int, void *, size_t); int usleep(unsigned);"

local PIPE, SIZE = 65536, 2 ^ 20
local bytes = ffi.new("char[?]", SIZE)
io.stdout:setvbuf "no"

while ffi.C.usleep(5000) do
  local count = tonumber(ffi.C.read(0, bytes, SIZE))
  if count <= 0 then break end
  local text = ffi.string(bytes, count)
  if arg[1] == "overflow" and count > PIPE then text = text:sub(1, PIPE) .. text:sub(PIPE - 9) end
  if arg[1] == "alter" then text = text:gsub("needle", "noodle") end
  io.stdout:write(text)
end
