// The three large panels: grey or wiggles, with their overlays.

// Traces are drawn as wiggles once each has this many pixels, and a wiggle reaches this many traces at black.
const WIGGLE_PIXELS = 16,
  WIGGLE_REACH = 1.2;
const PANELS = ["input", "output", "removed"];

// The part of a section that is shown: traces from left to right, and seconds from top to bottom.
const wholeOf = section => ({ left: -0.5, right: section.traces - 0.5, top: section.start, bottom: section.end });

function drawGrey(g, box, section, panel, black, view) {
  const columns = Math.ceil(box.width * devicePixelRatio),
    rows = Math.ceil(box.height * devicePixelRatio);
  const perRow = (view.bottom - view.top) / rows / section.interval,
    first = (view.top - section.start) / section.interval;
  paint(g, box, columns, rows, pixels => {
    for (let column = 0; column < columns; column++) {
      const index = Math.round(view.left + ((column + 0.5) / columns) * (view.right - view.left));
      const trace = section.trace(panel, clamp(index, 0, section.traces - 1));
      for (let row = 0; row < rows; row++) {
        const place = first + (row + 0.5) * perRow,
          i = Math.floor(place);
        const value = trace[i] + (place - i) * (trace[i + 1] - trace[i]) || 0;
        pixels[row * columns + column] = 0xff000000 | (0x010101 * ((128 - 127 * clamp(value / black, -1, 1)) | 0));
      }
    }
  });
}

function drawWiggles(g, X, Y, section, panel, black, view) {
  const sample = time => clamp(Math.round((time - section.start) / section.interval), 0, section.samples - 1);
  const first = sample(view.top),
    last = sample(view.bottom);
  Object.assign(g, { strokeStyle: "#000", fillStyle: "#000", lineWidth: 0.7 });
  for (let index = Math.max(0, Math.floor(view.left)); index <= Math.min(section.traces - 1, view.right + 1); index++) {
    const trace = section.trace(panel, index),
      line = new Path2D(),
      peaks = new Path2D();
    peaks.moveTo(X(index), Y(view.top));
    for (let i = first; i <= last; i++) {
      const swing = WIGGLE_REACH * clamp(trace[i] / black, -1, 1),
        y = Y(section.start + i * section.interval);
      line.lineTo(X(index + swing), y);
      peaks.lineTo(X(index + Math.max(0, swing)), y);
    }
    peaks.lineTo(X(index), Y(view.bottom));
    g.fill(peaks);
    g.stroke(line);
  }
}

function drawOverlays(g, X, Y, box, section, { bad, cone, marked }) {
  const each = Math.max(3, X(1) - X(0));
  section.channels?.forEach((channel, index) => {
    if (!bad.has(channel)) return;
    g.fillStyle = MAGENTA;
    g.fillRect(X(index) - each / 2, box.y, each, 9);
    g.fillRect(X(index) - each / 2, box.y + box.height - 9, each, 9);
    if (channel === marked)
      polyline(g, MAGENTA, 1, [
        [X(index), box.y],
        [X(index), box.y + box.height],
      ]);
  });
  g.fillStyle = GREEN;
  if ($("breaks").checked) {
    section.breaks?.forEach((time, index) => time !== null && g.fillRect(X(index) - each / 2, Y(time) - 1.5, each, 3));
  }
  if ($("cone").checked && cone && section.offsets) {
    polyline(
      g,
      ORANGE,
      2,
      section.offsets.map((offset, index) => [X(index), Y(offset / cone)]),
    );
  }
}

function drawSection(section, view, overlays) {
  const { panels, black } = section.under($("gain").value),
    clipped = black * 10 ** ($("clip").value / 20);
  const titles = section.isStack
    ? [`Before cleaning: ${section.shots} shots`, `After cleaning; ${section.velocity}`]
    : ["Input", "Output", "Removed"];
  const labels = section.along ?? section.offsets ?? section.channels;
  const xLabel = section.isStack ? "Along the line (m)" : section.offsets ? "Offset (m), by station" : "Channel";
  const axes = {
    xLabel,
    yLabel: "Time (s)",
    ranges: () => [
      [view.left, view.right],
      [view.bottom, view.top],
    ],
  };
  axes.xText = x => (x in labels ? Math.round(labels[x]) : "");
  titles.forEach((title, i) =>
    plot(PANELS[i], { ...axes, title }, (g, X, Y, box) => {
      const isZoomed = view.right - view.left < section.traces;
      $(PANELS[i]).dataset.style = isZoomed && X(1) - X(0) >= WIGGLE_PIXELS ? "wiggles" : "grey";
      if ($(PANELS[i]).dataset.style === "wiggles") drawWiggles(g, X, Y, section, panels[i], clipped, view);
      else drawGrey(g, box, section, panels[i], clipped, view);
      drawOverlays(g, X, Y, box, section, overlays);
    }),
  );
}

// A shot that was logged with a picture and no samples.
function drawPicture({ image, time, first, shown }) {
  const ranges = () => [
      [first + 0.5, first + shown + 0.5],
      [time[1], time[0]],
    ],
    third = image.height / 3;
  ["Input", "Output", "Removed"].forEach((title, i) =>
    plot(PANELS[i], { title, xLabel: "Channel", yLabel: "Time (s)", ranges }, (g, X, Y, box) =>
      g.drawImage(image, 0, i * third, image.width, third, box.x, box.y, box.width, box.height),
    ),
  );
}

// What lies under the pointer, as text.
function describe(section, panel, { x, y }, lineNumber) {
  const index = Math.round(x),
    sample = Math.round((y - section.start) / section.interval);
  const amplitude = index >= 0 ? section.trace(section.panels[panel], index)[sample] : undefined;
  if (amplitude === undefined) return "";
  const where = section.isStack
    ? [`Bin ${index + 1}`, `${section.along[index]} m along`, `fold ${section.folds[index]}`]
    : [`Channel ${section.channels[index]}`, `line ${lineNumber} station ${section.stations[index]}`];
  if (section.offsets) where.push(`offset ${section.offsets[index]} m`);
  const time = +(section.start + sample * section.interval).toFixed(5);
  return [...where, `time ${time} s`, `amplitude ${amplitude.toPrecision(3)}`].join(", ");
}
