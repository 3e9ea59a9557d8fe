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

--- Likewise the methods of public objects, by the module that defines them today.
local RELEASED_METHOD_LINES = {
  ["library.fifo"] = { peek = 49, pop = 32, push = 23, size = 55 },
  ["library.queue"] = {
    cancel = 108,
    close = 143,
    comparisons = 138,
    count = 129,
    memory = 132,
    minimum = 120,
    peek = 81,
    pop = 92,
    push = 63,
  },
  ["topology.adjacency"] = { degree = 20, neighbor = 29, prepare = 16 },
  ["topology.base"] = {
    at = 37,
    coordinates = 37,
    find = 37,
    name = 37,
    neighbors = 23,
    prepare = 19,
  },
  ["topology.complete"] = { degree = 22, neighbor = 30 },
  ["topology.grid"] = { at = 50, degree = 58, neighbor = 63 },
  ["topology.lattice"] = { coordinates = 38 },
  ["topology.listed"] = { find = 84, name = 75 },
  ["topology.ring"] = { degree = 20, neighbor = 28 },
  ["topology.torus"] = { at = 27, degree = 34, neighbor = 42 },
}

--- The least name of a function in a module, or in a class that the module keeps in an upvalue.
---@param module any
---@param value function
---@return string?
local function name_in(module, value)
  local holders, least = { module }, nil
  for _, member in next, type(module) == "table" and module or { module } do
    for i = 1, type(member) == "function" and debug.getinfo(member, "u").nups or 0 do
      holders[#holders + 1] = select(2, debug.getupvalue(member, i))
    end
  end
  for _, holder in ipairs(holders) do
    for name, member in next, type(holder) == "table" and holder or {} do
      local fits = rawequal(member, value) and type(name) == "string"
      if fits and not (least and least < name) then least = name end
    end
  end
  return least
end

---@param value function
---@return integer|string|nil
local function of_method(value)
  local path = debug.getinfo(value, "S").source:match "^.*moonwarp/(.*)%.lua$"
  local module = path and path:gsub("/", ".")
  local name = module and name_in(package.loaded["moonwarp." .. module], value)
  return name and ((RELEASED_METHOD_LINES[module] or {})[name] or module .. ":" .. name)
end

--- Nil for a function that has no name.
---@param value function
---@return integer|string|nil
function stable_forms.of_function(value)
  for module, lines in pairs(RELEASED_LINES) do
    for name, exported in next, package.loaded[module] or {} do
      if rawequal(exported, value) then return lines[name] or module .. "." .. name end
    end
  end
  return of_method(value)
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
