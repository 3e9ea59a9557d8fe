-- Linux system calls that Lua lacks: for cores, files and the environment, and for child processes
-- that answer requests. Call `fork` only while this process runs no simulation threads.

local bit = require "bit"
local ffi = require "ffi"

-- Aliases, so that a model's own declarations of these functions cannot clash with ours.
ffi.cdef [[
int mw_os_fork(void) __asm__("fork");
int mw_os_socketpair(int domain, int type, int protocol, int *ends) __asm__("socketpair");
intptr_t mw_os_read(int fd, void *bytes, size_t size) __asm__("read");
intptr_t mw_os_send(int fd, const void *bytes, size_t size, int flags) __asm__("send");
int mw_os_close(int fd) __asm__("close");
int mw_os_dup2(int from, int to) __asm__("dup2");
int mw_os_open(const char *path, int flags, ...) __asm__("open");
int mw_os_poll(void *fds, unsigned long count, int milliseconds) __asm__("poll");
int mw_os_waitpid(int pid, int *status, int flags) __asm__("waitpid");
int mw_os_kill(int pid, int signal) __asm__("kill");
int mw_os_getpid(void) __asm__("getpid");
int mw_os_getppid(void) __asm__("getppid");
int mw_os_setpgid(int pid, int group) __asm__("setpgid");
int mw_os_prctl(int option, ...) __asm__("prctl");
void mw_os_exit(int status) __asm__("_exit");
int mw_os_fflush(void *stream) __asm__("fflush");
int mw_os_sched_getaffinity(int pid, size_t size, void *set) __asm__("sched_getaffinity");
int mw_os_get_nprocs(void) __asm__("get_nprocs");
int mw_os_sigaddset(void *set, int signal) __asm__("sigaddset");
int mw_os_sigprocmask(int how, const void *set, void *old) __asm__("sigprocmask");
int mw_os_signalfd(int fd, const void *set, int flags) __asm__("signalfd");
const char *mw_os_strerror(int code) __asm__("strerror");
const char *mw_os_strsignal(int signal) __asm__("strsignal");
char *mw_os_realpath(const char *path, char *resolved) __asm__("realpath");
int mw_os_statx(int at, const char *path, int flags, unsigned mask, void *out) __asm__("statx");
int mw_os_fsync(int fd) __asm__("fsync");
int mw_os_truncate(const char *path, int64_t size) __asm__("truncate64");
int mw_os_memfd_create(const char *name, unsigned flags) __asm__("memfd_create");
int mw_os_unsetenv(const char *name) __asm__("unsetenv");
extern char **mw_os_environ __asm__("environ");
]]

local C = ffi.C
local SIGINT, SIGKILL, SIG_BLOCK, SIG_UNBLOCK, SIG_SETMASK = 2, 9, 0, 1, 2
local O_NONBLOCK, O_CLOEXEC, POLLIN, EINTR = 0x800, 0x80000, 1, 4
local PR_SET_PDEATHSIG, PATH_MAX = 1, 4096
local AT_FDCWD, STATX_TYPE, STATX_MODE_INDEX, S_IFMT, S_IFREG = -100, 1, 14, 0xF000, 0x8000
local AF_UNIX, SOCK_STREAM, MSG_NOSIGNAL = 1, 1, 0x4000
local MFD_CLOEXEC, EINVAL = 1, 22
local BUFFER_SIZE = 65536

local Polls = ffi.typeof("$[?]", ffi.typeof "struct { int fd; short events, revents; }")
local SignalSet = ffi.typeof "uint64_t[16]"
local buffer = ffi.new("char[?]", BUFFER_SIZE)
local interrupt_only = SignalSet()
C.mw_os_sigaddset(interrupt_only, SIGINT)

local posix = {}

---@param what string
---@param code? integer
local function raise(what, code)
  code = code or ffi.errno() -- before the look-up of a symbol can change it
  error(what .. ": " .. ffi.string(C.mw_os_strerror(code)), 0)
end

--- The number of cores that this process may use.
---@return integer
function posix.cores()
  local set, count = ffi.new "uint8_t[1024]", 0
  C.mw_os_sched_getaffinity(0, ffi.sizeof(set), set)
  for core = 0, 8 * ffi.sizeof(set) - 1 do
    count = count + bit.band(bit.rshift(set[bit.rshift(core, 3)], core % 8), 1)
  end
  return math.max(count, 1)
end

