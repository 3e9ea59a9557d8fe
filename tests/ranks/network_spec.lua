-- The MPI plug-in from C, over real MPI. The trials are in network.c, which lists them.
local shell = require "tests.support.shell"
local support = require "tests.ranks.support"

if not support.has_mpi then return end

local program = shell.quote(shell.build .. "/tests/ranks_network")

-- For the trials of packets. The second is shared memory where one process may not read another.
local TRANSPORTS = { "", "--mca btl_vader_single_copy_mechanism emulated", support.TCP }

describe("the MPI plug-in", function()
  local listed = shell.run(program)
  assert.matches("keeps_packets_in_order", listed.out .. listed.err)
  for trial in listed.out:gmatch "%S+" do
    it((trial:gsub("_", " ")), function()
      for _, transport in ipairs(trial:find "packet" and TRANSPORTS or { "" }) do
        local done = shell.run(("mpirun -np 2 %s %s %s"):format(transport, program, trial), 20)
        assert.are.same({ status = 0, out = "passed\npassed\n", err = "" }, done, transport)
      end
    end)
  end
end)
