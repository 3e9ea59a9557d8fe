-- How Moonwarp's own functions, objects and models enter a run's hash. They change between releases
-- while the answers do not, so each counts in a form that stays: that of 0.1.0, if it was there.

local next = require("moonwarp.util.standard").next

local stable_forms = {}

--- A model may keep a public function in a local. Version 0.1.0 knew such a function by the line of
--- its definition, so its functions keep those numbers. Later ones count by name.
local RELEASED_LINES = {
  moonwarp = {
    experiment = 13,
    fifo = 16,
    model = 46,
    param = 36,
    plot = 61,
    queue = 174,
    read_csv = 138,
    read_text = 13,
    resource = 36,
    run = 53,
    simulation = 59,
    struct = 59,
    sweep = 20,
  },
  ["moonwarp.topology"] = {
    barabasi_albert = 17,
    complete = 14,
    from_file = 15,
    grid = 44,
    is = 59,
    ring = 12,
    torus = 17,
    watts_strogatz = 19,
  },
}

---@param value function
---@return integer|string|nil
function stable_forms.of_function(value)
  for module, lines in pairs(RELEASED_LINES) do
    for name, exported in next, package.loaded[module] or {} do
      if rawequal(exported, value) then return lines[name] or module .. "." .. name end
    end
  end
end

local RELEASED_FILE_OPTIONS = { count = true, directed = true, header = true, ids = true }

--- A network from a file that was read with the first release's options has that release's fields.
---@param value table
---@return table
function stable_forms.of_table(value)
  local class = package.loaded["moonwarp.topology.file"]
  if not (class and rawequal(debug.getmetatable(value), class)) then return value end
  for name in pairs(value.options) do
    if not RELEASED_FILE_OPTIONS[name] then return value end
  end
  local count, header, ids = value.options.count, value.options.header, value.options.ids
  return setmetatable({
    path = value.path,
    count = value.count,
    directed = value.directed,
    options = { count = count, directed = value.directed, header = header, ids = ids },
    key = ("from_file %s %s %s %s %s"):format(count, value.directed, header, ids, value.path),
  }, class)
end

--- The released hash of each bundled model that has changed since but kept its answers, by its
--- present hash. A user's edit gives yet another, and so is still noticed.
local RELEASED_MODELS = {
  ["809853314cda14a3"] = "80aaea8e7bdd4128", -- avian
  ["381e3b41bdb42566"] = "f8e33b08b8665c5d", -- epidemic
  ["7fc51f40a0720c7f"] = "899331af6451fd61", -- life
  ["5d3b023bbe8e6074"] = "58c3ea2376f352dd", -- phold
  ["f10d0b71a412c038"] = "896225b2ead4a2ec", -- pcs
  ["c91ae862e81a2dd9"] = "4396366e4eb73fcd", -- traffic
}

---@param model_hash string
---@return string
function stable_forms.of_model(model_hash) return RELEASED_MODELS[model_hash] or model_hash end

return stable_forms