--- The number of cores of the machine.
---@return integer
function posix.machine_cores() return C.mw_os_get_nprocs() end

--- The absolute path, without links, of a file that exists.
---@param path string
---@return string?
function posix.real_path(path)
  local resolved = ffi.new("char[?]", PATH_MAX)
  return C.mw_os_realpath(path, resolved) ~= nil and ffi.string(resolved) or nil
end

---@param path string
---@return boolean
function posix.is_regular_file(path)
  local status = ffi.new "uint16_t[128]" -- struct statx, which is alike on every architecture
  return C.mw_os_statx(AT_FDCWD, path, 0, STATX_TYPE, status) == 0
    and bit.band(status[STATX_MODE_INDEX], S_IFMT) == S_IFREG
end

---@param succeeded boolean
---@return true?, string? problem
local function outcome(succeeded)
  if succeeded then return true end
  local code = ffi.errno()
  return nil, ffi.string(C.mw_os_strerror(code))
end

--- Waits until what has been written to a file is on the disk, where it can be.
---@param path string
---@return true?, string? problem
function posix.sync(path)
  local fd = C.mw_os_open(path, O_CLOEXEC)
  local ok, problem = outcome(fd >= 0 and (C.mw_os_fsync(fd) == 0 or ffi.errno() == EINVAL))
  if fd >= 0 then C.mw_os_close(fd) end
  return ok, problem
end

---@param path string
---@param size integer
---@return true?, string? problem
function posix.truncate(path, size) return outcome(C.mw_os_truncate(path, size) == 0) end

---@class mw.Descriptors open files, which the collector closes if nothing else has
---@field list fun(): integer[]? nil once they are closed
---@field close fun()

local close_file = C.mw_os_close -- now, since the namespace may be finalised first

---@param fds? integer[]
---@return mw.Descriptors
function posix.own(fds)
  local function close()
    for _, fd in ipairs(fds or {}) do
      close_file(fd)
    end
    fds = nil
  end
  local descriptors = newproxy(true)
  getmetatable(descriptors).__index = { list = function() return fds end, close = close }
  getmetatable(descriptors).__gc = close
  return descriptors --[[@as mw.Descriptors]]
end

--- Files that are in memory only. Nil if they cannot be had.
---@param count integer
---@return mw.Descriptors?
function posix.memory_files(count)
  local fds = {}
  local descriptors = posix.own(fds)
  for i = 1, count do
    local fd = C.mw_os_memfd_create("moonwarp", MFD_CLOEXEC)
    if fd < 0 then return descriptors:close() end
    fds[i] = fd
  end
  return descriptors
end

--- Removes the environment variables whose names `matches` accepts.
---@param matches fun(name: string): boolean
function posix.unset_variables(matches)
  local names, i = {}, 0
  while C.mw_os_environ[i] ~= nil do
    names[i + 1] = ffi.string(C.mw_os_environ[i]):match "^[^=]*"
    i = i + 1
  end
  for _, name in ipairs(names) do
    if matches(name) then C.mw_os_unsetenv(name) end
  end
end

--- Forgets this process's peak memory so far, where the kernel allows it.
function posix.reset_peak_memory()
  local file = io.open("/proc/self/clear_refs", "w")
  if not file then return end
  file:write "5"
  file:close()
end

---@class mw.Child one end of a connection, on which a message is its length, a colon and its bytes
---@field fd integer readable when bytes have come, or when the other end is gone
---@field private pid integer
---@field private received string
local Child = {}
Child.__index = Child

