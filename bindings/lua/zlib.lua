-- Unpacks gzip files with zlib, which is loaded only when one is read.

local buffer = require "string.buffer"
local ffi = require "ffi"

ffi.cdef [[
typedef struct {
  const char *next_in; unsigned avail_in; unsigned long total_in;
  uint8_t *next_out; unsigned avail_out; unsigned long total_out;
  const char *msg; void *state, *zalloc, *zfree, *opaque;
  int data_type; unsigned long adler, reserved;
} mw_z_stream;
const char *mw_zlib_version(void) asm("zlibVersion");
int mw_inflate_init(mw_z_stream *, int bits, const char *version, int size) asm("inflateInit2_");
int mw_inflate(mw_z_stream *, int flush) asm("inflate");
int mw_inflate_reset(mw_z_stream *) asm("inflateReset");
int mw_inflate_end(mw_z_stream *) asm("inflateEnd");
]]

local found, lib = pcall(ffi.load, "libz.so.1")
if not found then error("gzip files need zlib (the Debian package zlib1g): " .. lib, 0) end

local OK, STREAM_END = 0, 1
local GZIP_WINDOW, BLOCK = 16 + 15, 2 ^ 20

local zlib = {}

--- The contents of all of a gzip file's members.
---@param bytes string
---@param limit number the most bytes to unpack
---@return string? contents
---@return string? damage nil with no contents if they are over the limit
function zlib.gunzip(bytes, limit)
  local stream, output = ffi.new "mw_z_stream", buffer.new()
  if lib.mw_inflate_init(stream, GZIP_WINDOW, lib.mw_zlib_version(), ffi.sizeof(stream)) ~= OK then
    error("not enough memory", 0)
  end
  ffi.gc(stream, lib.mw_inflate_end)
  stream.next_in, stream.avail_in = bytes, #bytes
  while #output <= limit do
    stream.next_out, stream.avail_out = output:reserve(BLOCK), BLOCK
    local status = lib.mw_inflate(stream, 0)
    output:commit(BLOCK - stream.avail_out)
    if status == STREAM_END then
      -- Tape tools pad a file with zeros.
      if not bytes:find("%Z", #bytes - stream.avail_in + 1) then
        local contents = #output <= limit and output:tostring() or nil
        output:free()
        return contents
      end
      lib.mw_inflate_reset(stream)
    elseif status ~= OK then
      return nil, stream.msg ~= nil and ffi.string(stream.msg) or "it ends too soon"
    end
  end
  output:free()
  return nil
end

return zlib
