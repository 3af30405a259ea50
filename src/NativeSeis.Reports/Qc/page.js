"use strict";
// Everything from a file reaches the page through textContent or fillText, and so is never markup.
const ROW = 24, LIST = 100, STRIP_SHOTS = 200, BLUE = "#0072b2", ORANGE = "#d55e00";
const MARKS = { pass: "✓", warn: "!", fail: "✗" };
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const DIVERGING = [[0, 90, 160], [245, 245, 245], [230, 140, 0]];
const $ = id => document.getElementById(id);
const rows = [], layer = new Map(), counts = { pass: 0, warn: 0, fail: 0 };
let state = { shots: 0 }, chosen = 0, following = true, current = null;

const qc = {
  state(next) { state = next; },
  row(shot, row) {
    if (shot !== rows.length + 1 || shot > state.shots) return;
    rows.push(row);
    counts[row.status]++;
    for (let i = 0; i < (row.layer ?? []).length; i += 3) {
      const [x, y, thickness] = row.layer.slice(i, i + 3), key = `${Math.round(x / 5)} ${Math.round(y / 5)}`;
      const cell = layer.get(key) ?? { x, y, mean: 0, count: 0 };
      cell.mean += (thickness - cell.mean) / ++cell.count;
      layer.set(key, cell);
    }
  },
  shot(shot, detail) {
    if (shot !== chosen) return;
    current = detail;
    if (detail.shown) current.image = Object.assign(new Image(), { onload: draw, src: `data/shot-${shot}.jpg` });
    else draw();
  },
};

function load(name) {
  return new Promise(done => {
    const script = Object.assign(document.createElement("script"), { src: `data/${name}.js?${Date.now()}` });
    script.onload = script.onerror = () => { script.remove(); done(); };
    document.head.append(script);
  });
}

async function poll() {
  await load("state");
  if (state.shots < rows.length) location.reload();
  const before = rows.length;
  for (let known = -1; rows.length < state.shots && rows.length > known;) {
    known = rows.length;
    await load(`list-${Math.floor(known / LIST)}`);
  }
  const activity = !state.watching ? "Not watching" : Date.now() / 1000 - state.time > 60 ? "The watch has stopped" : "Watching";
  $("state").textContent = activity + (state.backlog ? `; ${state.backlog} waiting` : "");
  $("counts").textContent = `${counts.pass} pass, ${counts.warn} warn, ${counts.fail} fail`;
  if (rows.length > before) {
    $("rows").style.height = `${rows.length * ROW}px`;
    if (following) choose(rows.length);
    else { $("list").scrollTop += (rows.length - before) * ROW; drawList(); }
  }
  setTimeout(poll, 200);
}

function choose(shot) {
  chosen = Math.max(1, Math.min(rows.length, shot));
  following = chosen === rows.length;
  const list = $("list"), top = (rows.length - chosen) * ROW;
  list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW - list.clientHeight));
  drawList();
  load(`shot-${chosen}`);
}

const nameOf = row => row.file.split(/[\\/]/).pop() + (row.record ? `, record ${row.record}` : "");

// Only the rows in view exist.
function drawList() {
  const first = Math.floor($("list").scrollTop / ROW), items = [];
  for (let i = first; i < Math.min(rows.length, first + $("list").clientHeight / ROW + 2); i++) {
    const shot = rows.length - i, row = rows[shot - 1], item = document.createElement("div");
    item.className = `row ${row.status}${shot === chosen ? " chosen" : ""}`;
    item.textContent = `${MARKS[row.status]} ${shot}  ${nameOf(row)}`;
    item.style.top = `${i * ROW}px`;
    item.onclick = () => choose(shot);
    items.push(item);
  }
  $("rows").replaceChildren(...items);
}

function colour(stops, share) {
  const at = Math.max(0, Math.min(0.9999, share)) * (stops.length - 1), i = Math.floor(at);
  return `rgb(${stops[i].map((value, c) => Math.round(value + (stops[i + 1][c] - value) * (at - i)))})`;
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

function ticks(from, to, most) {
  const rough = Math.abs(to - from) / most, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough), values = [];
  for (let i = Math.ceil(Math.min(from, to) / step); i * step <= Math.max(from, to); i++) values.push(+(i * step).toPrecision(10));
  return values;
}

