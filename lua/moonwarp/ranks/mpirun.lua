--- The command that starts a job, and what to say if it does not.
local errors = require "moonwarp.util.errors"
local launch = require "moonwarp_bindings.launch"
local native = require "moonwarp_bindings.native"

local mpirun = {}

local ENV = "/usr/bin/env"

--- Splits text into words as a shell would, with quotes but without expansion.
local function split(text)
  local words, word, quote = {}, nil, nil
  for character in (text .. " "):gmatch "." do
    if character == quote then
      quote = nil
    elseif not quote and character:find "['\"]" then
      word, quote = word or "", character
    elseif quote or character:find "%S" then
      word = (word or "") .. character
    else
      words[#words + 1], word = word, nil
    end
  end
  if quote then errors.usage("option mpi_args lacks a closing %s", quote) end
  return words
end

local function words_of(given)
  if type(given) ~= "table" then return split(given or "") end
  local words = {}
  for key, word in pairs(given) do
    if type(key) ~= "number" or not given[#words + 1] or not tostring(word):find "^[^%z]*$" then
      errors.usage "option mpi_args must be a string or a list of words"
    end
    words[#words + 1] = tostring(given[#words + 1])
  end
  return words
end

--- Whether a word matches one of the patterns, or one of the variables is set.
local function is_chosen(words, patterns, variables)
  for _, pattern in ipairs(patterns) do
    for _, word in ipairs(words) do
      if word:find(pattern) then return true end
    end
  end
  for _, name in ipairs(variables) do
    if os.getenv(name) then return true end
  end
  return false
end

-- The words and the variables by which a user chooses the binding, and the hosts or the network.
local binding = {
  { "^%-%-?bind%-to", "^%-%-?cpu", "^%-%-?rankfile$", "^%-rf$", ":[Pp][Ee]=", "binding_policy" },
  { "OMPI_MCA_hwloc_base_binding_policy" },
}
local network = {
  { "^%-%-?host", "^%-H$", "machinefile$", "hostfile$", "^pml$", "^mtl$" },
  { "OMPI_MCA_pml", "OMPI_MCA_mtl", "SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "PE_HOSTFILE" },
}

-- On one machine, looking for networks and devices, or sharing a few keys through files, only
-- delays the start.
local quick_start = {
  { "HWLOC_COMPONENTS", "-linuxio,-pci,-gl,-opencl", unless = { "dist" } },
  { "PMIX_MCA_gds", "hash", unless = { "gds" } },
}

--- The executable of the tree that the native module belongs to, or else the one on PATH.
local function executable()
  local prefix = native.path:match "^(.*)lib/lua/5%.1/moonwarp_bindings/"
  local file = prefix and io.open(prefix .. "bin/moonwarp")
  if not file then return "moonwarp" end
  file:close()
  return prefix .. "bin/moonwarp"
end

---@param options mw.ResolvedOptions
---@return string[]
function mpirun.command(options)
  local extra, words = words_of(options.mpi_args), { ENV }
  local function add(...)
    for _, word in ipairs { ... } do
      words[#words + 1] = word
    end
  end
  if is_chosen(extra, { "^%-%-?np?$", "^%-c$" }, {}) then
    errors.usage "give the number of ranks as option ranks, not in mpi_args"
  end
  if os.getenv(launch.INDEPENDENT) then add("-u", launch.INDEPENDENT) end
  local alone = not is_chosen(extra, unpack(network))
  for _, setting in ipairs(alone and quick_start or {}) do
    if not is_chosen(extra, setting.unless, { setting[1] }) then add(table.concat(setting, "=")) end
  end
  add("mpirun", "-np", tostring(options.ranks))
  -- Open MPI would bind a rank, with all its threads, to one core.
  if not is_chosen(extra, unpack(binding)) then add("--bind-to", "none") end
  if alone then add("--mca", "pml", "ob1") end
  add(unpack(extra))
  add(executable(), "script", assert(package.searchpath("moonwarp.ranks.relay", package.path)))
  return words
end

--- Raises for a job that ended before rank 0 answered.
---@param said string what mpirun wrote
---@param ranks integer
function mpirun.explain(said, ranks)
  if said:find("^" .. ENV .. ": .*mpirun") then
    errors.fail "ranks need Open MPI's mpirun, which is not on PATH"
  elseif said:find "run as root" then
    errors.fail "Open MPI refuses to run as root; to insist, add --mpi-args=--allow-run-as-root"
  elseif said:find "not enough slots" then
    local message = "Open MPI has too few slots for %d ranks; "
      .. "use fewer, or add --mpi-args=--oversubscribe"
    errors.fail(message, ranks)
  end
  errors.fail("mpirun could not start the ranks:\n%s", (said:gsub("%s+$", "")))
end

return mpirun
