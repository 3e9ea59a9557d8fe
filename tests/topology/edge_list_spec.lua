-- What the reader of edge lists infers: the ends, the weights, and when it is in doubt.
local check = require "tests.bundled.check"

describe("an edge list", function()
  local files = require "tests.topology.files"()
  local load, edges, refuses = files.load, files.edges, files.refuses
  local TIMED = "20 1 2\n40 2 3\n60 3 1\n"

  local function warns(expected, content, options)
    load(content, options)
    assert.matches(expected, files.warnings, 1, true)
  end

  it("has its ends where the headings or an option put them", function()
    local function ring(header, options)
      options = options or {}
      options.directed = true
      assert.equal("1>2 2>3 3>1", edges(header .. TIMED, options), header)
    end
    for _, header in ipairs {
      "time sender receiver",
      "t i j",
      "year protein1 protein2",
      "id origin destination",
      "# when from to",
      "from_date from_id to_id",
    } do
      ring(header .. "\n")
    end
    ring("", { columns = { 2, 3 } })
    ring("when who whom\n", { columns = { 2, 3 } })
    ring("when Who whom\n", { columns = { "who", "whom" } })
    assert.equal("a-b", edges "start_time,end_time,start_station,end_station\n1,2,a,b\n")
    assert.equal("a-b", edges "person,friend,years\na,b,3\n")
    assert.equal("a-b c-d", edges "a,b,NA\nc,c,1\nc,d,3\n")
    assert.equal("a-b", edges "date,sender,receiver\n2024-03-01,a,b\n")
    refuses(
      ": no column is headed 'z'; the headings are 'x', 'y'",
      "x,y\n1,2\n",
      { columns = { "x", "z" } }
    )
  end)

  it("keeps its first two columns where later ones only look like ends", function()
    assert.equal("1-2", edges "a,b,start,end\n1,2,5,9\n")
    assert.equal("1-2 1-3 2-3", edges "1 2 3\n2 3 1\n3 1 2\n")
    assert.equal("0-1 0-2 0-3", edges "0 1 1\n0 2 2\n0 3 3\n")
    assert.equal("n1-n2 n2-n3", edges "n1 n2\nn2 n3\n")
  end)

  it("is refused if it could be read in another way", function()
    refuses(
      ": columns 2 and 3 look more like the ends than 1 and 2 do; set columns = { 2, 3 }",
      TIMED
    )
    refuses(": columns 2 and 3 look", "1.5,a,b\n2.5,b,c\n3.5,c,a\n")
    refuses(": columns 1 and 3 look", "a\tpp\tb\nb\tpp\tc\nc\tpd\ta\n")
    refuses(", line 1: '2024-03-01' looks like a time", "2024-03-01 08:15 a b\n")
    refuses(", line 1: 'time' does not look like an end", "time,buyer,seller\n1,2,3\n")
    refuses(
      ": it says that it has 3 nodes, but 897 ids never occur",
      "# Nodes: 3 Edges: 3\n1 55\n55 900\n900 1\n"
    )
    refuses(": it holds only 0 and 1, like a matrix of 3 by 4", "0 1 1 0\n1 0 1 0\n1 1 0 1\n")
    refuses(
      ", line 1: 'New York Boston' may hold names with spaces",
      "New York Boston\nBoston Bath\n"
    )
    refuses(", line 1: 'Node 1 Node 2' may hold", "Node 1 Node 2\nNode 2 Node 3\n")
    refuses(", line 3: '#7' could start a comment or be a name", "from,to\na,b\n#7,b\n")
    refuses(": it looks like lists of neighbours", "# 0\n1 5\n2 5\n# 1\n2 5\n")
    refuses(": it looks like lists of neighbours", "#a.py\n# GMT Mon Dec 21\n# \n0 1 2\n1 2\n")
    refuses(": rows and columns differ in their labels", ",b,a,c\na,1,0,0\nb,0,1,2\nc,2,0,0\n")
    refuses(", line 3: 'x' is not a number", ",a,b,c\na,0,1,0\nb,1,0,x\nc,0,2,0\n")
    refuses(", line 1: '#lua' could start", "#lua #jit\na b\n")
  end)

  it("gets a warning if it probably is what it seems", function()
    warns(
      '897 of the 900 ids never occur, so have no edges; see ids = "names"',
      "1 55\n55 900\n900 1\n"
    )
    warns("a comment says directed", "# Directed graph: x\n1 2\n")
    warns("was it cut short?", "# Nodes: 2 Edges: 5\n1 2\n")
    warns("line 1 could be the numbers of nodes and edges", "5 4\n1 2\n2 3\n3 4\n4 5\n")
    warns("line 1: what follows ' # ' is taken as a comment", "a,Gate # 4\n")
    load("1 55\n", { count = 60 })
    assert.equal("", files.warnings)
  end)

  it("numbers many names in order of first appearance", function()
    local lines = {}
    for i = 1, 3000 do
      lines[i] = ("n%d,n%d"):format(i, math.ceil(i / 2))
    end
    local tree = load(table.concat(lines, "\n"), { directed = true })
    assert.equal("edges, 3000 nodes, 2999 directed edges; dropped 1 loop", tree:summary())
    for i = 2, 3000 do
      assert(tree:name(i) == "n" .. i and tree:neighbor(i, 1) == math.ceil(i / 2))
    end
  end)

  it("may have names with spaces, brackets or #", function()
    assert.equal("(0, 0)-(1, 0) (0, 0)-a", edges "(0, 0) (1, 0) {}\n(0, 0) a {}\n")
    assert.equal("(0, 0)-(1, 0):2", edges("(0, 0),(1, 0),{'weight': 2}\n", nil, "weight"))
    assert.equal("#7-Gate # 4", edges("from,to\n#7,Gate # 4\n", { comments = false }))
    assert.equal("a-b b-c", edges "a b\n#a c\nb c\n")
  end)

  it("may have quoted cells of several lines", function()
    local row = '%s,%s,"a ""note""\n\n# 1,2\nends",5\n'
    local content = "from,to,note,km\n" .. row:format("a", "b") .. row:format("b", "c")
    assert.equal("a-b:5 b-c:5", edges(content, nil, "km"))
    refuses(", line 10: a quote is not closed", content .. 'c,d,"open\nd,e\n')
  end)

  it("has weights in its other columns, or in NetworkX's dictionaries", function()
    assert.equal(
      "1-2:0.5 2-3:0.1234567890123456",
      ("1-2:%g 2-3:%.16f"):format(
        load("1 2 0,5\n"):weight(1, 1),
        load("1 2 0.1234567890123456\n"):weight(1, 1)
      )
    )
    assert.equal("1-2:9", edges("1 2 1 9\n", nil, 4))
    assert.equal("a-b:2.5", edges("Road km;from;to\n2,5;a;b\n", nil, "road_km"))
    local nested = [[1,2,{}
2,3,{'s': "it's, 'c': 9", 'in': {'c': 8}, 'c': np.float64(2.5)}]]
    assert.same(
      { 3, 2.5, { "c" } },
      { load(nested).count, load(nested):weight(3, 1, "c"), load(nested):weight_names() }
    )
  end)

  it("names the line of a weight that will not do, once it is used", function()
    local network = load 'from,to,km,toll\n1,2,4,-1\n2,3,nan,2\n3,4,,1\n4,5,"1,234",1\n'
    assert.same({ 4, -1 }, { network:weight(2, 1, "km"), network:weight(2, 1, "toll") })
    check.refuses("line 4: km is missing or not a number", network.weight, network, 4, 1, "km")
    check.refuses(
      "line 5: km '1,234' could have a decimal comma",
      network.weight,
      network,
      5,
      1,
      "km"
    )
    check.refuses("line 3: km is missing or not a number", network.routes, network, "km")
    check.refuses("line 2: toll is -1, and routes need 0 or more", network.routes, network, "toll")
    check.refuses("no 'weight'; they have 'km', 'toll'", network.weight, network, 1, 1)
  end)

  it("says what it dropped, and asks which weight a repeated edge has", function()
    local content = "1 2 5\n2 2 1\n2 1 3\n1 2 4\n"
    local network = load(content)
    assert.equal("edges, 2 nodes, 1 edge; dropped 1 loop and 2 repeated edges", network:summary())
    check.refuses(
      "lines 1 and 3: one edge has two values of weight; set directed = true, or repeats",
      network.weight,
      network,
      1,
      1
    )
    for repeats, weight in pairs { first = 5, last = 4, min = 3, max = 5, sum = 12 } do
      assert.equal(weight, load(content, { repeats = repeats }):weight(2, 1))
    end
  end)
end)
