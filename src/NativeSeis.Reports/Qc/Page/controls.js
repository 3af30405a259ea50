// The keyboard, the mouse and the controls.

// A notch of the wheel zooms by this factor, down to this many traces and samples. A click reaches this many pixels.
const ZOOM_STEP = 1.25,
  FEWEST_TRACES = 4,
  FEWEST_SAMPLES = 20,
  CLICK_PIXELS = 10,
  PAGE_SHOTS = 20;

const viewNow = () => views[$("view").value] ?? wholeOf(shownSection());

function setView(view) {
  views[$("view").value] = view && within(view, shownSection());
  drawPanels();
}

// With Shift only the traces are zoomed, and with Ctrl only the time.
function zoom(event, { x, y }) {
  const view = viewNow(),
    section = shownSection(),
    factor = (event.deltaY || event.deltaX) < 0 ? 1 / ZOOM_STEP : ZOOM_STEP;
  const across = event.ctrlKey ? 1 : Math.max(factor, FEWEST_TRACES / (view.right - view.left));
  const down = event.shiftKey ? 1 : Math.max(factor, (FEWEST_SAMPLES * section.interval) / (view.bottom - view.top));
  setView({
    left: x + (view.left - x) * across,
    right: x + (view.right - x) * across,
    top: y + (view.top - y) * down,
    bottom: y + (view.bottom - y) * down,
  });
}

function pan(grabbed, { x, y }) {
  const view = viewNow(),
    across = grabbed.x - x,
    down = grabbed.y - y;
  setView({ left: view.left + across, right: view.right + across, top: view.top + down, bottom: view.bottom + down });
}

function stepLine(step) {
  if (!current?.lines) return;
  $("line").value = clamp(+$("line").value + step, 0, current.lines.length - 1);
  loadLine();
}

function toggleStack() {
  $("view").value = $("view").value === "stack" ? "shot" : "stack";
  drawPanels();
}

PANELS.forEach((id, panel) => {
  const canvas = $(id),
    place = event => shownSection() && canvas.locate?.(event);
  let grabbed = null;
  canvas.addEventListener(
    "wheel",
    event => {
      event.preventDefault();
      if (place(event)) zoom(event, place(event));
    },
    { passive: false },
  );
  canvas.addEventListener("pointerdown", event => (grabbed = place(event)));
  canvas.addEventListener("pointermove", event => {
    if (!place(event)) return;
    if (grabbed && event.buttons) pan(grabbed, place(event));
    else grabbed = null;
    $("readout").textContent = describe(shownSection(), panel, place(event), wantedLine()?.number);
  });
  canvas.addEventListener("dblclick", () => setView(null));
});

$("plan").addEventListener("click", event => {
  const place = $("plan").locate?.(event),
    distance = bad => Math.hypot(bad.x - place.x, bad.y - place.y);
  const near = ((place && current.badPlaces) || []).filter(bad => distance(bad) < CLICK_PIXELS * place.perPixel);
  if (near.length) goTo(near.reduce((best, bad) => (distance(bad) < distance(best) ? bad : best)).channel);
});
$("strips").addEventListener("click", event => $("strips").locate && choose(Math.round($("strips").locate(event).x)));
$("list").addEventListener("scroll", () => drawList(rows, chosen, choose));
$("reset").addEventListener("click", () => setView(null));
$("line").addEventListener("input", loadLine);
$("spectraOf").addEventListener("input", () => drawSpectra(gather, current ?? {}));
for (const id of ["view", "gain", "clip", "breaks", "cone"]) $(id).addEventListener("input", drawPanels);

// A control gives the keys back once it is set, so that the arrows go on stepping through the shots.
$("controls").addEventListener("change", event => event.target.blur());

addEventListener("keydown", event => {
  const flagged = () => rows.findLastIndex((row, i) => i < chosen - 1 && row.status !== "pass") + 1 || chosen;
  const step = shots => () => choose(chosen + shots);
  const action = {
    ArrowUp: step(1),
    ArrowRight: step(1),
    ArrowDown: step(-1),
    ArrowLeft: step(-1),
    PageUp: step(PAGE_SHOTS),
    PageDown: step(-PAGE_SHOTS),
    Home: step(rows.length),
    End: step(-rows.length),
    n: () => choose(flagged()),
    s: toggleStack,
    "[": () => stepLine(-1),
    "]": () => stepLine(1),
  }[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  const isTaken = event.ctrlKey || event.metaKey || event.altKey || event.target.matches?.("select, [type=range]");
  if (!action || !rows.length || isTaken) return;
  event.preventDefault();
  action();
});
addEventListener("resize", () => {
  drawList(rows, chosen, choose);
  drawPanels();
  drawSurvey();
  drawSpectra(gather, current ?? {});
});
poll();
