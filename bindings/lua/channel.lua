--- Strings between the ranks of the MPI job that this process was started in, FIFO for each pair.
local ffi = require "ffi"
local launch = require "moonwarp_bindings.launch"
local C = require("moonwarp_bindings.kernel").C

local channel = {
  --- Set once the other ranks only serve rank 0's runs, and so cannot open a channel with it.
  reserved = false,
}

---@class mw.Channel
---@field rank integer from 0
---@field size integer
---@field network ffi.cdata* mw_network *
---@field private packet ffi.cdata* scratch space for `receive`
local Channel = {}
Channel.__index = Channel

---@param problem ffi.cdata*|string|nil a message to raise; a null pointer is none
local function check(problem)
  if problem ~= nil then error(ffi.string(problem), 0) end
end

--- Never waits; a long string moves only while both ends keep calling `receive`.
---@param rank integer
---@param bytes string
function Channel:send(rank, bytes) check(C.mw_network_send(self.network, rank, bytes, #bytes)) end

--- Never waits.
---@return string? bytes, integer? rank
function Channel:receive()
  local packet = self.packet
  check(self.network.receive(self.network, packet))
  if packet.bytes == nil then return nil end
  local bytes = ffi.string(packet.bytes, packet.size)
  C.mw_packet_release(packet)
  return bytes, packet.rank
end

--- Every rank must call this. A rank that exits without doing so ends the whole job.
function Channel:close()
  C.mw_network_close(self.network)
  self.network = nil
end

channel.job_size = launch.job_size

--- A new channel. Every rank must call this.
---@return mw.Channel
function channel.connect()
  local message = ffi.new "char[512]"
  local network = C.mw_network_open(message, ffi.sizeof(message))
  if network == nil then check(message) end
  ---@cast network -?
  -- Under the launcher of another MPI, Open MPI makes each process a job of its own.
  if network.ranks ~= (launch.job_size() or network.ranks) then
    C.mw_network_close(network)
    error(launch.refusal "MPI does not see the other ranks", 0)
  end
  local opened = { network = network, rank = network.rank, size = network.ranks }
  opened.packet = ffi.new "mw_packet"
  return setmetatable(opened, Channel)
end

--- The same, but nil if there are no other ranks that run this code too.
---@return mw.Channel?
function channel.open()
  check(launch.obstacle())
  return (channel.job_size() or 1) > 1 and not channel.reserved and channel.connect() or nil
end

return channel
