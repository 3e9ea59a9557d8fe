// Draws the maps of a run's page from the data that maps.lua writes. Users' text reaches the page
// only through textContent.

const WIDEST = 720, TALLEST = 440, PLAY_SECONDS = 10;
// Numbers go from light to dark through Brewer's yellow, green and blue, and strings take Okabe
// and Ito's colours. Colour-blind readers can follow both.
const RAMP = [[255, 255, 204], [161, 218, 180], [65, 182, 196], [44, 127, 184], [37, 52, 148]];
const COLOURS = [[0, 114, 178], [230, 159, 0], [0, 158, 115], [213, 94, 0], [86, 180, 233],
  [204, 121, 167], [0, 0, 0], [240, 228, 66]];
const NOTHING = [240, 242, 245], FURTHER = [150, 150, 150];

const css = (colour) => `rgb(${colour})`;
const spell = (value) => String(+value.toPrecision(Number.isInteger(value) ? 16 : 6));

// Base 64 of codes that have 1, 2, 4, 8 or 16 bits each, low bits first.
function unpack(text, bits = 16) {
  const bytes = atob(text), codes = new Uint16Array((8 * bytes.length) / bits);
  for (let i = 0, at = 0; i < codes.length; i++, at += bits) {
    const pair = bytes.charCodeAt(at >> 3) | (bytes.charCodeAt((at >> 3) + 1) << 8);
    codes[i] = (pair >> (at & 7)) & ((1 << bits) - 1);
  }
  return codes;
}

function shade(share) {
  const at = share * (RAMP.length - 1), i = Math.min(Math.floor(at), RAMP.length - 2);
  return RAMP[i].map((low, k) => Math.round(low + (RAMP[i + 1][k] - low) * (at - i)));
}

function element(tag, parent, text = "") {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  return made;
}

// The colour of each code, with the legend that explains them.
function colour(map, legend) {
  const numbers = map.numbers || [], words = map.words || [];
  const low = numbers[0], high = numbers[numbers.length - 1];
  const colours = numbers.map((value) => shade((value / 2 - low / 2) / (high / 2 - low / 2) || 0));
  function explain(rgb, text) {
    const item = element("li", legend), swatch = element("i", item);
    swatch.className = "bar";
    swatch.style.color = css(rgb);
    element("span", item, text);
  }
  if (numbers.length > 5) {
    const item = element("li", legend);
    element("span", item, spell(low));
    const ramp = element("i", item);
    ramp.className = "ramp";
    ramp.style.background = `linear-gradient(90deg, ${RAMP.map(css)})`;
    element("span", item, spell(high));
  } else {
    for (const [i, value] of numbers.entries()) explain(colours[i], spell(value));
  }
  let named = 0;
  for (const word of words) {
    const rgb = word === "" ? NOTHING : COLOURS[named++] || FURTHER;
    if (word !== "" && rgb !== FURTHER) explain(rgb, word);
    colours.push(rgb);
  }
  if (named > COLOURS.length) explain(FURTHER, `${named - COLOURS.length} others`);
  return colours;
}

// A view has a height for a width of 1, `draw(pen, codes, colours)`, and `find(x, y)`, which gives
// the cell at a point. All lengths are shares of the width.
function cellView(map) {
  const columns = map.lattice ? Math.ceil(map.lattice.width / map.stride)
    : Math.min(map.shown, Math.max(16, Math.ceil(Math.sqrt(map.shown * 1.6))));
  const rows = Math.ceil(map.shown / columns), small = document.createElement("canvas");
  [small.width, small.height] = [columns, rows];
  const image = new ImageData(columns, rows), height = Math.min(Math.max(rows / columns, 0.05), 10);
  return {
    height,
    widest: columns * 48,
    draw(pen, codes, colours) {
      codes.forEach((code, i) => {
        image.data.set(colours[code], 4 * i);
        image.data[4 * i + 3] = 255;
      });
      small.getContext("2d").putImageData(image, 0, 0);
      pen.imageSmoothingEnabled = pen.canvas.width < columns;
      pen.drawImage(small, 0, 0, 1, height);
      if (pen.canvas.width < 12 * columns) return;
      pen.beginPath();
      for (let i = 1; i < columns; i++) pen.rect(i / columns, 0, 0, height);
      for (let i = 1; i < rows; i++) pen.rect(0, (i / rows) * height, 1, 0);
      [pen.strokeStyle, pen.lineWidth] = ["#fff8", 1 / pen.canvas.width];
      pen.stroke();
    },
    find(x, y) {
      const cell = Math.floor((y / height) * rows) * columns + Math.min(Math.floor(x * columns), columns - 1);
      return cell < map.shown ? cell : -1;
    },
  };
}

function placeNodes(map, links) {
  const each = (place) => Float64Array.from({ length: map.shown }, (_, i) => place(i));
  if (map.positions) {
    // North is up. Nodes without a position stand in a row underneath.
    const given = unpack(map.positions), width = Math.max(...each((i) => given[2 * i]));
    return {
      x: each((i) => given[2 * i] || ((i + 0.5) / map.shown) * width),
      y: each((i) => -given[2 * i + 1] || 4000),
    };
  }
  if (!map.is_round) return layOutGraph(map.shown, links);
  const angle = (i) => (2 * Math.PI * i) / map.shown;
  return { x: each((i) => Math.sin(angle(i))), y: each((i) => -Math.cos(angle(i))) };
}

