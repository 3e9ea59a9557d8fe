// Places the nodes of a graph that has no positions, so that distances on the page resemble those
// in links. It lowers the stress to each node's neighbours and to a few pivots, one pair at a time
// (Zheng, Pawar and Goodman, "Graph drawing by stochastic gradient descent").

function distancesFrom(start, neighbours) {
  const distance = new Int32Array(neighbours.length).fill(-1), queue = [start];
  distance[start] = 0;
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (distance[next] >= 0) continue;
      distance[next] = distance[node] + 1;
      queue.push(next);
    }
  }
  const beyond = distance[queue[queue.length - 1]] + 1;
  return distance.map((d) => (d < 0 ? beyond : d));
}

// Moves each node to the nearest free place of a honeycomb, so that none hides another.
function separate(x, y) {
  const span = (values) => Math.max(...values) - Math.min(...values);
  const gap = (Math.max(span(x), span(y)) || 1) / Math.sqrt(x.length) / 2, taken = new Set();
  x.forEach((_, i) => {
    for (let turn = 0; ; turn++) {
      const radius = 0.5 * Math.sqrt(turn), angle = 2.39996 * turn;
      const row = Math.round((y[i] / gap + radius * Math.sin(angle)) / 0.866);
      const column = Math.round(x[i] / gap + radius * Math.cos(angle) - (row & 1) / 2);
      if (taken.has(row * 1e6 + column)) continue;
      taken.add(row * 1e6 + column);
      [x[i], y[i]] = [(column + (row & 1) / 2) * gap, row * 0.866 * gap];
      return;
    }
  });
}

// The page has this file and map.js in one module.
export function layOutGraph(count, links) {
  const ROUNDS = 24, PIVOTS = 50;
  const neighbours = Array.from({ length: count }, () => []);
  for (let i = 0; i < links.length; i += 2) {
    neighbours[links[i]].push(links[i + 1]);
    neighbours[links[i + 1]].push(links[i]);
  }
  let seed = 1;
  function random() {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  }
  const pivots = Array.from({ length: Math.min(PIVOTS, count) }, (_, i) => {
    const node = Math.floor((i * count) / Math.min(PIVOTS, count));
    return { node, distance: distancesFrom(node, neighbours) };
  });
  const diameter = Math.max(1, ...pivots.map((pivot) => Math.max(...pivot.distance)));
  const x = Float64Array.from(neighbours, random), y = Float64Array.from(neighbours, random);
  function move(node, other, distance, rate) {
    const dx = x[node] - x[other], dy = y[node] - y[other];
    const length = Math.sqrt(dx * dx + dy * dy) || 1e-9;
    const step = (Math.min(rate / (distance * distance), 1) * (length - distance)) / length / 2;
    x[node] -= step * dx;
    y[node] -= step * dy;
  }
  for (let round = 0; round < ROUNDS; round++) {
    const rate = diameter ** 2 * (0.5 / diameter ** 2) ** (round / (ROUNDS - 1));
    for (let node = 0; node < count; node++) {
      const first = Math.floor(random() * pivots.length);
      for (let i = 0; i < pivots.length; i++) {
        const pivot = pivots[(first + i) % pivots.length];
        if (pivot.node !== node) move(node, pivot.node, pivot.distance[node], rate * 2);
      }
      for (const other of neighbours[node]) move(node, other, 1, 0.5 / neighbours[node].length);
    }
  }
  separate(x, y);
  return { x, y };
}
