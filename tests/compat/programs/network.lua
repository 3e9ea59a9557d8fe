-- A packet network read from a CSV file of links (from,to,latency_ms,mbps), with shortest-path
-- routing and drop-tail buffers. The result is the 99th percentile of latency. Time is in ms.
local mw = require "moonwarp"

local HERE = debug.getinfo(1, "S").source:match "^@(.*/)" or "./"
local BIN = 0.05 -- the width of a bin of the latency histogram

-- links[a][b] = { latency, mbps }, by node number.
local function read_links(path, graph)
  local links = {}
  for node = 1, graph.count do
    links[node] = {}
  end
  for _, row in
    ipairs(
      mw.read_csv(path, { from = "string", to = "string", latency_ms = "number", mbps = "number" })
    )
  do
    local a, b = graph:find(row.from), graph:find(row.to)
    local link = { latency = row.latency_ms, mbps = row.mbps }
    links[a][b], links[b][a] = link, link
  end
  return links
end

-- Each node's next hop towards `goal`, by Dijkstra's algorithm.
local function next_hops(links, goal)
  local distance, hop, frontier = { [goal] = 0 }, {}, { [goal] = true }
  while next(frontier) do
    local nearest
    for node in pairs(frontier) do
      if not nearest or distance[node] < distance[nearest] then nearest = node end
    end
    frontier[nearest] = nil
    for node, link in pairs(links[nearest]) do
      local through = distance[nearest] + link.latency
      if through < (distance[node] or math.huge) then
        distance[node], hop[node], frontier[node] = through, nearest, true
      end
    end
  end
  return hop
end

local function percentile(histogram, share)
  local bins, total = {}, 0
  for bin, n in pairs(histogram) do
    bins[#bins + 1], total = bin, total + n
  end
  table.sort(bins)
  local seen = 0
  for _, bin in ipairs(bins) do
    seen = seen + histogram[bin]
    if seen >= share * total then return bin * BIN end
  end
end

return mw.model {
  params = {
    graph = mw.param { default = HERE .. "network_200.csv", help = "the links" },
    duration = mw.param { default = 450, min = 0, help = "ms for which packets are sent" },
    rate = mw.param { default = 1, min = 0, help = "packets a ms from each router" },
    buffer = mw.param { default = 32, min = 1, integer = true, help = "packets that a port holds" },
  },
  setup = function(world, p)
    local graph = mw.topology.from_file(p.graph)
    local links, routes = read_links(p.graph, graph), {}
    for goal = 1, graph.count do
      routes[goal] = next_hops(links, goal)
    end
    local collector = graph.count + 1

    local function transmit(lp, port, hop)
      lp:after(port:peek().bytes * 8 / (links[lp.id][hop].mbps * 1000), "sent", hop)
    end

    local function receive(lp, state, packet)
      if packet.dst == lp.id then
        local latency = lp.now - packet.born
        local bin = math.ceil(latency / BIN)
        state.histogram[bin] = (state.histogram[bin] or 0) + 1
        lp:observe("latency", latency)
        lp:observe("hops", packet.hops)
        return
      end
      local hop = routes[packet.dst][lp.id]
      local port = state.ports[hop]
      if port:size() >= p.buffer then return lp:count "dropped" end
      port:push(packet)
      if port:size() == 1 then transmit(lp, port, hop) end
    end

    world:add("router", graph, {
      state = { ports = {}, histogram = {} },
      init = function(lp, state)
        for i = 1, lp:degree() do
          state.ports[lp:neighbor(i)] = mw.fifo()
        end
        lp:after(lp:exponential(1 / p.rate), "generate")
        lp:after(p.duration + 1000, "report") -- once the network has drained
      end,
      on = {
        generate = function(lp, state)
          if lp.now > p.duration then return end
          lp:after(lp:exponential(1 / p.rate), "generate")
          lp:count "generated"
          local dst = (lp.id + lp:random(graph.count - 1) - 1) % graph.count + 1
          local bytes = lp:random() < 0.4 and 64 or 1500
          receive(lp, state, { src = lp.id, dst = dst, bytes = bytes, born = lp.now, hops = 0 })
        end,
        packet = receive,
        sent = function(lp, state, hop)
          local port = state.ports[hop]
          local packet = port:pop()
          packet.hops = packet.hops + 1
          lp:send(hop, links[lp.id][hop].latency, "packet", packet)
          if port:size() > 0 then transmit(lp, port, hop) end
        end,
        report = function(lp, state) lp:send(collector, 0, "histogram", state.histogram) end,
      },
    })

    -- lp:observe has no percentiles, so one more LP merges the routers' histograms.
    world:add("collector", 1, {
      on = {
        histogram = function(_, merged, histogram)
          for bin, n in pairs(histogram) do
            merged[bin] = (merged[bin] or 0) + n
          end
        end,
      },
      finish = function(lp, merged)
        if next(merged) then lp:count("latency_p99", percentile(merged, 0.99)) end
      end,
    })
  end,
}
