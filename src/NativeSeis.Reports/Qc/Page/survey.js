// The views of the whole survey: its list of shots, each channel's level, and the plan with the near-surface map.
const ROW = 24,
  STRIP_SHOTS = 200;
const MARKS = { pass: "✓", warn: "!", fail: "✗" };

// A strip's byte is a level in quarters of a dB from its middle, or zero for a bad channel.
const STRIP_MIDDLE = 128,
  STRIP_RANGE = 96;

// What lies this many times the spread's size away has a wrong position, and must not set the plan's scale.
const WILD_SPREADS = 20;

const nameOf = row => row.file.split(/[\\/]/).pop() + (row.record ? `, record ${row.record}` : "");

// Only the rows in view exist.
function drawList(rows, chosen, choose) {
  const first = Math.floor($("list").scrollTop / ROW),
    items = [];
  for (let i = first; i < Math.min(rows.length, first + $("list").clientHeight / ROW + 2); i++) {
    const shot = rows.length - i,
      row = rows[shot - 1],
      item = document.createElement("div");
    item.className = `row ${row.status}${shot === chosen ? " chosen" : ""}`;
    item.textContent = `${MARKS[row.status]} ${shot}  ${nameOf(row)}`;
    item.style.top = `${i * ROW}px`;
    item.onclick = () => choose(shot);
    items.push(item);
  }
  $("rows").replaceChildren(...items);
}

function drawStrips(rows, chosen) {
  const last = Math.min(rows.length, Math.max(chosen + STRIP_SHOTS / 2, STRIP_SHOTS));
  const first = Math.max(1, last - STRIP_SHOTS + 1);
  const channels = extent(rows.slice(first - 1, last).map(row => row.channels ?? 1))[1];
  const axes = { title: "Blue −12 dB, orange +12, black bad", xLabel: "Shot", yLabel: "Channel" };
  axes.ranges = () => [
    [first - 0.5, last + 0.5],
    [channels + 0.5, 0.5],
  ];
  axes.xText = x => (Number.isInteger(x) ? x : "");
  plot("strips", axes, (g, X, Y, box) => {
    const palette = Array.from({ length: 256 }, (_, byte) =>
      byte ? colour(DIVERGING, 0.5 + (byte - STRIP_MIDDLE) / STRIP_RANGE) : "#000",
    );
    for (let shot = first; shot <= last; shot++) {
      const strip = atob(rows[shot - 1].strip ?? ""),
        each = Math.ceil(rows[shot - 1].channels / strip.length);
      for (let i = 0; i < strip.length; i++) {
        g.fillStyle = palette[strip.charCodeAt(i)];
        g.fillRect(X(shot - 0.5), Y(i * each + 0.5), X(1) - X(0) + 0.5, Y(each) - Y(0) + 0.5);
      }
    }
    g.strokeRect(X(chosen - 0.5), box.y, X(1) - X(0), box.height);
  });
}

// The map's thicknesses, or its velocities where the waves see no base, with the range of their colours.
function mapLayer(map) {
  const hasThickness = 2 * map.filter(point => point.thickness !== null).length >= map.length;
  const cells = map
    .map(point => ({ ...point, value: hasThickness ? point.thickness : point.velocity }))
    .filter(cell => cell.value !== null);
  const [low, high] = [0.02, 0.98].map(share =>
    quantile(
      cells.map(cell => cell.value),
      share,
    ),
  );
  const [what, digits, unit] = hasThickness ? ["Layer", 1, "m"] : ["Vs", 0, "m/s"];
  const title = `${what}: ${low.toFixed(digits)} (purple) to ${high.toFixed(digits)} ${unit} (yellow)`;
  return { cells, low, high, title: cells.length ? title : "The spread" };
}

function drawPlan({ receivers, line, badPlaces = [] }, rows, map) {
  if (!receivers) return blank("plan");
  const spans = points => [0, 1].map(axis => extent(points.filter((_, i) => i % 2 === axis)));
  const reach = WILD_SPREADS * Math.hypot(...spans(receivers).map(([low, high]) => high - low));
  const isNear = (x, y) => Math.hypot(x - receivers[0], y - receivers[1]) < reach;
  const { cells, low, high, title } = mapLayer(map.filter(point => isNear(point.x, point.y)));
  const sources = rows.flatMap(row => (row.source && isNear(...row.source) ? row.source : []));
  const [xs, ys] = spans([...cells.flatMap(cell => [cell.x, cell.y]), ...sources, ...receivers]);
  const ranges = box => {
    const scale = 0.55 * Math.max((xs[1] - xs[0]) / box.width, (ys[1] - ys[0]) / box.height, 0.01);
    const about = ([from, to], size) => [(from + to) / 2 - scale * size, (from + to) / 2 + scale * size];
    return [about(xs, box.width), about(ys, box.height)];
  };
  $("plan").dataset.mapped = cells.length;
  plot("plan", { title, xLabel: "x (m)", yLabel: "y (m)", ranges }, (g, X, Y) => {
    const dot = (x, y, size, fill) => {
      g.fillStyle = fill;
      g.fillRect(X(x) - size / 2, Y(y) - size / 2, size, size);
    };
    for (const cell of cells) dot(cell.x, cell.y, 12, colour(VIRIDIS, (cell.value - low) / (high - low || 1)));
    for (let i = 0; i < receivers.length; i += 2) dot(receivers[i], receivers[i + 1], 1.5, "#444");
    for (let i = 0; i < sources.length; i += 2) dot(sources[i], sources[i + 1], 3, ORANGE);
    for (const bad of badPlaces) dot(bad.x, bad.y, 7, MAGENTA);
    Object.assign(g, { fillStyle: ORANGE, font: "22px sans-serif", textAlign: "center" });
    g.fillText("★", X(line.source[0]), Y(line.source[1]));
  });
}
