-- The built command on a pseudo-terminal, as a person would have it.
local ffi = require "ffi"
local shell = require "tests.support.shell"

ffi.cdef [[
struct terminal_poll { int fd; short events, revents; };
int terminal_fork(int *master, char *name, void *modes, const uint16_t *size) __asm__("forkpty");
int terminal_exec(const char *path, ...) __asm__("execl");
void terminal_exit(int status) __asm__("_exit");
int terminal_poll(struct terminal_poll *wanted, unsigned long count, int ms) __asm__("poll");
long terminal_read(int fd, void *bytes, size_t size) __asm__("read");
long terminal_write(int fd, const void *bytes, size_t size) __asm__("write");
int terminal_close(int fd) __asm__("close");
int terminal_kill(int pid, int signal) __asm__("kill");
int terminal_wait(int pid, int *status, int options) __asm__("waitpid");
]]

local C, POLLIN, SIGKILL, PATIENCE = ffi.C, 1, 9, 60

local Terminal = {}
Terminal.__index = Terminal

function Terminal.open(words, history)
  local line = ("TERM=xterm LC_ALL=C.UTF-8 MOONWARP_HISTORY=%s exec %s"):format(
    shell.quote(history or ""),
    shell.line(words)
  )
  local master = ffi.new "int[1]"
  local pid = C.terminal_fork(master, nil, nil, ffi.new("uint16_t[4]", 40, 200))
  assert(pid >= 0, "no pseudo-terminal")
  if pid == 0 then
    C.terminal_exec("/bin/bash", "bash", "-c", line, nil)
    C.terminal_exit(127)
  end
  return setmetatable({ pid = pid, fd = master[0], unread = "" }, Terminal)
end

function Terminal:type(keys) assert(C.terminal_write(self.fd, keys, #keys) == #keys) end

-- False once the program has closed the terminal.
function Terminal:read_more(deadline)
  assert(os.time() < deadline, "timed out after:\n" .. self.unread)
  if C.terminal_poll(ffi.new("struct terminal_poll", self.fd, POLLIN), 1, 500) <= 0 then
    return true
  end
  local bytes = ffi.new "char[4096]"
  local size = tonumber(C.terminal_read(self.fd, bytes, 4096))
  self.unread = self.unread .. ffi.string(bytes, math.max(size, 0))
  return size > 0
end

-- Waits for a pattern, and returns what came up to its end.
function Terminal:expect(pattern)
  local deadline = os.time() + PATIENCE
  while not self.unread:find(pattern) do
    assert(self:read_more(deadline), "ended after:\n" .. self.unread)
  end
  local last = select(2, self.unread:find(pattern))
  local text = self.unread:sub(1, last)
  self.unread = self.unread:sub(last + 1)
  return (text:gsub("\r", ""))
end

-- Waits for a prompt, and then until the editor has the terminal, which it takes a moment later.
function Terminal:prompt()
  local text = self:expect "[\n\r]\27?%[?K?>>? $"
  while self:is_cooked() do
    C.terminal_poll(nil, 0, 1)
  end
  return text
end

ffi.cdef 'int terminal_modes(int fd, uint32_t *modes) __asm__("tcgetattr");'

function Terminal:is_cooked()
  local modes, LOCAL_FLAGS, ICANON = ffi.new "uint32_t[32]", 3, 2
  return C.terminal_modes(self.fd, modes) == 0 and bit.band(modes[LOCAL_FLAGS], ICANON) ~= 0
end

-- Types a line, and returns all that was shown up to the next prompt.
function Terminal:enter(line)
  self:type(line .. "\r")
  return self:prompt()
end

-- Waits for the program to end, and returns its exit status.
function Terminal:wait()
  local deadline, status = os.time() + PATIENCE, ffi.new "int[1]"
  while self:read_more(deadline) do
  end
  C.terminal_wait(self.pid, status, 0)
  self.pid = nil
  return status[0] % 128 == 0 and status[0] / 256 or 128 + status[0] % 128
end

function Terminal:close()
  if self.pid then
    C.terminal_kill(self.pid, SIGKILL)
    C.terminal_wait(self.pid, nil, 0)
  end
  C.terminal_close(self.fd)
end

return Terminal
