-- The CPU quota of control groups, in made-up copies of /proc and /sys.
require "moonwarp"
local cores = require "moonwarp.util.cores"
local shell = require "tests.support.shell"

local C = require("moonwarp_bindings.kernel").C

local function machine(files)
  local root = shell.scratch "machine"
  for path, text in pairs(files) do
    shell.run("mkdir -p " .. shell.quote((root .. path):match "^.*/"))
    shell.write_to(root .. path, text .. "\n")
  end
  return root
end

describe("the CPU quota", function()
  it("is the least of the process's group and its ancestors, in version 2", function()
    local root = machine {
      ["/proc/self/cgroup"] = "0::/job/step/task",
      ["/proc/self/mountinfo"] = "30 25 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw",
      ["/sys/fs/cgroup/job/cpu.max"] = "800000 100000",
      ["/sys/fs/cgroup/job/step/cpu.max"] = "25000 50000",
      ["/sys/fs/cgroup/job/step/task/cpu.max"] = "max 100000",
      ["/sys/fs/cgroup/other/cpu.max"] = "1000 100000",
    }
    assert.equal(0.5, C.mw_cpu_quota(root))
    assert.equal(1, cores(root))
  end)

  it("is read from two files in version 1", function()
    local root = machine {
      ["/proc/self/cgroup"] = "5:cpuset:/\n4:cpu,cpuacct:/job",
      ["/proc/self/mountinfo"] = "31 25 0:27 / /cpu rw - cgroup cgroup rw,cpu,cpuacct",
      ["/cpu/cpu.cfs_quota_us"] = "-1",
      ["/cpu/cpu.cfs_period_us"] = "100000",
      ["/cpu/job/cpu.cfs_quota_us"] = "300000",
      ["/cpu/job/cpu.cfs_period_us"] = "100000",
    }
    assert.equal(3, C.mw_cpu_quota(root))
  end)

  it("is infinite where nothing can be read", function()
    local root = shell.scratch "nothing"
    assert.equal(math.huge, C.mw_cpu_quota(root))
    assert.equal(require("moonwarp_bindings.posix").cores(), cores(root))
  end)
end)
