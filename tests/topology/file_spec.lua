-- `from_file` on edge lists as various programs save them, and on damaged ones.
local mw = require "moonwarp"
local mutator = require "tests.topology.mutate"
local cache = require "moonwarp.topology.cache"

local topology = mw.topology

describe("from_file", function()
  local files = require "tests.topology.files"()
  local path, load, adjacency, refuses = files.path, files.load, files.adjacency, files.refuses
  after_each(function() cache.use() end)

  local KITE = { { 2, 3 }, { 1, 3 }, { 1, 2, 4 }, { 3 } }

  for name, content in pairs {
    ["ids from 1"] = "1 2\n2 3\n3 1\n3 4\n",
    ["ids from 0 and tabs"] = "0\t1\n1\t2\n2\t0\n2\t3",
    ["ragged spacing"] = "  1   2 \n2\t 3\n\n3 1\t\n003 4.0\n",
    ["commas and any header"] = "left,right\n1, 2\n2,3\n3,1\n3,4\n,\n",
    ["semicolons and weights"] = "sep=;\nA;B;w\n1;2;0,5\n2;3;1\n3;1;\n3;4;2,5\n",
    ["spaces and decimal commas"] = "1 2 0,5\n2 3 1\n3 1 1\n3 4 2,5\n",
    ["comments"] = "# a, b\n% c\n1 2 # one; two\n// d\n2 3\n3 1\n3 4 #x\n",
    ["repeats and loops"] = "1 2\n2 1\n2 3\n3 3\n3 1\n3 4\n3 4\n",
    ["attributes"] = "0 1 {}\n1 2 {'weight': 2, 'x': 1}\n2 0 {}\n2 3 {}\n",
    ["Windows habits"] = '\239\187\191"from","to"\r\n"1","2"\r\n"2","3"\r\n"3","1"\r\n"3","4"\r\n',
    ["UTF-16"] = "\255\254" .. ("1\t2\r\n2\t3\r\n3\t1\r\n3\t4\r\n"):gsub(".", "%0\0"),
    ["columns by their headings"] = "Id,TARGET,sourceId\n9,2,1\n8,3,2\n7,1,3\n6,4,3\n",
    ["headings with spaces"] = "from node to node\n1 2\n2 3\n3 1\n3\194\1604\n",
    ["exponents"] = "1e+00 2\n2E0 3\n3 1\n3 0.4e1\n",
    ["tabs and an unnamed column"] = "\tsource\ttarget\n0\t1\t2\n1\t2\t3\n2\t3\t1\n3\t3\t4\n",
    ["tabs and gaps"] = "note\tfrom\tto\tkm\nx\t1\t2\t9\n\t2\t3\t9\n\t3\t1\t9\ny\t3\t\t\t4\n",
    ["pandas' index"] = ",a,b\n0,1,2\n1,2,3\n2,3,1\n3,3,4\n",
    ["R's row names"] = '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 1\n"4" 3 4\n',
    ["names"] = "a b\nb c\nc a\nc d\n",
    ["names and a known header"] = "FromNode,to_node\na,b\nb,c\nc,a\nc,d\n",
    ["names with spaces"] = "New York\tBath, ME\nBath, ME\tc\nc\tNew York\nc\td\n",
  } do
    it("reads " .. name, function() assert.same(KITE, adjacency(content)) end)
  end

  it("follows its options", function()
    assert.same({ { 2 }, { 3 }, {} }, adjacency("1 2\n2 3\n", { directed = true }))
    assert.same({ {}, { 1 } }, adjacency("to,from\n1,2\n", { directed = true }))
    assert.same({ {}, { 3 }, { 2 }, {} }, adjacency("1 2\n", { ids = 0, count = 4 }))
    assert.same({ { 2 }, { 1 } }, adjacency("900000 7\n", { ids = "names" }))
    assert.same({ { 2 }, { 1 } }, adjacency("2 2 1\n1 2\n", { header = true }))
    assert.same({ { 2 }, { 1 } }, adjacency("from to\n", { header = false }))
    assert.same({ {}, {} }, adjacency("# nothing yet\n", { count = 2 }))
  end)

  it("names its nodes as the file does, in a run or outside one", function()
    local shared = cache.create()
    for _ = 1, 2 do
      local cities = load 'Z\195\188rich, "Bath, ""ME"""\n"#1",Z\195\188rich\n'
      assert.same(
        { "Z\195\188rich", 'Bath, "ME"', "#1" },
        { cities:name(1), cities:name(2), cities:name(3) }
      )
      assert.same({ 3 }, { cities:find "#1", cities:find "Bern" })
      cache.use(shared)
    end
    cache.use()
    local numbered = load "0 1\n1 2\n"
    assert.same(
      { 2, 1, 3 },
      { numbered:name(3), numbered:find(0), numbered:find "2", numbered:find(3) }
    )
    assert.equal(2, load("50 70\n", { ids = "names" }):find(70))
  end)

  it("reports a bad line by its number", function()
    refuses(", line 4: expected the two ends of an edge, found '3'", "# c\n1 2\n\n3\n")
    refuses(", line 2: 'x' is not a node number", "1 2\n2 x\n")
    refuses(", line 1: 'x' is not a node number", "1 x\n2 3\n")
    refuses(", line 2: '-3' is not a node number", "1 2\n2 -3\n")
    refuses(", line 1: '1.5' is not a node number", "1.5 2\n")
    refuses(", line 2: '#N/A' is not a node number", "1,2\n#N/A,3\n")
    refuses(", line 3: expected the two ends", "from\tto\tkm\na\tb\t1\nb\t\t7\n")
    refuses(", line 2: expected the two ends", "a,b\n,b\n")
    refuses(", line 2: expected 2 columns as above, found 3", "a b\nNew York b\n")
    refuses(", line 2: a quote is not closed", 'a b\n"a b\n')
    refuses(", line 2: node 0, though ids = 1", "1 2\n0 1\n", { ids = 1 })
    refuses(", line 1: node 5 is beyond count = 4", "1 5\n1 2\n", { count = 4 })
    refuses(": it lists no edges", "from to\n")
    refuses(": line 1 is not UTF-8", "caf\233 b\n")
  end)

  it("asks rather than guesses", function()
    refuses(", line 1: 'person' and 'friend' are on no other line", "person friend\na b\nb c\n")
    for _, below in ipairs { "from to\na b\nb c\n", "left right\n1 2\n", "\nfrom,to\na,b\n" } do
      refuses(", line 1: 'Rail links' looks like a title", "Rail links\n" .. below)
      refuses(
        ", line 1: 'Rail links' looks like a title",
        "Rail links\n" .. below,
        { header = true }
      )
    end
    assert.equal(4, load("Rail links\nfrom to\n", { header = false }).count)
    refuses(", line 2: node 2000000000 would leave most nodes", "1 2\n1 2000000000\n")
    refuses(", line 1: expected a banner like", "%%MatrixMarket matrix\n2 2 1\n1 2\n")
  end)

  it("notices a file that changed before the run, and leaves the cache usable", function()
    local before, shared = load "1 2\n", cache.create()
    load "1 2\n2 3\n"
    cache.use(shared)
    assert.error_matches(function() before:degree(1) end, "has changed")
    assert.equal(3, topology.from_file(path).count)
    cache.use()
  end)

  it("gives a sound graph or names the file, whatever the damage", function()
    local mutate, accepted = mutator(1), 0
    local samples =
      { "from,to\n1,2\n2,3\n3,4\n", 'a b 1\n"c d" a 2\n# e\nb "c d" 3\n', "0\t1\n1\t2\n" }
    for round = 1, 3000 do
      local content = mutate(samples[round % 3 + 1])
      local ok, network = pcall(load, content)
      assert(ok or network:sub(1, #path) == path, ("%q: %s"):format(content, network))
      for index = 1, ok and network.count or 0 do
        assert(network:find(network:name(index)) == index, content)
        for _, other in ipairs(network:neighbors(index)) do
          assert(other ~= index and network:degree(other) > 0, content)
        end
      end
      accepted = accepted + (ok and 1 or 0)
    end
    assert.is_true(accepted > 300 and accepted < 2700)
  end)
end)
