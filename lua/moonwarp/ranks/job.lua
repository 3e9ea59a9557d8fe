--- This process's part in an MPI job. Rank 0 gives commands, which every rank obeys on its own
--- workers of a simulation. Commands go down a binary tree, and the answers come back up it.
local Workers = require "moonwarp.host.workers"
local buffer = require "string.buffer"
local channel = require "moonwarp_bindings.channel"
local errors = require "moonwarp.util.errors"
local launch = require "moonwarp_bindings.launch"
local native = require "moonwarp_bindings.native"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Answer what one rank made of a command
---@field ok boolean
---@field value any or the error
---@field status? integer the error's exit status
---@field peak_memory number

local job = {
  ---@type table<integer, mw.Workers> this rank's, by the simulation's number
  simulations = {},
}

-- Leaving runs in a finaliser, where a compiled `pairs` loop of this LuaJIT can exit and re-enter
-- its trace for ever.
jit.off(true, true)

local TICK, SHORTEST_NAP, LONGEST_NAP = 0.05, 5e-5, 5e-3
-- A longer command may move only while its sender polls, so the sender waits until it has arrived.
local EAGER_BYTES = 2048

local link ---@type mw.Channel from when the job has begun
local children = {}
local early = {} ---@type table<integer, string[]> by rank, the messages not yet asked for
local networks = {} ---@type table<integer, mw.Channel>
local busy = false -- stays set if a command is abandoned, after which no other can be given

--- The next message from one rank.
local function await(rank, on_tick)
  local started = native.seconds()
  local tick = started + TICK
  while not early[rank][1] do
    local bytes, source = link:receive()
    local now = native.seconds()
    if bytes then
      table.insert(early[source], bytes)
    elseif on_tick and now > tick then
      tick = now + TICK
      on_tick()
    else
      C.mw_stream_wait(-1, -1, math.min(SHORTEST_NAP + (now - started) / 32, LONGEST_NAP))
    end
  end
  return table.remove(early[rank], 1)
end

local actions = {}

function actions.open(id, settings)
  package.path, package.cpath = settings.path, settings.cpath
  networks[id] = channel.connect()
  job.simulations[id] = Workers.new(settings, nil, networks[id].network)
end

function actions.close(id)
  if job.simulations[id] then job.simulations[id]:close() end
  if networks[id] then networks[id]:close() end
  job.simulations[id], networks[id] = nil, nil
end

function actions.leave()
  for id = 1, table.maxn(networks) do
    actions.close(id)
  end
end

local function perform(command)
  local name, id = command.name, command.id
  if actions[name] then return actions[name](id, command[1]) end
  local workers = job.simulations[id]
  return workers[name](workers, command[1], command[2], command[3])
end

--- Returns the answers of this rank's subtree, by rank plus 1.
local function obey(bytes, on_tick)
  for _, child in ipairs(children) do
    link:send(child, bytes)
  end
  for _, child in ipairs(#bytes > EAGER_BYTES and children or {}) do
    await(child)
  end
  local command = buffer.decode(bytes)
  local ok, value = pcall(perform, command)
  local status = not ok and errors.status(value) or nil
  -- A worker is stuck, so the others will never answer.
  if status == errors.INTERRUPTED then error(value, 0) end
  local own = { ok = ok, value = value, status = status, peak_memory = native.peak_memory() }
  local answers = { [link.rank + 1] = own }
  for _, child in ipairs(children) do
    for position, answer in pairs(buffer.decode(await(child, on_tick))) do
      answers[position] = answer
    end
  end
  return answers, command.name
end

--- On rank 0: has every rank do one of `actions`, or call a method of its workers.
---@param command { name: string, id?: integer, [integer]: any } plain data, with the arguments
---@param on_tick? fun()
---@return mw.Answer[]
function job.command(command, on_tick)
  if busy then errors.fail "the other ranks are still in a run that was abandoned" end
  local bytes = buffer.encode(command)
  busy = true
  local answers = obey(bytes, on_tick)
  busy = false
  return answers
end

--- Whether commands can be given. A forked copy of rank 0 has had the job's variables removed.
---@return boolean
function job.is_ready() return link.network ~= nil and not busy and channel.job_size() ~= nil end

local function leave()
  if not job.is_ready() then return end
  job.command { name = "leave" }
  link:close()
end

local function follow(parent)
  C.mw_stream_claim_output()
  repeat
    local bytes = await(parent)
    if #bytes > EAGER_BYTES then link:send(parent, "") end
    local answers, name = obey(bytes)
    link:send(parent, buffer.encode(answers))
  until name == "leave"
  link:close()
  os.exit(0)
end

--- However rank 0's program ends, the others must be let go.
local function leave_at_exit()
  local exit = os.exit
  job.finaliser = newproxy(true)
  getmetatable(job.finaliser).__gc = leave
  ---@diagnostic disable-next-line: duplicate-set-field
  function os.exit(...) -- luacheck: ignore 122
    leave()
    exit(...)
  end
end

--- Returns only on rank 0. Joining twice is harmless.
function job.join()
  if link then return end
  local ok, connected = pcall(channel.connect)
  if not ok then errors.fail("%s", connected) end
  link, channel.reserved = connected, true
  launch.release_children()
  for child = link.rank * 2 + 1, math.min(link.rank * 2 + 2, link.size - 1) do
    children[#children + 1], early[child] = child, {}
  end
  if link.rank == 0 then return leave_at_exit() end
  local parent = math.floor((link.rank - 1) / 2)
  early[parent] = {}
  follow(parent)
end

return job
