// What the page knows, how it loads that, and what it shows.

// The shots in one list, as in QcPage.cs; the bad channels that get a button; and the traces shown around one.
const LIST = 100,
  MOST_BUTTONS = 200,
  AROUND_BAD = 10;

// In ms: between two looks at the state, and between two tries for a line. And the seconds of silence of a dead watch.
const POLL = 200,
  RETRY = 1000,
  SILENCE = 60;

const rows = [],
  counts = { pass: 0, warn: 0, fail: 0 },
  loaded = { stack: 0, map: 0 };
let state = { shots: 0 },
  chosen = 0,
  following = true,
  map = [];

// Thicknesses that were logged shot by shot, by place. They are shown until there is a map.
const loggedLayer = new Map();

// The chosen shot, its line that is shown, the stack, what is in view of each, and a channel to go to.
let current = null,
  gather = null,
  stack = null,
  marked = null;
const views = { shot: null, stack: null };

const shownSection = () => ($("view").value === "stack" ? stack : gather);
const wantedLine = () => current?.lines?.[$("line").value];

// The data's scripts call these.
const qc = {
  state(next) {
    state = next;
  },
  row(shot, row) {
    if (shot !== rows.length + 1 || shot > state.shots) return;
    rows.push(row);
    counts[row.status]++;
    for (let i = 0; i < row.layer?.length; i += 3) {
      const [x, y, thickness] = row.layer.slice(i, i + 3);
      loggedLayer.set(`${x} ${y}`, { x, y, thickness });
    }
  },
  shot(shot, detail) {
    if (shot !== chosen) return;
    current = detail;
    marked = null;
    if (detail.shown) current.image = Object.assign(new Image(), { onload: drawPanels, src: `data/shot-${shot}.jpg` });
    const lines = detail.lines ?? [];
    $("line").replaceChildren(...lines.map((line, index) => new Option(line.label, index)));
    $("line").value = lines.findIndex(line => line.name.startsWith("near"));
    drawVerdict(detail);
    drawSurvey();
    loadLine();
  },
  section(name, facts, before, after) {
    if (name === "stack") stack = new Section(name, facts, before, after);
    else if (name === wantedLine()?.name) gather = new Section(name, facts, before, after);
  },
  map(values) {
    map = Array.from({ length: values.length / 4 }, (_, i) => values.slice(4 * i, 4 * i + 4)).map(
      ([x, y, thickness, velocity]) => ({ x, y, thickness, velocity }),
    );
  },
};

function load(name) {
  return new Promise(done => {
    const script = Object.assign(document.createElement("script"), { src: `data/${name}.js?${Date.now()}` });
    script.onload = script.onerror = () => {
      script.remove();
      done();
    };
    document.head.append(script);
  });
}

// The zoom is kept from shot to shot, as long as the sections have the same size.
async function loadLine() {
  const line = wantedLine(),
    before = gather;
  if (line) await load(line.name);
  if (line !== wantedLine()) return;
  if (gather?.name !== line?.name) gather = null;
  if (gather?.traces !== before?.traces || gather?.end !== before?.end) views.shot = null;
  const index = gather?.channels.indexOf(marked) ?? -1;
  if (index >= 0)
    views.shot = within({ ...wholeOf(gather), left: index - AROUND_BAD, right: index + AROUND_BAD }, gather);
  drawPanels();
  setTimeout(() => line === wantedLine() && drawSpectra(gather, current));

  // The farther lines of the latest shot are written after it is shown.
  if (line && !gather && chosen === rows.length) setTimeout(() => line === wantedLine() && loadLine(), RETRY);
}

async function loadRows() {
  const before = rows.length;
  for (let known = -1; rows.length < state.shots && rows.length > known;) {
    known = rows.length;
    await load(`list-${Math.floor(known / LIST)}`);
  }
  $("counts").textContent = `${counts.pass} pass, ${counts.warn} warn, ${counts.fail} fail`;
  if (rows.length === before) return;
  $("rows").style.height = `${rows.length * ROW}px`;
  if (following) return choose(rows.length);
  $("list").scrollTop += (rows.length - before) * ROW;
  drawList(rows, chosen, choose);
}

