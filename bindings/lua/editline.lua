--- Line editing, history and completion on a terminal, from libedit.
local ffi = require "ffi"

-- Aliases, so that declarations typed at the prompt cannot clash with ours.
ffi.cdef [[
typedef struct { const char *buffer, *cursor, *lastchar; } mw_el_line;
typedef struct { int num; const char *str; } mw_el_event;
void *el_init(const char *program, void *in, void *out, void *err);
void el_end(void *editor);
int el_set(void *editor, int setting, ...);
int el_source(void *editor, const char *file);
const char *el_gets(void *editor, int *count);
const mw_el_line *el_line(void *editor);
int el_insertstr(void *editor, const char *text);
void *mw_history_init(void) __asm__("history_init");
void mw_history_end(void *history) __asm__("history_end");
int mw_history(void *history, mw_el_event *event, int operation, ...) __asm__("history");
char *mw_setlocale(int category, const char *locale) __asm__("setlocale");
]]

local EL = { PROMPT = 0, EDITOR = 2, SIGNAL = 3, BIND = 4, SETTY = 8, ADDFN = 9, HIST = 10 }
local H = { SETSIZE = 1, ENTER = 10, LOAD = 17, SAVE = 18, SETUNIQUE = 20 }
local CC = { NEWLINE = 1, REFRESH = 4, REDISPLAY = 8, REFRESH_BEEP = 9 }
local LC_CTYPE, EINTR, HISTORY_LINES = 0, 4, 1000

local int = ffi.typeof "int"
local command_type, prompt_type =
  ffi.typeof "unsigned char (*)(void *, int)", ffi.typeof "const char *(*)(void *)"

---@class mw.Editor
---@field private library ffi.namespace*
---@field private editor ffi.cdata*
---@field private history ffi.cdata*
---@field private callbacks ffi.cdata*[]
---@field private path? string of the history file
---@field package prompt string
---@field package cancelled boolean whether Ctrl-C ended the line
local Editor = {}
Editor.__index = Editor

--- Gives text to insert at the cursor, or else text to show below the line.
---@alias mw.Completer fun(before_cursor: string): string?, string?

--- Calls libedit's `history`.
---@private
---@param operation integer one of `H`
---@return integer status
function Editor:remember(operation, ...)
  return self.library.mw_history(self.history, ffi.new "mw_el_event", operation, ...)
end

--- A callback, which lasts until `close`.
---@private
---@param ctype ffi.ctype*
---@param body function
---@return ffi.cdata*
function Editor:callback(ctype, body)
  table.insert(self.callbacks, ffi.cast(ctype, body))
  return self.callbacks[#self.callbacks]
end

---@private
---@param key string
---@param name string
---@param command fun(): integer returns one of `CC`
function Editor:bind(key, name, command)
  self.library.el_set(self.editor, EL.ADDFN, name, name, self:callback(command_type, command))
  self.library.el_set(self.editor, EL.BIND, key, name, nil)
end

---@package
---@param completer mw.Completer
---@return integer outcome one of `CC`
function Editor:complete(completer)
  local line = self.library.el_line(self.editor)
  local ok, insertion, listing =
    pcall(completer, ffi.string(line.buffer, line.cursor - line.buffer))
  if ok and insertion then
    self.library.el_insertstr(self.editor, insertion)
    return CC.REFRESH
  end
  if not (ok and listing) then return CC.REFRESH_BEEP end
  io.stdout:write("\n", listing, "\n")
  return CC.REDISPLAY
end

--- Debian numbers the library 2. Its own sources, and so most other systems, number it 0.
---@return ffi.namespace*?
local function load_library()
  for _, name in ipairs { "libedit.so.2", "libedit.so.0" } do
    local found, library = pcall(ffi.load, name)
    if found then return library end
  end
end

--- The editor for standard input, or nil if libedit is not installed.
---@param completer mw.Completer
---@param history_path? string
---@return mw.Editor?
function Editor.open(completer, history_path)
  local library = load_library()
  if not library then return nil end
  ffi.C.mw_setlocale(LC_CTYPE, "")
  local editor = library.el_init("moonwarp", io.stdin, io.stdout, io.stderr)
  local self = setmetatable({ library = library, editor = editor, path = history_path }, Editor)
  self.history, self.callbacks = library.mw_history_init(), {}
  if editor == nil or self.history == nil then return nil end
  self:remember(H.SETSIZE, int(HISTORY_LINES))
  self:remember(H.SETUNIQUE, int(1))
  if history_path then self:remember(H.LOAD, history_path) end
  library.el_set(editor, EL.EDITOR, "emacs")
  library.el_set(editor, EL.SIGNAL, int(1))
  library.el_set(editor, EL.HIST, library.mw_history, self.history)
  library.el_set(editor, EL.PROMPT, self:callback(prompt_type, function() return self.prompt end))
  for key, command in pairs {
    ["^R"] = "em-inc-search-prev",
    ["^W"] = "ed-delete-prev-word",
    ["\\e[3~"] = "ed-delete-next-char",
  } do
    library.el_set(editor, EL.BIND, key, command, nil)
  end
  self:bind("^I", "complete", function() return self:complete(completer) end)
  -- While a line is being edited, Ctrl-C is a key and not a signal.
  library.el_set(editor, EL.SETTY, "-d", "-intr", nil)
  self:bind("^C", "cancel", function()
    self.cancelled = true
    io.stdout:write "^C\n"
    return CC.NEWLINE
  end)
  library.el_source(editor, nil)
  return self
end

--- A line without its end, false after Ctrl-C, or nil at the end of the input.
---@param prompt string
---@return string|false|nil
function Editor:read(prompt)
  local count = ffi.new "int[1]"
  self.prompt, self.cancelled = prompt, false
  local text = self.library.el_gets(self.editor, count)
  local interrupted = count[0] < 0 and ffi.errno() == EINTR
  if self.cancelled or interrupted then return false end
  if text == nil then return nil end
  local line = ffi.string(text):gsub("\n$", "")
  if line:find "%S" then
    self:remember(H.ENTER, line)
    if self.path then self:remember(H.SAVE, self.path) end
  end
  return line
end
jit.off(Editor.read) -- compiled code cannot be called back

function Editor:close()
  self.library.el_end(self.editor)
  self.library.mw_history_end(self.history)
  for _, callback in ipairs(self.callbacks) do
    callback:free()
  end
end

return Editor
