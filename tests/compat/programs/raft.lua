-- Raft elections and log replication in many small groups, over a lossy network, with crashes.
-- Leaders also gossip their group's term to a random node anywhere. Time is in ms.
local mw = require "moonwarp"

return mw.model {
  params = {
    nodes = mw.param { default = 2000, min = 1, integer = true },
    group = mw.param { default = 5, min = 3, integer = true, help = "nodes in a Raft group" },
    loss = mw.param { default = 0.02, min = 0, max = 1, help = "share of messages lost" },
    uptime = mw.param { default = 10000, min = 0, help = "mean ms between a node's crashes" },
    keys = mw.param { default = 20, min = 1, integer = true, help = "keys in each store" },
  },
  end_time = 14000,
  setup = function(world, p)
    assert(p.nodes % p.group == 0, "nodes must be a multiple of group")
    local quorum = math.floor(p.group / 2) + 1

    local function post(lp, state, to, message)
      message.from, message.term = lp.id, state.term
      if lp:random() >= p.loss then lp:send(to, 2 + lp:exponential(5), "message", message) end
    end

    local function set_timer(lp, state, delay, event)
      lp:cancel(state.timer)
      state.timer = lp:after(delay, event)
    end

    local function await_leader(lp, state) set_timer(lp, state, lp:uniform(150, 300), "timeout") end

    local function last_term(state) return #state.log > 0 and state.log[#state.log].term or 0 end

    local function commit(state, index)
      for i = state.committed + 1, index do
        state.store[state.log[i].key] = state.log[i].value
      end
      state.committed = math.max(state.committed, index)
    end

    local function heartbeat(lp, state)
      if lp:random() < 0.2 then -- a client's write
        table.insert(
          state.log,
          { term = state.term, key = "key" .. lp:random(p.keys), value = lp.now }
        )
      end
      for _, peer in ipairs(state.peers) do
        local prev = state.next_index[peer] - 1
        post(lp, state, peer, {
          type = "append",
          prev = prev,
          prev_term = prev > 0 and state.log[prev].term or 0,
          entries = { unpack(state.log, prev + 1) },
          committed = state.committed,
        })
      end
      if lp:random() < 0.5 then
        post(lp, state, lp:random(p.nodes), { type = "gossip", group = state.group })
      end
      set_timer(lp, state, 50, "heartbeat")
    end

    local receive = {}

    function receive.request_vote(lp, state, m)
      local fresh = m.last_term > last_term(state)
        or m.last_term == last_term(state) and m.length >= #state.log
      if m.term == state.term and fresh and (state.voted_for or m.from) == m.from then
        state.voted_for = m.from
        await_leader(lp, state)
        post(lp, state, m.from, { type = "vote" })
      end
    end

    function receive.vote(lp, state, m)
      if state.role ~= "candidate" or m.term ~= state.term then return end
      state.votes = state.votes + 1
      if state.votes < quorum then return end
      state.role, state.next_index, state.matched = "leader", {}, {}
      for _, peer in ipairs(state.peers) do
        state.next_index[peer], state.matched[peer] = #state.log + 1, 0
      end
      lp:count "leaders"
      heartbeat(lp, state)
    end

    function receive.append(lp, state, m)
      if m.term < state.term then
        return post(lp, state, m.from, { type = "refused", committed = state.committed })
      end
      state.role = "follower"
      await_leader(lp, state)
      if m.prev > #state.log or m.prev > 0 and state.log[m.prev].term ~= m.prev_term then
        return post(lp, state, m.from, { type = "refused", committed = state.committed })
      end
      for i, entry in ipairs(m.entries) do
        local index = m.prev + i
        if state.log[index] and state.log[index].term ~= entry.term then
          assert(index > state.committed, "a committed entry was overwritten")
          for j = #state.log, index, -1 do
            state.log[j] = nil
          end
        end
        state.log[index] = entry
      end
      commit(state, math.min(m.committed, m.prev + #m.entries))
      post(lp, state, m.from, { type = "appended", index = m.prev + #m.entries })
    end

    function receive.refused(_, state, m)
      if state.role == "leader" and m.term == state.term then
        state.next_index[m.from] = m.committed + 1
      end
    end

    function receive.appended(lp, state, m)
      if state.role ~= "leader" or m.term ~= state.term then return end
      state.matched[m.from] = math.max(state.matched[m.from], m.index)
      state.next_index[m.from] = state.matched[m.from] + 1
      local copies = 1
      for _, index in pairs(state.matched) do
        if index >= m.index then copies = copies + 1 end
      end
      if
        copies >= quorum
        and m.index > state.committed
        and state.log[m.index].term == state.term
      then
        for i = state.committed + 1, m.index do
          lp:observe("commit_latency", lp.now - state.log[i].value)
        end
        commit(state, m.index)
      end
    end

    function receive.gossip(_, state, m)
      state.known[m.group] = math.max(state.known[m.group] or 0, m.term)
    end

    world:add("node", p.nodes, {
      state = {
        role = "follower",
        term = 0,
        committed = 0,
        log = {},
        store = {},
        known = {},
        peers = {},
      },
      init = function(lp, state)
        local first = lp.id - (lp.id - 1) % p.group
        state.group = "group" .. math.ceil(lp.id / p.group)
        for id = first, first + p.group - 1 do
          if id ~= lp.id then table.insert(state.peers, id) end
        end
        await_leader(lp, state)
        lp:after(lp:exponential(p.uptime), "crash")
      end,
      on = {
        message = function(lp, state, m)
          if state.role == "down" then return end
          if m.type ~= "gossip" and m.term > state.term then
            if state.role == "leader" then await_leader(lp, state) end
            state.role, state.term, state.voted_for = "follower", m.term, nil
          end
          receive[m.type](lp, state, m)
        end,
        timeout = function(lp, state)
          state.role, state.term, state.voted_for, state.votes =
            "candidate", state.term + 1, lp.id, 1
          lp:count "elections"
          await_leader(lp, state)
          for _, peer in ipairs(state.peers) do
            post(
              lp,
              state,
              peer,
              { type = "request_vote", length = #state.log, last_term = last_term(state) }
            )
          end
        end,
        heartbeat = heartbeat,
        crash = function(lp, state)
          state.role = "down"
          set_timer(lp, state, lp:exponential(1000), "recover")
        end,
        recover = function(lp, state)
          state.role = "follower"
          await_leader(lp, state)
          lp:after(lp:exponential(p.uptime), "crash")
        end,
      },
      finish = function(lp, state)
        lp:observe("committed", state.committed)
        lp:observe("term", state.term)
      end,
    })
  end,
}