async function poll() {
  await load("state");
  if (state.shots < rows.length) location.reload();
  await loadRows();
  const activity = !state.watching
    ? "Not watching"
    : Date.now() / 1000 - state.time > SILENCE
      ? "The watch has stopped"
      : "Watching";
  $("state").textContent = activity + (state.backlog ? `; ${state.backlog} waiting` : "");
  if (state.map && state.map !== loaded.map) {
    loaded.map = state.map;
    await load("map");
    drawSurvey();
  }
  if ($("view").value === "stack" && state.stack && state.stack !== loaded.stack) {
    loaded.stack = state.stack;
    await load("stack");
    drawPanels();
  }
  setTimeout(poll, POLL);
}

function choose(shot) {
  chosen = clamp(shot, 1, rows.length);
  following = chosen === rows.length;
  const list = $("list"),
    top = (rows.length - chosen) * ROW;
  list.scrollTop = clamp(list.scrollTop, top + ROW - list.clientHeight, top);
  drawList(rows, chosen, choose);
  load(`shot-${chosen}`);
}

function goTo(channel) {
  const bad = current.badPlaces?.find(place => place.channel === channel);
  if (!bad) return;
  marked = channel;
  $("view").value = "shot";
  $("line").value = bad.line;
  loadLine();
}

// A view moved and cut to lie in a section.
function within(view, section) {
  const whole = wholeOf(section);
  const fit = (from, to, least, most) => {
    const size = Math.min(to - from, most - least),
      start = clamp(from, least, most - size);
    return [start, start + size];
  };
  const [left, right] = fit(view.left, view.right, whole.left, whole.right);
  const [top, bottom] = fit(view.top, view.bottom, whole.top, whole.bottom);
  return { left, right, top, bottom };
}

function drawVerdict({ line }) {
  const figure = (name, value, unit) => (value == null ? [] : [`${name} ${value} ${unit}`]);
  $("verdict").className = line.status;
  $("title").textContent = `${MARKS[line.status]} ${line.status.toUpperCase()}: shot ${line.shot}, ${nameOf(line)}`;
  $("reasons").textContent = line.reasons.join(". ");
  const buttons = line.badChannels.slice(0, MOST_BUTTONS).map(bad =>
    Object.assign(document.createElement("button"), {
      textContent: `${bad.channel} ${bad.reason}${bad.since < line.shot ? ` since shot ${bad.since}` : ""}`,
      title: bad.station ?? "",
      className: bad.since === line.shot ? "new" : "",
      onclick: () => goTo(bad.channel),
    }),
  );
  $("bad").replaceChildren(...buttons, line.badChannels.length > MOST_BUTTONS ? "…" : "");
  $("levels").textContent = [
    figure("Ambient", line.ambientDb, "dB"),
    figure("signal", line.signalDb, "dB"),
    figure("ground roll", line.groundRollDb, "dB"),
    figure("removed", line.removedDb, "dB"),
    figure("against the shots before", line.relativeDb, "dB"),
    figure("breaks later by", line.delayMs, "ms"),
    figure("disturbed by the source:", line.disturbedBySource || null, "channels"),
    figure("layer", line.thickness, "m"),
    figure("cable by the notch", line.notchDepth, "m"),
    figure("by the headers", line.headerDepth, "m"),
  ]
    .flat()
    .join("; ");
}

function drawPanels() {
  const isStack = $("view").value === "stack",
    section = shownSection();
  $("removed").hidden = isStack;
  if (section) {
    const bad = new Set(current?.line.badChannels.map(channel => channel.channel));
    drawSection(section, views[$("view").value] ?? wholeOf(section), { bad, cone: current?.cone, marked });
  } else if (!isStack && current?.image?.complete && current.image.width) {
    drawPicture(current);
  } else {
    const message = isStack
      ? "No stack yet: it needs positions, and reflections or a given velocity"
      : wantedLine()
        ? "This line is not written yet, or no longer kept"
        : "";
    PANELS.forEach(id => blank(id, message));
  }
}

function drawSurvey() {
  if (!current) return;
  drawStrips(rows, chosen);
  drawPlan(current, rows, map.length ? map : [...loggedLayer.values()]);
}
