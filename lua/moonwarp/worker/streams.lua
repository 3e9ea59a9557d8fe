--- An LP's named random streams. The kernel holds their states, so an object is only a name: it can
--- be kept anywhere, and draws from the stream of whichever LP is running.
local draws = require "moonwarp.worker.draws"
local errors = require "moonwarp.util.errors"
local runtime = require "moonwarp.worker.runtime"

local named_stream = require("moonwarp_bindings.kernel").C.mw_named_stream
local context, getmetatable, type = runtime.context, getmetatable, type

---@class mw.RandomStream: mw.Distributions
---@field name string
local Stream = {}
Stream.__index = Stream

local streams = { class = Stream }

---@type fun(name: string, random: ffi.cdata*)?
local on_use

local function random_of(self, method)
  if getmetatable(self) ~= Stream then
    error(("use stream:%s(...), with a colon"):format(method), 0)
  end
  local random = named_stream(context, self.name)
  if random == nil then error("a stream can be used only inside a handler", 0) end
  if on_use then on_use(self.name, random) end
  return random
end

--- A fraction in [0, 1), or a whole number from 1 to `m`, or from `m` to `n`.
---@param m? integer
---@param n? integer
---@return number
function Stream:random(m, n) return (draws.random_from(random_of(self, "random"), m, n)) end

--- An index from 1, drawn in proportion to the weights.
---@param weights number[]
---@return integer
function Stream:weighted(weights)
  return (draws.weighted(random_of(self, "weighted"), weights, "stream"))
end

setmetatable(Stream, {
  __index = function(_, name)
    if not draws.distributions[name] then return nil end
    Stream[name] = draws.method("stream", name, random_of)
    return Stream[name]
  end,
})

local good_names = {}

--- Always a new object, since a restored state would hold a copy of a shared one.
---@param name string
---@return mw.RandomStream
function streams.named(name)
  if not good_names[name] then
    if type(name) ~= "string" or name:find("\0", 1, true) then
      error("lp:stream needs a name, not " .. errors.show(name), 0)
    end
    good_names[name] = true
  end
  return (setmetatable({ name = name }, Stream))
end

--- For `moonwarp check`: shows each stream's state to a function, before every draw.
---@param watcher? fun(name: string, random: ffi.cdata*)
function streams.watch(watcher) on_use = watcher end

return streams
