-- Reads networks from text, through a scratch file.
local assert = require "luassert"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

return function(name)
  local files = { path = shell.scratch(name or "edges") }

  -- Leaves what went to the standard error in `files.warnings`.
  function files.load(content, options)
    os.remove(files.path) -- truncating a file makes some file systems wait for the disk
    shell.write_to(files.path, content)
    local stderr, said = io.stderr, {}
    rawset(io, "stderr", { write = function(_, text) said[#said + 1] = text end })
    local ok, network = pcall(mw.topology.from_file, files.path, options)
    rawset(io, "stderr", stderr)
    files.warnings = table.concat(said)
    return ok and network or error(network, 0)
  end

  function files.adjacency(content, options)
    local network, lists = files.load(content, options), {}
    for index = 1, network.count do
      lists[index] = network:neighbors(index)
    end
    return lists
  end

  -- The edges by their nodes' names, as in "a-b:2 b-c:1" or, if directed, "a>b b>c".
  function files.edges(content, options, weight)
    local network, list = files.load(content, options), {}
    for index = 1, network.count do
      for i, other in ipairs(network:neighbors(index)) do
        if network.directed or other > index then
          list[#list + 1] = network:name(index)
            .. (network.directed and ">" or "-")
            .. network:name(other)
            .. (weight and ":" .. network:weight(index, i, weight) or "")
        end
      end
    end
    return table.concat(list, " ")
  end

  function files.refuses(expected, content, options)
    local ok, message = pcall(files.load, content, options)
    assert.is_false(ok, content)
    assert.matches(files.path .. expected, message, 1, true)
  end

  return files
end
