"use strict";
// Axes and colours. Everything from a file reaches the page through textContent or fillText, and so is never markup.
const BLUE = "#0072b2",
  ORANGE = "#d55e00",
  GREEN = "#00b050",
  MAGENTA = "#e0007f";
const VIRIDIS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];
const DIVERGING = [
  [0, 90, 160],
  [245, 245, 245],
  [230, 140, 0],
];
const MARGIN = { left: 58, right: 10, top: 24, bottom: 40 };
const $ = id => document.getElementById(id);
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

function blend(stops, share) {
  const at = clamp(share || 0, 0, 0.9999) * (stops.length - 1),
    i = Math.floor(at);
  return stops[i].map((value, c) => Math.round(value + (stops[i + 1][c] - value) * (at - i)));
}

const colour = (stops, share) => `rgb(${blend(stops, share)})`;

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

// A quantile of the sizes that are not zero, from a few thousand of them.
function quantile(values, share) {
  const step = Math.ceil(values.length / 5000) | 1,
    sizes = [];
  for (let i = 0; i < values.length; i += step) if (values[i]) sizes.push(Math.abs(values[i]));
  return Float64Array.from(sizes).sort()[Math.floor(share * sizes.length)] ?? 0;
}

function ticks(from, to, most) {
  const rough = Math.abs(to - from) / Math.max(2, most),
    power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough),
    values = [];
  for (let i = Math.ceil(Math.min(from, to) / step); i * step <= Math.max(from, to); i++) {
    values.push(+(i * step).toPrecision(10));
  }
  return values;
}

// Empties a canvas, and writes a message in it if there is one.
function blank(id, message = "") {
  const canvas = $(id),
    g = canvas.getContext("2d");
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  canvas.locate = null;
  g.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(g, { font: "13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  g.fillText(message, canvas.clientWidth / 2, canvas.clientHeight / 2, canvas.clientWidth - 20);
  return g;
}

// Draws a canvas's title and axes, then its content, clipped. Ranges are left to right and bottom to top.
// Afterwards canvas.locate gives the place of a mouse event on those axes.
function plot(id, { title, xLabel, yLabel, ranges, xText = x => x }, content) {
  const canvas = $(id),
    g = blank(id);
  const width = canvas.clientWidth - MARGIN.left - MARGIN.right,
    height = canvas.clientHeight - MARGIN.top - MARGIN.bottom;
  if (width < 1 || height < 1) return;
  const box = { x: MARGIN.left, y: MARGIN.top, width, height },
    [[left, right], [bottom, top]] = ranges(box);
  const X = x => box.x + ((x - left) / (right - left)) * width,
    Y = y => box.y + ((top - y) / (top - bottom)) * height;
  canvas.locate = event => {
    const frame = canvas.getBoundingClientRect();
    const across = (event.clientX - frame.left - box.x) / width,
      down = (event.clientY - frame.top - box.y) / height;
    return { x: left + across * (right - left), y: top + down * (bottom - top), perPixel: (right - left) / width };
  };
  g.fillText(title, canvas.clientWidth / 2, 12, canvas.clientWidth - 8);
  g.fillText(xLabel, box.x + width / 2, box.y + height + 30, width + 20);
  for (const x of ticks(left, right, width / 55)) {
    g.fillRect(X(x), box.y + height, 1, 4);
    g.fillText(xText(x), X(x), box.y + height + 13);
  }
  g.save();
  g.rotate(-Math.PI / 2);
  g.fillText(yLabel, -box.y - height / 2, 8, height + 30);
  g.restore();
  g.textAlign = "right";
  for (const y of ticks(bottom, top, height / 30)) {
    g.fillRect(box.x - 4, Y(y), 4, 1);
    g.fillText(y, box.x - 6, Y(y), 36);
  }
  g.strokeRect(box.x, box.y, width, height);
  g.beginPath();
  g.rect(box.x, box.y, width, height);
  g.clip();
  content(g, X, Y, box);
}

// Fills a box with a picture. Pixels are red, green, blue and opacity, from the low byte up.
function paint(g, box, columns, rows, fill) {
  const image = new ImageData(columns, rows),
    canvas = new OffscreenCanvas(columns, rows);
  fill(new Uint32Array(image.data.buffer));
  canvas.getContext("2d").putImageData(image, 0, 0);
  g.drawImage(canvas, box.x, box.y, box.width, box.height);
}

const pixel = ([red, green, blue]) => 0xff000000 | (blue << 16) | (green << 8) | red;

function polyline(g, stroke, width, points) {
  Object.assign(g, { strokeStyle: stroke, lineWidth: width });
  g.beginPath();
  for (const [x, y] of points) g.lineTo(x, y);
  g.stroke();
}