---@param message string
---@return boolean sent false if the other end is gone
function Child:send(message)
  local bytes, done = #message .. ":" .. message, 0
  while done < #bytes do
    local rest = ffi.cast("const char *", bytes) + done
    local count = tonumber(C.mw_os_send(self.fd, rest, #bytes - done, MSG_NOSIGNAL))
    if count < 0 and ffi.errno() ~= EINTR then return false end
    done = done + math.max(count, 0)
  end
  return true
end

--- Takes in some bytes, and blocks if there are none. Only one message may be under way.
---@return string? message once it is whole
---@return boolean? gone whether the other end has closed
function Child:receive()
  local count = tonumber(C.mw_os_read(self.fd, buffer, BUFFER_SIZE))
  if count <= 0 then return nil, count == 0 or ffi.errno() ~= EINTR end
  local bytes = self.received .. ffi.string(buffer, count)
  local size, start = bytes:match "^(%d+):()"
  local whole = size and #bytes - start + 1 == tonumber(size)
  self.received = whole and "" or bytes
  return whole and bytes:sub(start) or nil
end

--- Ends the child and anything that it started, and releases it.
---@return string cause how it ended
function Child:finish()
  local status = ffi.new "int[1]"
  C.mw_os_kill(-self.pid, SIGKILL) -- a process that is already exiting keeps its own status
  repeat
  until C.mw_os_waitpid(self.pid, status, 0) >= 0 or ffi.errno() ~= EINTR
  C.mw_os_close(self.fd)
  local signal, code = bit.band(status[0], 0x7f), bit.rshift(status[0], 8)
  if signal == 0 then return ("exited with status %d and no result"):format(code) end
  return ("crashed with signal %d (%s)"):format(signal, ffi.string(C.mw_os_strsignal(signal)))
end

--- A group of its own keeps the terminal's Ctrl-C from the child and lets `kill` reach whatever
--- it starts. It dies with its parent, reads no input and prints to stderr.
---@param parent integer
local function become_child(parent)
  C.mw_os_setpgid(0, 0)
  C.mw_os_prctl(PR_SET_PDEATHSIG, ffi.new("unsigned long", SIGKILL))
  if C.mw_os_getppid() ~= parent then C.mw_os_exit(1) end
  C.mw_os_sigprocmask(SIG_UNBLOCK, interrupt_only, nil)
  C.mw_os_dup2(C.mw_os_open("/dev/null", O_CLOEXEC), 0)
  C.mw_os_dup2(2, 1)
end

---@param fd integer
---@param answer fun(request: string): string
local function serve(fd, answer)
  local parent = setmetatable({ fd = fd, received = "" }, Child)
  repeat
    local request, gone = parent:receive()
    local reply = request and answer(request)
    C.mw_os_fflush(nil) -- since the parent may kill a child that has replied
  until gone or reply and not parent:send(reply)
end

--- Starts a copy of this process that replies to each request with `answer(request)`.
---@param answer fun(request: string): string
---@return mw.Child
function posix.fork(answer)
  local ends, parent = ffi.new "int[2]", C.mw_os_getpid()
  if C.mw_os_socketpair(AF_UNIX, SOCK_STREAM + O_CLOEXEC, 0, ends) ~= 0 then
    raise "cannot start a worker"
  end
  C.mw_os_fflush(nil) -- or both processes would write what is buffered
  local pid = C.mw_os_fork()
  if pid == 0 then
    become_child(parent)
    local ok, problem = pcall(serve, ends[1], answer)
    if not ok then io.stderr:write(tostring(problem), "\n") end
    C.mw_os_exit(1)
  end
  local code = ffi.errno()
  C.mw_os_close(ends[1])
  if pid < 0 then
    C.mw_os_close(ends[0])
    raise("cannot start a worker", code)
  end
  C.mw_os_setpgid(pid, pid) -- on both sides, since either may run first
  return setmetatable({ pid = pid, fd = ends[0], received = "" }, Child)
end

--- Waits until one of `sources` is readable, for `seconds` at most.
---@generic T: { fd: integer }
---@param sources T[]
---@param seconds number
---@return table<T, boolean> readable
function posix.wait(sources, seconds)
  local polls, readable = Polls(#sources), {}
  for i, source in ipairs(sources) do
    polls[i - 1].fd, polls[i - 1].events = source.fd, POLLIN
  end
  C.mw_os_poll(polls, #sources, math.ceil(math.max(seconds, 0) * 1000))
  for i, source in ipairs(sources) do
    readable[source] = polls[i - 1].revents ~= 0
  end
  return readable
end

---@class mw.InterruptTrap
---@field fd integer readable once Ctrl-C was pressed
---@field release fun() gives Ctrl-C its former effect again

--- Holds back Ctrl-C, so that the caller can stop at a point of its choice.
---@return mw.InterruptTrap
function posix.trap_interrupt()
  local former = SignalSet()
  local fd = C.mw_os_signalfd(-1, interrupt_only, O_NONBLOCK + O_CLOEXEC)
  if fd < 0 then raise "cannot watch for Ctrl-C" end
  C.mw_os_sigprocmask(SIG_BLOCK, interrupt_only, former)
  return {
    fd = fd,
    release = function()
      C.mw_os_read(fd, buffer, BUFFER_SIZE)
      C.mw_os_close(fd)
      C.mw_os_sigprocmask(SIG_SETMASK, former, nil)
    end,
  }
end

return posix