// Draws a canvas's title and axes, then its content, clipped. Ranges are left to right and bottom to top.
function plot(id, title, xLabel, yLabel, ranges, content, xText = x => x) {
  const canvas = $(id), g = canvas.getContext("2d"), ratio = devicePixelRatio;
  const box = { x: 66, y: 24, width: canvas.clientWidth - 80, height: canvas.clientHeight - 64 };
  const [[left, right], [bottom, top]] = ranges(box);
  const X = x => box.x + (x - left) / (right - left) * box.width, Y = y => box.y + (top - y) / (top - bottom) * box.height;
  g.scale(ratio, ratio);
  Object.assign(g, { font: "13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  g.fillText(title, box.x + box.width / 2, 12, box.width + 20);
  g.fillText(xLabel, box.x + box.width / 2, box.y + box.height + 30);
  for (const x of ticks(left, right, box.width / 55)) {
    g.fillRect(X(x), box.y + box.height, 1, 4);
    g.fillText(xText(x), X(x), box.y + box.height + 13);
  }
  g.save(); g.rotate(-Math.PI / 2); g.fillText(yLabel, -box.y - box.height / 2, 9); g.restore();
  g.textAlign = "right";
  for (const y of ticks(bottom, top, box.height / 30)) {
    g.fillRect(box.x - 4, Y(y), 4, 1);
    g.fillText(y, box.x - 6, Y(y), 44);
  }
  g.strokeRect(box.x, box.y, box.width, box.height);
  g.beginPath(); g.rect(box.x, box.y, box.width, box.height); g.clip();
  content(g, X, Y, box);
}

function drawHeader({ line }) {
  const figure = (name, value, unit) => value == null ? [] : [`${name} ${value} ${unit}`];
  $("verdict").className = line.status;
  $("title").textContent = `${MARKS[line.status]} ${line.status.toUpperCase()}: shot ${line.shot}, ${nameOf(line)}`;
  $("reasons").textContent = line.reasons.join(". ");
  $("bad").textContent = line.badChannels.slice(0, 40).map(bad => `${bad.channel} ${bad.reason}`).join(", ") + (line.badChannels.length > 40 ? ", …" : "");
  $("levels").textContent = [figure("Ambient", line.ambientDb, "dB"), figure("signal", line.signalDb, "dB"), figure("ground roll", line.groundRollDb, "dB"),
    figure("removed", line.removedDb, "dB"), figure("layer", line.thickness, "m"), figure("cable by the notch", line.notchDepth, "m"),
    figure("by the headers", line.headerDepth, "m")].flat().join("; ");
}

function drawPanels({ image, time, first, shown, distances }) {
  ["Input", "Output", "Removed"].forEach((title, i) => plot(title.toLowerCase(), `${title}, channels ${first + 1} to ${first + shown}`,
    distances ? "Distance from the source (m), by channel" : "Channel", "Time (s)", () => [[-0.5, shown - 0.5], [time[1], time[0]]], (g, X, Y, box) => {
      g.imageSmoothingEnabled = shown > 150;
      g.drawImage(image, 0, i * image.height / 3, image.width, image.height / 3, box.x, box.y, box.width, box.height);
    }, x => !Number.isInteger(x) ? "" : distances ? Math.round(distances[x]) : first + x + 1));
}

function drawSpectra({ spectra }) {
  const top = extent(spectra.flatMap(curve => curve.filter((_, i) => i % 2)))[1];
  plot("spectra", "Mean spectra", "Frequency (Hz)", "Amplitude (dB)", () => [[0, Math.min(250, spectra[0].at(-2))], [top - 70, top + 5]], (g, X, Y, box) =>
    spectra.forEach((curve, k) => {
      g.fillStyle = g.strokeStyle = [BLUE, ORANGE][k];
      g.lineWidth = 2;
      g.beginPath();
      for (let i = 0; i < curve.length; i += 2) g.lineTo(X(curve[i]), Y(curve[i + 1]));
      g.stroke();
      g.fillText(["Input", "Output"][k], box.x + box.width - 6, box.y + 12 + 16 * k);
    }));
}

function drawStrips() {
  const last = Math.min(rows.length, Math.max(chosen + STRIP_SHOTS / 2, STRIP_SHOTS)), first = Math.max(1, last - STRIP_SHOTS + 1);
  const channels = extent(rows.slice(first - 1, last).map(row => row.channels ?? 1))[1];
  plot("strips", "Level: blue −12 dB, orange +12 dB, black bad", "Shot", "Channel", () => [[first - 0.5, last + 0.5], [channels + 0.5, 0.5]], (g, X, Y, box) => {
    for (let shot = first; shot <= last; shot++) {
      const strip = atob(rows[shot - 1].strip ?? ""), each = Math.ceil(rows[shot - 1].channels / strip.length);
      for (let i = 0; i < strip.length; i++) {
        g.fillStyle = strip.charCodeAt(i) ? colour(DIVERGING, (strip.charCodeAt(i) - 80) / 96) : "#000";
        g.fillRect(X(shot - 0.5), Y(i * each + 0.5), X(1) - X(0) + 0.5, Y(each) - Y(0) + 0.5);
      }
    }
    g.strokeRect(X(chosen - 0.5), box.y, X(1) - X(0), box.height);
  }, x => Number.isInteger(x) ? x : "");
}

function drawPlan({ receivers, line }) {
  // One wild position or thickness must not set the scale.
  const axes = points => [0, 1].map(axis => extent(points.filter((_, i) => i % 2 === axis)));
  const reach = 20 * Math.hypot(...axes(receivers).map(([low, high]) => high - low)), near = (x, y) => Math.hypot(x - receivers[0], y - receivers[1]) < reach;
  const cells = [...layer.values()].filter(cell => near(cell.x, cell.y)), sources = rows.flatMap(row => row.source && near(...row.source) ? row.source : []);
  const [xs, ys] = axes([...cells.flatMap(cell => [cell.x, cell.y]), ...sources, ...receivers]);
  const means = Float64Array.from(cells, cell => cell.mean).sort(), [thin, thick] = [0.02, 0.98].map(share => means[Math.floor(share * means.length)]);
  const title = cells.length ? `Layer: ${thin.toFixed(1)} m (purple) to ${thick.toFixed(1)} m (yellow)` : "The spread";
  plot("plan", title, "x (m)", "y (m)", box => {
    const scale = 0.55 * Math.max((xs[1] - xs[0]) / box.width, (ys[1] - ys[0]) / box.height, 0.01);
    return [[xs, box.width], [ys, box.height]].map(([[low, high], size]) => [(low + high) / 2 - scale * size, (low + high) / 2 + scale * size]);
  }, (g, X, Y) => {
    const dot = (x, y, size, fill) => { g.fillStyle = fill; g.fillRect(X(x) - size / 2, Y(y) - size / 2, size, size); };
    for (const cell of cells) dot(cell.x, cell.y, 9, colour(VIRIDIS, (cell.mean - thin) / (thick - thin || 1)));
    for (let i = 0; i < receivers.length; i += 2) dot(receivers[i], receivers[i + 1], 1.5, "#444");
    for (let i = 0; i < sources.length; i += 2) dot(sources[i], sources[i + 1], 3, ORANGE);
    Object.assign(g, { fillStyle: ORANGE, font: "22px sans-serif", textAlign: "center" });
    g.fillText("★", X(line.source[0]), Y(line.source[1]));
  });
}

function draw() {
  if (!current) return;
  drawHeader(current);
  for (const canvas of document.querySelectorAll("canvas")) [canvas.width, canvas.height] = [canvas.clientWidth, canvas.clientHeight].map(size => size * devicePixelRatio);
  drawStrips();
  if (current.shown) { drawPanels(current); drawSpectra(current); }
  if (current.receivers) drawPlan(current);
}

addEventListener("keydown", event => {
  const flagged = () => rows.findLastIndex((row, i) => i < chosen - 1 && row.status !== "pass") + 1 || chosen;
  const shot = { ArrowUp: chosen + 1, ArrowRight: chosen + 1, ArrowDown: chosen - 1, ArrowLeft: chosen - 1, PageUp: chosen + 20, PageDown: chosen - 20, Home: rows.length, End: 1, n: flagged() }[event.key];
  if (shot !== undefined && rows.length && !event.ctrlKey && !event.metaKey && !event.altKey) { event.preventDefault(); choose(shot); }
});
addEventListener("resize", () => { drawList(); draw(); });
$("list").addEventListener("scroll", drawList);
poll();
