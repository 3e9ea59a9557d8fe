-- A packet-switched network, in milliseconds. Each router is an LP that makes packets at random and
-- forwards them along the paths of least latency. Each direction of a link sends one packet at a
-- time, and drops those that find its buffer full.
local mw = require "moonwarp"

local BITS_A_MILLISECOND = 1000 -- at 1 Mbit/s
local FIELDS = { "latency", "bandwidth", "buffer" }

--- For each field, a function that gives a link's value: the file's, or else the parameter.
local function link_values(network, p)
  local in_file, values = {}, {}
  for _, name in ipairs(network:weight_names()) do
    in_file[name:lower()] = name
  end
  for _, field in ipairs(FIELDS) do
    local name, value = in_file[field], p[field]
    values[field] = name and function(from, i) return network:weight(from, i, name) end
      or function() return value end
  end
  return values, in_file.latency
end

--- Checks every link, and returns the most that leave one router.
local function check_links(network, link)
  local most = 1
  for from = 1, network.count do
    most = math.max(most, network:degree(from))
    for i = 1, network:degree(from) do
      if link.bandwidth(from, i) <= 0 or link.buffer(from, i) < 1 then
        local ends = network:name(from) .. " to " .. network:name(network:neighbor(from, i))
        error(
          ("the link from %s needs a bandwidth above 0 and a buffer of 1 or more"):format(ends),
          0
        )
      end
    end
  end
  return most
end

return mw.model {
  name = "packets",
  help = "routers forward packets over links with latency, bandwidth and drop-tail buffers",
  params = {
    network = mw.param { default = "", help = "a file; it may give each link's own values" },
    latency = mw.param { default = 1, min = 0, help = "of a link, in ms" },
    bandwidth = mw.param { default = 100, min = 1e-9, help = "of a link, in Mbit/s" },
    buffer = mw.param {
      default = 16,
      min = 1,
      integer = true,
      help = "packets that a link holds, with the one it is sending",
    },
    routers = mw.param { default = 200, min = 5, integer = true, help = "with no network" },
    servers = mw.param {
      default = 0,
      min = 0,
      integer = true,
      help = "packets go to the first so many routers; 0 is all",
    },
    rate = mw.param { default = 3, min = 0, max = 1e9, help = "packets a ms from each router" },
    bytes = mw.param { default = 1000, min = 1e-9, help = "mean size of a packet" },
    sizes = mw.param {
      default = "exponential",
      choices = { "fixed", "exponential", "per-hop" },
      help = "per-hop draws a new exponential size for each link, as queueing theory assumes",
    },
  },
  end_time = 200,
  -- A file may give latencies of its own.
  lookahead = function(p) return p.network == "" and p.latency or 0 end,

  setup = function(world, p)
    local network = p.network ~= "" and mw.topology.from_file(p.network, { repeats = "first" })
      or mw.topology.watts_strogatz(p.routers, 4, 0.2)
    local link, latency_name = link_values(network, p)
    local routes, most_links = network:routes(latency_name), check_links(network, link)
    local servers = p.servers > 0 and math.min(p.servers, network.count) or network.count

    local function forward(lp, router, goal, born, bytes, hops)
      local next_router = routes:next(lp.index, goal)
      if not next_router then return lp:count "no_route" end
      local i = assert(network:edge(lp.index, next_router))
      if router.held[i] + 1 > link.buffer(lp.index, i) then
        lp:count "dropped"
        return lp:observe("loss", 1)
      end
      if p.sizes == "per-hop" then bytes = lp:exponential(p.bytes) end
      local sending = 8 * bytes / (BITS_A_MILLISECOND * link.bandwidth(lp.index, i))
      local sent_in = math.max(router.free_at[i] - lp.now, 0) + sending
      router.held[i], router.free_at[i] = router.held[i] + 1, lp.now + sent_in
      lp:send(lp.id, sent_in, "sent", i)
      lp:send(
        next_router,
        sent_in + link.latency(lp.index, i),
        "arrive",
        goal,
        born,
        bytes,
        hops + 1
      )
    end

    local function others(lp) return lp.index <= servers and servers - 1 or servers end

    world:add("router", network, {
      state = mw.struct {
        free_at = ("double[%d]"):format(most_links),
        held = ("int32[%d]"):format(most_links),
      },
      init = function(lp)
        if p.rate > 0 and others(lp) > 0 then lp:send(lp.id, lp:exponential(1 / p.rate), "make") end
      end,
      on = {
        make = function(lp, router)
          lp:send(lp.id, lp:exponential(1 / p.rate), "make")
          lp:count "made"
          local goal = lp:random(others(lp))
          if goal >= lp.index then goal = goal + 1 end
          forward(
            lp,
            router,
            goal,
            lp.now,
            p.sizes == "exponential" and lp:exponential(p.bytes) or p.bytes,
            0
          )
        end,
        sent = function(_, router, i) router.held[i] = router.held[i] - 1 end,
        arrive = function(lp, router, goal, born, bytes, hops)
          if goal ~= lp.index then return forward(lp, router, goal, born, bytes, hops) end
          lp:observe("latency", lp.now - born)
          lp:observe("hops", hops)
          lp:observe("loss", 0)
        end,
      },
      finish = function(lp) lp:count("dropped", 0) end,
    })
  end,
}
