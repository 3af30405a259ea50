// The spectra of the line that is shown: mean, f-k, and phase velocity by frequency.

// The traces nearest the source that are transformed, and the frequencies and velocities that are drawn.
const SPECTRUM_TRACES = 256,
  DRAWN_FREQUENCIES = 160,
  DRAWN_VELOCITIES = 120;

// The band ends where the mean spectrum has fallen this far, or to this far over its floor; and the f-k picture spans
// this range. All are in dB.
const BAND_DB = 40,
  OVER_FLOOR_DB = 6,
  FK_DB = 50;

// In m/s: the dispersion image's top where no cone was found, and otherwise its share of the cone's front.
const USUAL_TOP_VELOCITY = 3000,
  PAST_CONE = 1.6;

const powerOfTwo = least => 2 ** Math.ceil(Math.log2(Math.max(16, least)));

// The forward transform, in place, of a length that is a power of two.
function fft(re, im) {
  const n = re.length;
  for (let i = 1, j = 0; i < n; i++) {
    let bit = n >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) [re[i], re[j], im[i], im[j]] = [re[j], re[i], im[j], im[i]];
  }
  for (let half = 1; half < n; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cos = Math.cos((Math.PI * k) / half),
        sin = -Math.sin((Math.PI * k) / half);
      for (let a = k; a < n; a += 2 * half) {
        const b = a + half,
          x = re[b] * cos - im[b] * sin,
          y = re[b] * sin + im[b] * cos;
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
}

// The spectra of the input's and the output's near traces, each divided by the input's RMS.
function transform(section) {
  const count = Math.min(SPECTRUM_TRACES, section.traces),
    length = powerOfTwo(section.samples);
  const nearest = section.offsets?.indexOf(extent(section.offsets)[0]) ?? 0;
  const first = clamp(nearest - (count >> 1), 0, section.traces - count),
    panels = [[], []];
  for (let index = first; index < first + count; index++) {
    const level = Math.sqrt(section.trace(section.panels[0], index).reduce((sum, value) => sum + value * value, 0));
    panels.forEach((traces, panel) => {
      const re = new Float64Array(length),
        im = new Float64Array(length);
      section.trace(section.panels[panel], index).forEach((value, i) => (re[i] = value / level || 0));
      fft(re, im);
      traces.push({ re, im });
    });
  }
  const means = panels.map(traces =>
    Float64Array.from(
      { length: length / 2 },
      (_, bin) => 10 * Math.log10(traces.reduce((sum, { re, im }) => sum + re[bin] ** 2 + im[bin] ** 2, 1e-20) / count),
    ),
  );
  const peak = extent(means[0].subarray(1))[1],
    floor = means[0].slice((length * 3) / 8).sort()[length >> 4];
  const least = Math.min(peak - OVER_FLOOR_DB, Math.max(peak - BAND_DB, floor + OVER_FLOOR_DB));
  const top = Math.min(length / 2, Math.max(8, Math.ceil(1.2 * means[0].findLastIndex(level => level > least))));
  return {
    panels,
    means,
    peak,
    top,
    step: 1 / (length * section.interval),
    offsets: section.offsets?.slice(first, first + count),
  };
}

function drawMeans({ means, peak, step }) {
  const ranges = () => [
    [0, step * means[0].length],
    [-70, 5],
  ];
  plot("spectra", { title: "Mean spectra", xLabel: "Frequency (Hz)", yLabel: "dB", ranges }, (g, X, Y, box) =>
    means.forEach((mean, k) => {
      polyline(
        g,
        (g.fillStyle = [BLUE, ORANGE][k]),
        1.5,
        Array.from(mean, (level, bin) => [X(bin * step), Y(level - peak)]),
      );
      g.fillText(["Input", "Output"][k], box.x + box.width - 6, box.y + 12 + 16 * k);
    }),
  );
}

// The power by frequency and wavenumber. Waves that run up the line are on the right.
function fkPower(traces, top) {
  const columns = powerOfTwo(2 * traces.length),
    rows = Math.min(top, DRAWN_FREQUENCIES),
    power = new Float64Array(columns * rows);
  for (let bin = 0; bin < top; bin++) {
    const re = new Float64Array(columns),
      im = new Float64Array(columns),
      row = Math.floor((bin * rows) / top);
    traces.forEach((trace, j) => {
      const taper = Math.sin((Math.PI * (j + 0.5)) / traces.length);
      re[j] = taper * trace.re[bin];
      im[j] = -taper * trace.im[bin];
    });
    fft(re, im);
    for (let k = 0; k < columns; k++) power[row * columns + ((k + columns / 2) % columns)] += re[k] ** 2 + im[k] ** 2;
  }
  return { columns, rows, power };
}

function drawFk({ panels, top, step }, panel) {
  const { columns, rows, power } = fkPower(panels[panel], top);
  const peak = extent(panel ? fkPower(panels[0], top).power : power)[1];
  const ranges = () => [
    [-0.5, 0.5],
    [top * step, 0],
  ];
  plot("fk", { title: "f-k spectrum", xLabel: "Cycles a station", yLabel: "Frequency (Hz)", ranges }, (g, X, Y, box) =>
    paint(g, box, columns, rows, pixels =>
      power.forEach((value, i) => (pixels[i] = pixel(blend(VIRIDIS, 1 + (10 * Math.log10(value / peak)) / FK_DB)))),
    ),
  );
}

// Park's phase-shift image: how well the traces' phases line up at each velocity, with each frequency scaled to its best.
function drawDispersion({ panels, top, step, offsets }, panel, cone) {
  if (!offsets) return blank("dispersion", "No positions, so no dispersion image");
  const fastest = cone ? PAST_CONE * cone : USUAL_TOP_VELOCITY,
    slowest = fastest / 20;
  const bins = Math.ceil(top / 2),
    columns = Math.min(bins, DRAWN_FREQUENCIES / 2),
    rows = DRAWN_VELOCITIES;
  const ranges = () => [
      [0, bins * step],
      [slowest, fastest],
    ],
    sums = new Float64Array(rows);
  plot("dispersion", { title: "Dispersion", xLabel: "Frequency (Hz)", yLabel: "m/s", ranges }, (g, X, Y, box) =>
    paint(g, box, columns, rows, pixels => {
      for (let column = 0; column < columns; column++) {
        const bin = Math.round(((column + 0.5) * bins) / columns);
        const phases = panels[panel].map(({ re, im }) => (re[bin] || im[bin] ? Math.atan2(im[bin], re[bin]) : null));
        for (let row = 0; row < rows; row++) {
          const wavenumber = (2 * Math.PI * bin * step) / (fastest - ((row + 0.5) / rows) * (fastest - slowest));
          let x = 0,
            y = 0;
          for (let j = 0; j < phases.length; j++) {
            if (phases[j] === null) continue;
            x += Math.cos(phases[j] + wavenumber * offsets[j]);
            y += Math.sin(phases[j] + wavenumber * offsets[j]);
          }
          sums[row] = x * x + y * y;
        }
        const best = extent(sums)[1];
        sums.forEach((sum, row) => (pixels[row * columns + column] = pixel(blend(VIRIDIS, sum / best))));
      }
    }),
  );
}

// A shot that was logged with no samples has its mean spectra, as frequencies and levels by turns.
function drawLoggedMeans(curves) {
  const means = curves.map(curve => curve.filter((_, i) => i % 2));
  drawMeans({ means, peak: extent(means[0])[1], step: curves[0].at(-2) / means[0].length });
}

function drawSpectra(section, { cone, spectra: logged }) {
  if (!section) {
    ["spectra", "fk", "dispersion"].forEach(id => blank(id));
    return logged && drawLoggedMeans(logged);
  }
  const spectra = (section.spectra ??= transform(section)),
    panel = +$("spectraOf").value;
  drawMeans(spectra);
  drawFk(spectra, panel);
  drawDispersion(spectra, panel, cone);
}
