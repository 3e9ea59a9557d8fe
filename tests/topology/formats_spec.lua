-- Every file format of networks, each giving the same small graph, and their faults.
local check = require "tests.bundled.check"
local mutator = require "tests.topology.mutate"
local shell = require "tests.support.shell"

local GRAPHML = [[<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>5</default></key>
<key id="a" for="node" attr.name="x"/><key id="b" for="node" attr.name="y"/>
<graph edgedefault="undirected"><edge source="3" target="2"><data key="w"> 7 </data></edge>
<node id="1"><data key="a">0.5</data><data key="b">-2</data></node><node id="2"/><node id="3"/>
<node id="4"/><edge source="1" target="2"/></graph></graphml>]]
local GML = [=[# a comment
Creator "x [" graph [ edge [ source 30 target 20 weight 7.0 graphics [ weight 1 ] ]
node [ id 10 label "1" graphics [ x 0.5 y -2 ] ] node[id 20 label"2"] node [ id 30 label "&#51;" ]
node [ id 40 label "4" ]
edge [ source 10 target 20 weight 5 label "two
lines" ] ]]=]

-- Each is the path 1-2-3 with weights 5 and 7, and a fourth node without an edge.
local PATHS = {
  { "mtx", "%%MatrixMarket matrix coordinate real symmetric\n% c\n4 4 2\n2 1 5\n\n3 2 0.7D+01\n" },
  { "mtx", "%%MatrixMarket matrix array integer symmetric\n4 4\n0\n5\n0\n0\n0\n7\n0\n0\n0\n0\n" },
  { "metis", "% c\n4 2 1\n2 5\n1 5 3 7\n% d\n2 7\n\n" },
  { "metis", "4 2 111 2\n1 9 9 2 5\n1 9 9 1 5 3 7\n1 9 9 2 7\n1 9 9\n" },
  {
    "pajek",
    '*Network n\n*Vertices 4\n1 "1" 0.5 -2\n*Arcs\n*Edges\n1 2 5 c Red\n2 3 7\n',
    placed = true,
  },
  { "gml", GML, placed = true },
  { "graphml", GRAPHML, placed = true },
  { "dimacs", "c x\np edge 4 2\nv 1 0.5 -2\ne 1 2 5\ne 2 3 7\n", placed = true },
  { "matrix", "0 5 0 0\n5 0 7 0\n0 7 0 0\n0 0 0 0\n" },
  { "matrix", ",1,2,3,4\n1,0,5,0,0\n2,5,0,7,0\n3,0,7,0,0\n4,0,0,0,0\n" },
  { "matrix", '"1" "2" "3" "4"\n"1" 0 5 0 0\n"2" 5 0 7 0\n"3" 0 7 0 0\n"4" 0 0 0 0\n' },
  { "edges", "% sym weighted\n% 2 4 4\n1 2\t5\n2 3\t7\n" },
}
local TNTP = [[<NUMBER OF ZONES> 2
<NUMBER OF NODES> 3
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 2
<END OF METADATA>
~ Init node Term node Capacity Length Free Flow Time ;
 1 3 900 2 5 ;
 3 2 900 2 7;
]]

describe("from_file", function()
  local files = require "tests.topology.files"()
  local load, edges, refuses = files.load, files.edges, files.refuses

  local function gzipped(content)
    return shell.run("gzip -c " .. shell.quote(shell.write("plain", content))).out
  end

  for i, case in ipairs(PATHS) do
    local format, content = case[1], case[2]
    it(("reads %s (%d), however it was saved"):format(format, i), function()
      for _, saved in ipairs {
        content,
        "\239\187\191" .. content:gsub("\n", "\r\n"),
        gzipped(content),
      } do
        assert.equal("1-2:5 2-3:7", edges(saved, nil, "weight"))
      end
      local network = load(content, { format = format })
      assert.matches(format .. ", 4 nodes, 2 edges", network:summary(), 1, true)
      assert.same(case.placed and { 0.5, -2 } or {}, { network:position(1) })
      assert.is_nil(network:position(2))
    end)
  end

  it("is directed where the format says so, unless an option says otherwise", function()
    for _, content in ipairs {
      "%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 5\n3 2 7\n",
      "%%MatrixMarket matrix array real general\n3 3\n0\n0\n0\n5\n0\n7\n0\n0\n0\n",
      "*Vertices 3\n*Arcs\n1 2 5\n3 2 7\n",
      "*Vertices 3\n*Matrix\n0 5 0\n0 0 0\n0 7 0\n",
      "p sp 3 3\na 1 2 6\na 3 2 7\na 1 2 5\n",
      "0 5 0\n0 0 0\n0 7 0\n",
      "% asym weighted\n1 2 5\n3 2 7\n",
      (GML:gsub("%]$", "directed 1 ]")),
      (GRAPHML:gsub("undirected", "directed")),
    } do
      assert.equal("1>2:5 3>2:7", edges(content, nil, "weight"))
      assert.equal("1-2:5 2-3:7", edges(content, { directed = false }, "weight"))
    end
  end)

  it("makes an undirected edge among arcs go both ways", function()
    assert.equal(
      "1>2:1 2>3:7 3>2:7",
      edges("*Vertices 3\n*Edges\n2 3 7\n*Arcslist\n1 2\n", nil, "weight")
    )
    assert.equal(
      "1>2:5 2>3:7 3>2:7",
      edges(GRAPHML:gsub('"2"/></g', '"2" directed="true"/></g'), nil, "weight")
    )
    local skew = "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3\n"
    assert.equal("1>2:-3 2>1:3", edges(skew, nil, "weight"))
  end)

  it("reads TNTP, with its zones and a file of positions", function()
    assert.equal("1>3:5 3>2:7", edges(TNTP, nil, "free_flow_time"))
    assert.equal(
      "1>77:5 77>2:7",
      edges(TNTP:gsub(" 3 ", " 77 "), { ids = "names" }, "free_flow_time")
    )
    refuses(
      ', line 7: node 77 is beyond the 3 of the header; see ids = "names"',
      (TNTP:gsub(" 3 ", " 77 "))
    )
    refuses(
      ": it has 4 nodes, not count = 3",
      TNTP:gsub(" 3 2 ", " 8 9 "),
      { ids = "names", count = 3 }
    )
    for _, positions in ipairs {
      "Node\tX\tY\t;\n3\t-9.5\t4\t;\n",
      "c x\np aux sp co 3\nv 3 -9.5 4\n",
      "id,lat,lon\n3,4,-9.5",
    } do
      local roads = load(TNTP, { positions = shell.write("nodes", positions) })
      assert.same({ 2, 3, -9.5, 4 }, { roads.zones, roads.first_through, roads:position(3) })
    end
    check.refuses(
      "line 1: the network has no node '4'",
      load,
      TNTP,
      { positions = shell.write("nodes", "4 0 0") }
    )
  end)

  it("places the nodes of two sides, and refuses a name that both have", function()
    local function placed(content, positions)
      return load(content, { bipartite = true, positions = shell.write("nodes", positions) })
    end
    assert.same({ 7, 8 }, { placed("ann x\nbob ann\n", "x 7 8"):position(3) })
    check.refuses("line 1: both sides have a node 'ann'", placed, "ann x\nbob ann\n", "ann 7 8")
    local numbered = placed("1 1\n2 2\n", "3 7 8")
    assert.same({ 7, 8 }, { numbered:position(numbered:find(1, 2)) })
  end)

  it("numbers the two sides of a graph apart", function()
    for content, options in pairs {
      ["% bip unweighted\n% 3 2 3\n1 1\n1 2\n2 3\n"] = {},
      ["user,item\n1,1\n1,2\n2,3\n"] = { bipartite = true },
      ["%%MatrixMarket matrix coordinate pattern general\n2 3 3\n1 1\n1 2\n2 3\n"] = {},
      ["1 1 0\n0 0 1\n"] = { format = "matrix", bipartite = true },
      ["1 1\n1 2\n2 3\n"] = { bipartite = true, ids = "names" },
    } do
      assert.equal("1-1 1-2 2-3", edges(content, options))
      local network = load(content, options)
      assert.same(
        { 5, 2, 2, 4, 5 },
        { network.count, network.first_side, network:find(2), network:find(2, 2), network:find(3) }
      )
    end
    refuses(": 'user' and 'item' may each be numbered by itself", "user,item\n1,1\n1,2\n")
  end)

  it("names nodes by their labels", function()
    local pair = 'graph[node[id 0 label "%s"] node[id 1 label "%s"] edge[source 0 target 1]]'
    assert.equal("Z\195\188rich-a & b", edges(pair:format("Z\252rich", "a &amp; b")))
    assert.equal("0-1", edges(pair:format("a", "a")))
    assert.equal("New York-b", edges 'Two towns\n*Vertices 2\n1 "New York"\n2 b\n*Edgeslist\n1 2\n')
  end)

  it("names the line of a fault, and notices a file that was cut short", function()
    for content, problem in pairs {
      [PATHS[1][2]:gsub("\n3 2.*", "")] = ", line 3: the header promises 2 entries",
      [PATHS[1][2]:gsub("2 1 5", "2 5 5")] = ", line 4: '5' is not a node from 1 to 4",
      [TNTP:gsub(" 3 2 900.*", "")] = ", line 4: the header promises 2 entries",
      [TNTP:gsub("ZONES", "ZONES> 2\n<TOTAL OD FLOW")] = ": it is a table of trips",
      ["p sp 3 2\na 1 2 5\nz\n"] = ", line 3: expected a line that starts with c, n or a",
      ["*Vertices 2\n*Matrix\n0 1\n"] = ": the matrix has 2 of its 4 numbers",
      [GML:sub(1, -2)] = ", line 6: a list is not closed",
      [GML:gsub("source 10", "source 11")] = ", line 5: no node has the id '11'",
      [GML:gsub("id 40", "id 30")] = ", line 4: two nodes have the id '30'",
      [GRAPHML:sub(1, -9)] = ", line 7: the XML is damaged",
      [GRAPHML:gsub('<node id="4"/>', "<hyperedge/>")] = ", line 7: hyperedges are not read",
      ['{"nodes": []}'] = ": it is JSON",
      [gzipped(GML):sub(1, -9)] = ": it is a damaged gzip file",
    } do
      refuses(problem, content)
    end
    for _, format in ipairs { "mtx", "metis", "dimacs" } do
      refuses(": it is empty", "\n", { format = format })
    end
    refuses(
      ": node 1 and its neighbours do not list the same",
      "3 1\n2\n\n1\n",
      { format = "metis" }
    )
    refuses(
      ": it is read as gml, which does not take the option columns",
      GML,
      { columns = { 1, 2 } }
    )
  end)

  it("states the limit that a file passes", function()
    refuses(
      ", line 1: 1000000000000 nodes are over the limit of 2147483647",
      "*Vertices 1000000000000\n"
    )
    refuses(", line 1: 2000000000 nodes are over the limit of 10000000", "p sp 2000000000 0\n")
    refuses(
      ", line 1: 1000000000000 edges are over the limit of 250000000",
      "p sp 2 1000000000000\n"
    )
    refuses(", line 1: lists are nested beyond the limit of 100", ("graph ["):rep(1e5))
    refuses(", line 1: elements are nested beyond the limit of 100", ("<graphml>"):rep(1e5))
    refuses(": it unpacks to over 128 MB", gzipped(("1 2\n"):rep(1e6)):rep(40))
    local secret = ('<!DOCTYPE g [<!ENTITY e SYSTEM "%s">]><graphml>&e;</graphml>'):format(
      shell.write("entity", "x")
    )
    refuses(", line 1: it declares an XML entity", secret)
    refuses(", line 1: it declares", '<!DOCTYPE g [<!ATTLIST node a CDATA "b">]><graphml/>')
  end)

  it(
    "reads every member of a gzip file",
    function() assert.equal("1-2 2-3", edges(gzipped "1 2\n" .. gzipped "2 3\n" .. "\0\0")) end
  )

  it("gives a sound graph or names the file, whatever the damage", function()
    local mutate, accepted, rounds =
      mutator(2), 0, tonumber(os.getenv "MOONWARP_FUZZ_ROUNDS") or 2600
    for round = 1, rounds do
      local case = PATHS[round % (#PATHS + 1)] or { "tntp", TNTP }
      local content = mutate(case[2])
      local ok, network = pcall(load, content, { format = round % 2 == 0 and case[1] or nil })
      assert(ok or network:sub(1, #files.path) == files.path, ("%q: %s"):format(content, network))
      for index = 1, ok and math.min(network.count, 100) or 0 do
        local side = network.first_side and index > network.first_side and 2 or 1
        assert(network:find(network:name(index), side) == index, content)
        for _, other in ipairs(network:neighbors(index)) do
          assert(other ~= index and (network.directed or network:edge(other, index)), content)
        end
      end
      accepted = accepted + (ok and 1 or 0)
    end
    assert.is_true(accepted > rounds / 20 and accepted < rounds * 0.9)
  end)
end)
