// A section's samples, and their gains. SectionScript.cs writes the format.
const BLOCK = 32,
  BLOCK_BYTES = 36,
  FULL_SCALE = 127;

// AGC follows the level over this share of the record each way. Black is this quantile of the sizes, before the clip.
const AGC_SHARE = 0.06,
  BLACK_QUANTILE = 0.95;

function unpack(text, traces, samples) {
  const binary = atob(text),
    bytes = new Int8Array(binary.length),
    view = new DataView(bytes.buffer);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const values = new Float32Array(traces * samples);
  let at = 0;
  for (let trace = 0; trace < traces; trace++) {
    for (let first = 0; first < samples; first += BLOCK, at += BLOCK_BYTES) {
      const scale = view.getFloat32(at, true) / FULL_SCALE,
        count = Math.min(BLOCK, samples - first);
      for (let i = 0; i < count; i++) values[trace * samples + first + i] = scale * bytes[at + 4 + i];
    }
  }
  return values;
}

// Its panels are the input, the output and what was removed.
class Section {
  constructor(name, facts, before, after) {
    Object.assign(this, facts, { name, traces: (facts.channels ?? facts.folds).length, gained: {} });
    const input = unpack(before, this.traces, this.samples),
      output = unpack(after, this.traces, this.samples);
    this.panels = [input, output, input.map((value, i) => value - output[i])];
  }

  get isStack() {
    return this.name === "stack";
  }

  get end() {
    return this.start + (this.samples - 1) * this.interval;
  }

  trace(panel, index) {
    return panel.subarray(index * this.samples, (index + 1) * this.samples);
  }

  // The panels under a gain, and the value that is black. All three get the same gain, so that they add up.
  under(gain) {
    if (this.gained.gain !== gain) {
      const panels = gain === "true" ? this.panels : this.panels.map(panel => panel.slice());
      for (let index = 0; index < this.traces && gain !== "true"; index++) {
        const levels = this.levels(gain, index);
        for (const panel of panels)
          this.trace(panel, index).forEach((value, i, trace) => (trace[i] = value / levels[i] || 0));
      }
      this.gained = {
        gain,
        panels,
        black: quantile(panels[1], BLACK_QUANTILE) || quantile(panels[0], BLACK_QUANTILE) || 1,
      };
    }
    return this.gained;
  }

  // What a trace is divided by: the output's level, or the input's where cleaning has silenced the channel.
  levels(gain, index) {
    const output = this.trace(this.panels[1], index);
    const trace = output.some(value => value) ? output : this.trace(this.panels[0], index);
    const sums = new Float64Array(trace.length + 1);
    for (let i = 0; i < trace.length; i++) sums[i + 1] = sums[i] + Math.abs(trace[i]);
    const mean = sums[trace.length] / trace.length,
      levels = new Float64Array(trace.length).fill(mean);
    const reach = Math.ceil(AGC_SHARE * trace.length),
      floor = 1e-4 * mean;
    for (let i = 0; i < trace.length && gain === "agc"; i++) {
      const from = Math.max(0, i - reach),
        to = Math.min(trace.length, i + reach + 1);
      levels[i] = (sums[to] - sums[from]) / (to - from) + floor;
    }
    return levels;
  }
}
