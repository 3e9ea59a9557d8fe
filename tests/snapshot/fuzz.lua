-- Resumes snapshots whose contents have been changed behind their checksums. Each must be refused,
-- run, or fail as a model can; none may crash, hang or raise from within Moonwarp. It reads and
-- writes the blocks by docs/formats.md, without the kernel's code.
--   moonwarp script tests/snapshot/fuzz.lua FIRST_SEED LAST_SEED
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local hash_bytes = require("moonwarp_bindings.kernel").C.mw_snapshot_hash

ffi.cdef "unsigned alarm(unsigned seconds);"
local MODEL, FIRST_LINE, SECONDS_EACH =
  "tests/compat/programs/depot.lua", "moonwarp-snapshot 1\n", 60

local function hash_pair(a, b)
  a, b = bit.bxor(a, 0x6a09e667f3bcc909ULL), bit.bxor(b, 0xbb67ae8584caa73bULL)
  local a0, a1, b0, b1 = a % 2 ^ 32, a / 2 ^ 32, b % 2 ^ 32, b / 2 ^ 32
  local middle = a1 * b0 + a0 * b0 / 2 ^ 32
  local high = a1 * b1 + middle / 2 ^ 32 + (middle % 2 ^ 32 + a0 * b1) / 2 ^ 32
  return bit.bxor(a * b, high)
end

local head = ffi.new "struct __attribute__((packed)) { uint32_t size; uint64_t checksum; }"

local function unwrap(file)
  local blocks, at = {}, #FIRST_LINE + 1
  while at <= #file do
    ffi.copy(head, file:sub(at, at + 11), 12)
    blocks[#blocks + 1], at = file:sub(at + 12, at + 11 + head.size), at + 12 + head.size
  end
  return table.concat(blocks)
end

local function wrap(contents)
  local file, at = { FIRST_LINE }, 1
  head.checksum = 0
  repeat
    local block = contents:sub(at, at + 999)
    head.size, head.checksum = #block, hash_pair(head.checksum, hash_bytes(block, #block))
    file[#file + 1], at = ffi.string(head, 12) .. block, at + 1000
  until block == ""
  return table.concat(file)
end

local function mutate(text)
  local at = math.random(#text)
  local byte = text:byte(at)
  local choices = { 0, 1, 7, 9, 10, 127, 255, byte + 1, byte - 1, math.random(0, 255) }
  local new = string.char(choices[math.random(#choices)] % 256)
  if math.random(12) == 1 then new = new:rep(math.random(0, 10)) end
  return text:sub(1, at - 1) .. new .. text:sub(at + 1)
end

local folder, output = shell.scratch "snapshot", shell.scratch "output"
local function run(options)
  options.log, options.output = output .. "/log", output
  -- A changed time or count can make a run endless, or huge.
  options.end_time, options.memory_limit = options.end_time or 12, "256M"
  return require("moonwarp.simulation").run_once(MODEL, options, { warn = function() end })
end

local digest = mw.run(MODEL, { end_time = 12, log = function() end }).digest
run { end_time = 8, threads = 2, save = folder }
local paths, contents = {}, {}
for path in shell.run(("ls %s/manifest %s/part*"):format(folder, folder)).out:gmatch "[^\n]+" do
  paths[#paths + 1], contents[path] = path, unwrap(shell.read(path))
  shell.write_to(path, wrap(contents[path]))
end
assert(run({ resume = folder }).digest == digest)

local counts = { refused = 0, failed = 0, ran = 0 }
for seed = tonumber(arg[1]), tonumber(arg[2]) do
  io.stderr:write("seed ", seed, "\r")
  ffi.C.alarm(SECONDS_EACH)
  math.randomseed(seed)
  local path = paths[seed % 2 == 0 and 1 or 2]
  shell.write_to(path, wrap(mutate(contents[path])))
  local options = { resume = folder, threads = seed % 5 == 0 and 3 or 1, allow_changes = true }
  local ok, problem = pcall(run, options)
  assert(ok or errors.status(problem), problem)
  local ending = ok and "ran" or errors.status(problem) == 2 and "refused" or "failed"
  counts[ending] = counts[ending] + 1
  shell.write_to(path, wrap(contents[path]))
end
print(require("moonwarp.util.json").encode(counts))
