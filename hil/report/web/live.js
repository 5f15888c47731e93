// The page of a run under way. It asks for the next state only once it has drawn the last.

const SILENCE_MS = 4000;  // Until then, a failed request is only repeated.

const plots = new RunPlots(data.layout);
const controls = new FaultControls(data.sensors, data.fixes);
const state = element("span.badge", "● WAITING");
const notice = element("p", {role: "alert", hidden: true});
const header = element("header", element("h1", state, data.name), notice, element("p.faint", `${data.target} · ${data.mode}`));
const figures = element("div");
const trackArea = element("div");
const plotArea = element("div");
let track = null;
let isPaused = false;

function showFigures(metrics) {
  const of = (name) => figure(metrics[name], 3);
  const spread = (name) => `${of(`timing.${name}.p50`)} · ${of(`timing.${name}.p99`)} µs`;
  figures.replaceChildren(facts([
    ["time, s", `${(metrics["samples.sent"] / data.layout.rate_hz).toFixed(1)} of ${figure(metrics["samples.planned"] / data.layout.rate_hz)}`],
    ["samples lost", of("samples.lost")],
    ["round trip, p50 · p99", spread("round_trip_us")],
    ["step, p50 · p99", spread("step_us")],
    ["deadlines missed", ["host", "link", "target"].map((who) => `${who} ${of(`timing.misses.${who}`)}`).join(", ")],
  ]));
}

function showTrack(lines) {
  track ??= new TrackPlot(trackArea, lines, controls.names, new ZoomGroup());
  Object.assign(track, {lines, faultNames: controls.names}).draw();
}

/** A plot appears once it has had a value. The response to a fault comes first. */
function addPlots() {
  const [sizes, errors] = [plots.panelsOf("size"), plots.panelsOf("state", "error")];
  const [first, rest] = sizes.length ? [sizes, errors] : [errors, []];
  rest.push(...plots.panelsOf("readings"), ...plots.panelsOf("consistency", "latency"));
  if (plots.shown.length >= 1 + first.length + rest.length) return;
  plots.removeAll();
  plotArea.replaceChildren();
  plots.add(plotArea);
  plots.addAll(plotArea, first.slice(0, 2));
  plotArea.append(trackArea);
  plots.addAll(plotArea, [...first.slice(2), ...rest]);
}

function showPlots({envelope, track: lines}) {
  plots.setEnvelope(envelope, controls.names);
  addPlots();
  const seconds = data.layout.buckets_shown * plots.timeline.bucketSeconds;
  const end = Math.max(plots.timeline.end, seconds);
  plots.group.whole = [end - seconds, end];
  plots.group.show();
  if (lines?.some(({points}) => points.length)) showTrack(lines);
}

function tell(...words) {
  notice.replaceChildren(...words);
  notice.hidden = words.length === 0;
  controls.fields.disabled = !notice.hidden;
}

function showEnding({ending: {verdict, reason}, folder}) {
  header.className = verdict;
  state.replaceWith(badge(verdict));
  document.title = `${verdict.toUpperCase()}: ${data.name}`;
  tell(`The run has ended. ${sentence(reason)} It is recorded in `, element("code", folder), ", with its report.html.");
}

function showSilence(last) {
  state.textContent = "○ NO CONTACT";
  tell("The bench does not answer, and this page keeps trying. If the run has ended, its folder has the report. If it was killed, run ",
       element("code", `hil recover ${last?.folder ? last.folder_in_shell : "RUN_DIR"}`), ".");
}

async function follow() {
  for (let [last, heardAt] = [null, performance.now()]; ;) {
    const now = await fetch("state", {signal: AbortSignal.timeout(10_000)}).then((response) => response.json()).catch(() => null);
    const began = performance.now();
    if (now) {
      [last, heardAt] = [now, began];
      if (now.ending) fetch("goodbye", {method: "POST"}).catch(() => null);  // The program may exit now.
      state.textContent = now.envelope.rows > 0 ? "● LIVE" : "● WAITING";
      tell();
      showFigures(now.metrics);
      if (now.faults) controls.show(now.faults);
      if (now.envelope.rows > 0 && !isPaused) showPlots(now);
      if (now.ending) return showEnding(now);
    } else if (began - heardAt > SILENCE_MS && notice.hidden) {
      showSilence(last);
    }
    // The browser may share its cores with the bench, so it rests for longer than it works.
    const restMs = now ? Math.max(150, 2 * (performance.now() - began)) : 500;
    await new Promise((wake) => setTimeout(wake, Math.min(restMs, 2000)));
  }
}

const pause = button("Pause the plots", () => {
  isPaused = !isPaused;
  pause.textContent = isPaused ? "Follow the run" : "Pause the plots";
});
document.title = `LIVE: ${data.name}`;
main.append(header, element(
    "div.live",
    element("aside", element("h2", "Faults"), controls.fields, element("h2", "So far"), figures),
    element("section", element("div.toolbar.row", pause, element("span.faint", "While they are paused, drag to zoom.")), plots.noteOfLeftOut(), plotArea)));
plots.group.drawsOnlyInView();
follow();
