--- Line editing, history and completion on a terminal, from libedit.
local ffi = require "ffi"

ffi.cdef [[
typedef struct editline EditLine;
typedef struct history History;
typedef struct { const char *buffer, *cursor, *lastchar; } LineInfo;
typedef struct { int num; const char *str; } HistEvent;
EditLine *el_init(const char *program, void *in, void *out, void *err);
void el_end(EditLine *editor);
int el_set(EditLine *editor, int setting, ...);
int el_source(EditLine *editor, const char *file);
const char *el_gets(EditLine *editor, int *count);
const LineInfo *el_line(EditLine *editor);
int el_insertstr(EditLine *editor, const char *text);
History *history_init(void);
void history_end(History *history);
int history(History *history, HistEvent *event, int operation, ...);
char *setlocale(int category, const char *locale);
]]

local EL = { PROMPT = 0, EDITOR = 2, SIGNAL = 3, BIND = 4, SETTY = 8, ADDFN = 9, HIST = 10 }
local H = { SETSIZE = 1, ENTER = 10, LOAD = 17, SAVE = 18, SETUNIQUE = 20 }
local CC = { NEWLINE = 1, REFRESH = 4, REDISPLAY = 8, REFRESH_BEEP = 9 }
local LC_CTYPE, EINTR, HISTORY_LINES = 0, 4, 1000

local int, command_type = ffi.typeof "int", ffi.typeof "unsigned char (*)(EditLine *, int)"

---@class mw.Editor
local Editor = {}
Editor.__index = Editor

--- Gives text to insert at the cursor, or else text to show below the line.
---@alias mw.Completer fun(before_cursor: string): string?, string?

function Editor:remember(operation, ...)
  return self.library.history(self.history, ffi.new "HistEvent", operation, ...)
end

function Editor:bind(key, name, command)
  self.library.el_set(self.editor, EL.ADDFN, name, name, ffi.cast(command_type, command))
  self.library.el_set(self.editor, EL.BIND, key, name, nil)
end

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

--- The editor for standard input, or nil if libedit is not installed.
---@param completer mw.Completer
---@param history_path? string
---@return mw.Editor?
function Editor.open(completer, history_path)
  local found, library = pcall(ffi.load, "libedit.so.2")
  if not found then return nil end
  ffi.C.setlocale(LC_CTYPE, "")
  local editor = library.el_init("moonwarp", io.stdin, io.stdout, io.stderr)
  local self = setmetatable(
    { library = library, editor = editor, history = library.history_init(), path = history_path },
    Editor
  )
  if editor == nil or self.history == nil then return nil end
  self:remember(H.SETSIZE, int(HISTORY_LINES))
  self:remember(H.SETUNIQUE, int(1))
  if history_path then self:remember(H.LOAD, history_path) end
  library.el_set(editor, EL.EDITOR, "emacs")
  library.el_set(editor, EL.SIGNAL, int(1))
  library.el_set(editor, EL.HIST, library.history, self.history)
  library.el_set(
    editor,
    EL.PROMPT,
    ffi.cast("const char *(*)(EditLine *)", function() return self.prompt end)
  )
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
  self.library.history_end(self.history)
end

return Editor