function graphView(map) {
  const links = unpack(map.links), { x, y } = placeNodes(map, links);
  const left = Math.min(...x), top = Math.min(...y);
  const wide = Math.max(...x) - left, tall = Math.max(...y) - top;
  const radius = Math.min(Math.max(0.24 / Math.sqrt(map.shown), 0.002), 0.025), margin = radius + 0.015;
  const scale = (1 - 2 * margin) / (Math.max(wide, tall / 2) || 1);
  x.forEach((_, i) => {
    x[i] = 0.5 + (x[i] - left - wide / 2) * scale;
    y[i] = margin + (y[i] - top) * scale;
  });
  const lines = new Path2D();
  for (let i = 0; i < links.length; i += 2) {
    lines.moveTo(x[links[i]], y[links[i]]);
    lines.lineTo(x[links[i + 1]], y[links[i + 1]]);
  }
  let background; // the links, which are slow to draw and never change
  return {
    height: tall * scale + 2 * margin,
    widest: WIDEST,
    draw(pen, codes, colours) {
      const { width, height } = pen.canvas;
      if (background?.width !== width) {
        background = Object.assign(document.createElement("canvas"), { width, height });
        const thin = background.getContext("2d");
        thin.scale(width, width);
        [thin.strokeStyle, thin.lineWidth] = [links.length > 4000 ? "#d8dde3" : "#aab2bb", 1 / width];
        thin.stroke(lines);
      }
      pen.drawImage(background, 0, 0, 1, height / width);
      const styles = colours.map(css);
      [pen.strokeStyle, pen.lineWidth] = ["#1c212880", radius / 8];
      codes.forEach((code, i) => {
        pen.beginPath();
        pen.arc(x[i], y[i], radius, 0, 2 * Math.PI);
        pen.fillStyle = styles[code];
        pen.fill();
        pen.stroke();
      });
    },
    find(atX, atY) {
      const away = x.map((_, i) => Math.hypot(x[i] - atX, y[i] - atY)), least = Math.min(...away);
      return least < radius + 0.02 ? away.indexOf(least) : -1;
    },
  };
}

function nameOf(map, cell) {
  let id = map.first + cell * map.stride, detail = map.names?.[cell];
  if (map.lattice) {
    const columns = Math.ceil(map.lattice.width / map.stride);
    const x = (cell % columns) * map.stride, y = Math.floor(cell / columns) * map.stride;
    [id, detail] = [map.first + y * map.lattice.width + x, `${x + 1}, ${y + 1}`];
  }
  for (let i = 0, rest = cell; map.ids && rest >= 0; rest -= map.ids[i + 1], i += 3) {
    id = map.ids[i] + rest * map.ids[i + 2];
  }
  return detail === undefined ? `${map.kind} LP ${id}` : `${map.kind} ${detail} (LP ${id})`;
}

function showMap(figure) {
  const part = (selector) => figure.querySelector(selector);
  const map = JSON.parse(part("script").textContent);
  const canvas = part("canvas"), slider = part("input"), button = part("button");
  const frames = unpack(figure.dataset.frames, map.bits), colours = colour(map, part(".legend"));
  const labels = [...(map.numbers || []).map(spell), ...(map.words || [])];
  const view = map.links === undefined ? cellView(map) : graphView(map);
  const codes = () => frames.subarray(slider.value * map.shown, (+slider.value + 1) * map.shown);
  let pointed = -1, timer;

  function describe() {
    part(".pointed").textContent = pointed < 0 ? "Point at an LP for its name and value."
      : `${nameOf(map, pointed)}: ${labels[codes()[pointed]] || "nothing"}`;
  }
  function draw() {
    const width = Math.min(figure.clientWidth || WIDEST, WIDEST, view.widest, TALLEST / view.height);
    canvas.style.width = `${width}px`;
    canvas.width = Math.ceil(width * devicePixelRatio);
    canvas.height = Math.ceil(canvas.width * view.height);
    const pen = canvas.getContext("2d");
    pen.scale(canvas.width, canvas.width);
    view.draw(pen, codes(), colours);
    part("output").textContent = `time ${map.times[slider.value]}`;
    describe();
  }
  function pause() {
    timer = clearInterval(timer);
    button.textContent = "Play";
  }
  function play() {
    if (slider.value === slider.max) slider.value = 0;
    button.textContent = "Pause";
    draw();
    timer = setInterval(() => {
      slider.stepUp();
      draw();
      if (slider.value === slider.max) pause();
    }, Math.min((1000 * PLAY_SECONDS) / map.times.length, 400));
  }

  // A page opened as FILE#50% starts halfway through.
  slider.max = map.times.length - 1;
  slider.value = Math.round((slider.max * (location.hash.match(/^#(\d+)%/)?.[1] ?? 100)) / 100);
  slider.oninput = draw;
  button.onclick = () => (timer ? pause() : play());
  canvas.onpointermove = canvas.onpointerdown = (event) => {
    const box = canvas.getBoundingClientRect();
    pointed = view.find((event.clientX - box.left) / box.width, (event.clientY - box.top) / box.width);
    describe();
  };
  addEventListener("resize", draw);
  draw();
}

document.querySelectorAll(".map").forEach(showMap);
