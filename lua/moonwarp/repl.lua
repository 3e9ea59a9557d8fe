--- The prompt: reads entries, runs them, and shows their values. No error or Ctrl-C ends it.
local Scope = require "moonwarp.repl.scope"
local user_code = require "moonwarp.util.user_code"
local errors = require "moonwarp.util.errors"
local interruption = require "moonwarp.simulation.interruption"
local native = require "moonwarp_bindings.native"
local pretty = require "moonwarp.util.pretty"

---@class mw.Repl
---@field hooks mw.Hooks for the simulations that are made at the prompt
---@field interactive boolean
---@field private scope mw.Scope
---@field package hints string[] to be shown after the entry that is running
---@field package steps? mw.Event[] its latest steps, which have been shown already
---@field private erase_progress fun()
---@field private editor? table the line editor, on a terminal
local Repl = {}
Repl.__index = Repl

local STANDARD_INPUT, STANDARD_OUTPUT, LOOK_EVERY = 0, 1, 10000

local function history_path()
  local chosen, home = os.getenv "MOONWARP_HISTORY", os.getenv "HOME"
  if chosen then return chosen ~= "" and chosen or nil end
  return home and home .. "/.moonwarp_history"
end

--- Only the user's code is interrupted. Moonwarp's own sees to Ctrl-C where it safely can.
local function stop_if_interrupted()
  if native.interrupts() == 0 then return end
  debug.sethook(stop_if_interrupted, "", 1)
  if interruption.deferred and native.interrupts() < 2 then return end
  local source = debug.getinfo(2, "S").source
  if not user_code.is_internal(source) and not source:find "moonwarp_bindings" then
    errors.interrupt "interrupted"
  end
end

--- Gives the globals `mw` and `help`.
---@param attach_progress fun(hooks: mw.Hooks): fun() returns a function that erases what it shows
---@return mw.Repl
function Repl.new(attach_progress)
  local self = setmetatable({ scope = Scope.new(), hints = {}, hooks = {} }, Repl)
  self.interactive = native.is_terminal(STANDARD_INPUT)
  self.erase_progress = attach_progress(self.hooks)
  function self.hooks.hint(text) table.insert(self.hints, text) end
  function self.hooks.stepped(steps) self.steps = steps end
  require("moonwarp.simulation").use_hooks(self.hooks)
  local mw = require "moonwarp"
  for name in pairs(getmetatable(mw).exports) do
    pcall(getmetatable(mw).__index, mw, name)
  end
  _G.mw, _G.help = mw, require "moonwarp.repl.help"
  -- Compiled loops ignore the hook that notices Ctrl-C. Models run in states of their own.
  jit.off()
  jit.flush()
  return self
end

---@private
function Repl:write_error(text)
  io.stdout:flush()
  io.stderr:write(text, "\n")
end

---@private
function Repl:show_values(...)
  self.erase_progress()
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    local was_shown = value ~= nil and rawequal(value, self.steps)
    if not was_shown then io.stdout:write(pretty.block(value), "\n") end
  end
end

--- Runs an entry, and shows its values or its error.
---@param entry function
function Repl:run(entry)
  native.catch_interrupts(true)
  debug.sethook(stop_if_interrupted, "", LOOK_EVERY)
  local ok, problem, raw = user_code.call(function() self:show_values(entry()) end, function() end)
  debug.sethook()
  if native.interrupts() > 0 and self.interactive then io.stderr:write "\r" end -- over the "^C"
  native.catch_interrupts(false)
  self.erase_progress()
  if type(raw) == "table" then problem = pretty.block(raw) end
  if not ok then self:write_error("error: " .. (errors.status(raw) and raw or problem)) end
  for _, hint in ipairs(self.hints) do
    self:write_error(hint)
  end
  self.hints, self.steps = {}, nil
end

--- A line, false if it was cancelled, or nil at the end.
---@private
function Repl:read_line(prompt)
  if self.editor then return self.editor:read(prompt) end
  if self.interactive then io.stderr:write(prompt) end
  local line = io.stdin:read()
  if line and line:find "^[\254\255][\254\255]" then
    errors.usage "the input is UTF-16; give the prompt UTF-8"
  end
  return line and line:gsub("^\239\187\191", ""):gsub("\r$", "")
end

--- Reads lines until they make an entry, and runs it. Returns an exit status when it is time to.
---@private
function Repl:take_entry()
  local code, entry, problem, unfinished
  repeat
    local line = self:read_line(code and ">> " or "> ")
    if line == false then return nil end
    if not line then
      if self.interactive then io.stdout:write "\n" end
      if code then self:write_error("error: " .. problem) end
      return code and 1 or 0
    end
    code = code and code .. "\n" .. line or line
    local word = code:match "^%s*(%l+)%s*%(?%)?%s*$"
    if (word == "exit" or word == "quit") and self.scope:get(word) == nil then return 0 end
    entry, problem, unfinished = self.scope:compile(code)
  until not unfinished
  if entry then
    self:run(entry)
  else
    self:write_error("error: " .. problem)
  end
end

--- Runs to the end of the input, and returns the exit status.
---@return integer
function Repl:loop()
  if self.interactive and native.is_terminal(STANDARD_OUTPUT) then
    local complete = require "moonwarp.repl.complete"
    self.editor = require("moonwarp_bindings.editline").open(
      function(text) return complete(self.scope, text) end,
      history_path()
    )
  end
  local status
  repeat
    status = self:take_entry()
    local flushed, problem = io.stdout:flush()
    if not flushed then errors.fail("cannot write to standard output: %s", problem) end
  until status
  if self.editor then self.editor:close() end
  return status --[[@as integer]]
end

return Repl
