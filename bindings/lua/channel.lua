--- Strings between the ranks of the MPI job that this process was started in, FIFO for each pair.
local ffi = require "ffi"
local C = require("moonwarp_bindings.kernel").C

local channel = {
  --- Set once the other ranks only serve rank 0's runs, and so cannot open a channel with it.
  reserved = false,
}

---@class mw.Channel
---@field rank integer from 0
---@field size integer
---@field network ffi.cdata* mw_network *
local Channel = {}
Channel.__index = Channel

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

--- The number of ranks, if mpirun or srun started this process. Does not touch MPI.
---@return integer?
function channel.job_size()
  local size = os.getenv "OMPI_COMM_WORLD_SIZE"
    or os.getenv "PMI_SIZE"
    or os.getenv "PMIX_RANK" and os.getenv "SLURM_STEP_NUM_TASKS"
  return size and tonumber(size)
end

--- A new channel. Every rank must call this.
---@return mw.Channel
function channel.connect()
  local message = ffi.new "char[512]"
  local network = C.mw_network_open(message, ffi.sizeof(message))
  if network == nil then check(message) end
  local opened = { network = network, rank = network.rank, size = network.ranks }
  opened.packet = ffi.new "mw_packet"
  return setmetatable(opened, Channel)
end

--- The same, but nil if there are no other ranks that run this code too.
---@return mw.Channel?
function channel.open()
  return (channel.job_size() or 1) > 1 and not channel.reserved and channel.connect() or nil
end

return channel
