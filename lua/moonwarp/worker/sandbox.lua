--- Makes ordinary Lua correct inside a model, by replacing the parts of the standard library whose
--- effects rollback could not undo or whose results would differ between runs.
local builtins = require "moonwarp.worker.builtins"
local draws = require "moonwarp.worker.draws"
local ffi = require "ffi"
local order = require "moonwarp.worker.order"
local runtime = require "moonwarp.worker.runtime"
local status = require "moonwarp.worker.status"

local C = require("moonwarp_bindings.kernel").C
local context = runtime.context
local concat, select, tostring, type = table.concat, select, tostring, type
local raw_next = runtime.next

local sandbox = {}

local TEXT = require("moonwarp.protocol.channels").TEXT
local setup_stream = ffi.new "mw_random"
local setup_text = {} ---@type string[]? nil once setup has ended

local function write(text)
  if setup_text then
    setup_text[#setup_text + 1] = text
  else
    status.check(C.mw_write(context, TEXT, text, #text))
  end
end

local function committed_print(...)
  local parts = { ... }
  for i = 1, select("#", ...) do
    parts[i] = tostring(parts[i])
  end
  write(concat(parts, "\t") .. "\n")
end

local function committed_stdout()
  local methods = {}
  function methods:write(...)
    for i = 1, select("#", ...) do
      local kind = type((select(i, ...)))
      if kind ~= "string" and kind ~= "number" then
        error(("bad argument #%d to 'write' (string expected, got %s)"):format(i, kind), 0)
      end
    end
    write(concat { ... })
    return self
  end
  -- Output is flushed as it commits.
  function methods.flush() return true end
  methods.setvbuf = methods.flush
  return setmetatable({}, { __index = methods })
end

-- luacheck: push globals math io print pairs next
local function replace_output()
  local stdout, real_stdout, raw_output, raw_write =
    committed_stdout(), io.stdout, io.output, io.write
  print, io.stdout = committed_print, stdout
  ---@diagnostic disable-next-line: duplicate-set-field
  function io.write(...)
    if raw_output() ~= real_stdout then return raw_write(...) end
    return stdout:write(...)
  end
  ---@diagnostic disable-next-line: duplicate-set-field
  function io.output(file)
    file = file and raw_output(file == stdout and real_stdout or file) or raw_output()
    return file == real_stdout and stdout or file
  end
end

local function unseal()
  local globals = _G
  local values = getmetatable(globals).__index
  setmetatable(globals, getmetatable(values))
  for name, value in raw_next, values do
    globals[name] = value
  end
  setup_text = {}
end

--- Call before any of the model's code or modules are loaded, and again before a reload.
function sandbox.open()
  C.mw_random_seed(setup_stream, runtime.seed, 0)
  context.random = setup_stream
  if not setup_text then return unseal() end
  math.random = draws.random
  math.randomseed = draws.reseed
  pairs = order.pairs
  next = order.make_next(function()
    return tonumber(context.serial) --[[@as number]]
  end)
  replace_output()
  builtins.install()
end
-- luacheck: pop

local function refuse_global(_, name)
  local message = "a handler cannot assign the global '%s'; use a local, or the LP's state"
  error(message:format(tostring(name)), 0)
end

--- Ends setup: from now on globals are read-only. Returns what setup printed.
---@return string
function sandbox.seal()
  local globals, values = _G, {}
  for name, value in raw_next, globals do
    values[name] = value
  end
  setmetatable(values, getmetatable(globals))
  setmetatable(globals, { __index = values, __newindex = refuse_global })
  for name in raw_next, values do
    globals[name] = nil
  end
  local text = concat(setup_text --[[@as table]])
  setup_text = nil
  return text
end

return sandbox
