// report.html of one run.

const {summary} = data;
const plots = new RunPlots(data.layout);
plots.setEnvelope(data.envelope, data.faults);
const hasPlots = data.envelope.rows > 0;
const PANELS_AT_FIRST = 16;
const revealers = [];

function goTo({panel = null, time = null} = {}) {
  if (!plots.shown.some((entry) => entry.panel === panel && !entry.isCopy)) revealers.splice(0).forEach((reveal) => reveal());
  const {plot} = plots.shown.findLast((entry) => entry.panel === panel && !entry.isCopy);
  const reach = Math.max(plots.timeline.end / 20, 20 * plots.timeline.bucketSeconds);
  plots.pointedTime = time;
  plots.group.show(time === null ? undefined : [time - reach, time + reach]);
  document.querySelector(".pointed-at")?.classList.remove("pointed-at");
  plot.figure.classList.add("pointed-at");
  plot.figure.scrollIntoView({block: "center"});
}

function linkTo(evidence, words) {
  const onclick = (event) => {
    event.preventDefault();
    goTo(evidence());
  };
  return element("a", words, {href: "#", onclick, title: "Show in the plots"});
}

/** A lower limit that was missed leads to the least value. */
function evidenceOf({metric, min, value}) {
  return hasPlots ? evidenceFor(metric, plots, summary, value < min) : undefined;
}

function metricLink(check, words = dotted(check.metric)) {
  const evidence = evidenceOf(check);
  return evidence ? linkTo(() => evidence, words) : words;
}

function momentOf(evidence) {
  return Number.isFinite(evidence?.time) ? `${figure(evidence.time, 6)} s` : "";
}

function limitOf({min, max}, unit) {
  if (min !== undefined && max !== undefined) return `${figure(min, 6)} to ${withUnit(max, unit, 6)}`;
  return min === undefined ? `≤ ${withUnit(max, unit, 6)}` : `≥ ${withUnit(min, unit, 6)}`;
}

function drawLimit(check) {
  const {panel, levelsOf} = evidenceOf(check) ?? {};
  const limit = check.value < check.min ? check.min : check.max;
  if (levelsOf && limit !== undefined) plots.addLimit(panel, `limit of ${check.metric.split(".").at(-1)}`, levelsOf(limit));
}

function badgeOf({passed, undecided}) {
  return badge(passed ? "pass" : undecided ? "inconclusive" : "fail");
}

function showRequirements(results) {
  const rows = results.map((result) => {
    const {margin, margin_unit: unit} = summary.requirements[result.requirement];
    return [
      badgeOf(result), metricLink(result, result.requirement),
      [result.text ?? element("code", result.require), element("div.faint", sentence(result.note))],
      unit ? `${figure(margin)} ${unit}` : figure(margin),
    ];
  });
  showEvidence(section("Requirements", table(["result", "id", "requirement", "#margin"], rows)),
               results.filter(({passed}) => !passed));
}

function showCrash({kind, message, backtrace, sample, time_s: time, faults, console: printed}) {
  const when = sample === undefined ? "Before the first sample" : `At sample ${sample}, ${figure(time)} s`;
  const calls = backtrace.map((frame) => [element("code", frame.function), frame.file === "" ? "" : `${frame.file}:${frame.line}`]);
  section("Crash", [
    element("div.card", [element("div", sentence(`${kind.replace("_", " ")}: ${message}`)),
                         element("div.faint", `${when}${faults.length ? `, during ${faults.join(" and ")}` : ""}.`)]),
    calls.length > 0 && table(["call stack", "place"], calls),
    printed.length > 0 && element("pre", printed.join("\n")),
  ]);
}

function showProfile(profile) {
  const costliest = Object.entries(profile).sort(([, one], [, other]) => other.instructions - one.instructions).slice(0, 20);
  section("Profile", table(["function", "#instructions in a step"],
                           costliest.map(([name, {instructions}]) => [element("code", name), figure(instructions)])));
}

function showChecks() {
  const results = [...summary.checks].sort((one, other) => one.passed - other.passed);
  const requirements = results.filter((result) => "requirement" in result);
  if (requirements.length) showRequirements(requirements);
  const checks = results.filter((result) => !requirements.includes(result));
  const failures = checks.filter(({passed}) => !passed);
  const rows = checks.map((check) => {
    const unit = unitOf(check.metric, summary);
    const state = check.metric.endsWith(".peak_error") && worstStateOf(summary.faults?.[check.metric.split(".")[1]] ?? {});
    return [
      badgeOf(check),
      [(check.id || check.text) && element("div", [check.id, check.text].filter(Boolean).join(": ")),
       metricLink(check), check.note && element("div.faint", sentence(check.note))],
      check.value === null && check.note ? "–" : `${withUnit(check.value, unit)}${state ? ` in ${state}` : ""}`, limitOf(check, unit),
      check.passed ? "" : momentOf(evidenceOf(check)),
    ];
  });
  const headings = ["result", "metric", "#value", "#limit", failures.length ? "#worst at" : ""];
  failures.forEach(drawLimit);
  showEvidence(section("Checks", rows.length ? table(headings, rows) : element("p.faint", "The scenario has no checks.")), failures);
}

/** Adds a copy of the plot that best shows the first of the failures. */
function showEvidence(part, failures) {
  const evidence = failures.map(evidenceOf).find(Boolean);
  if (!evidence) return;
  plots.pointedTime ??= evidence.time;
  plots.add(part, evidence.panel);
  plots.shown.at(-1).isCopy = true;
}

function showBaseline({file, differences, note, worse, better}) {
  const both = new BaselinePlots(summary.over_time, data.baseline.over_time);
  const found = new Map([...worse, ...better].map((change) => [change, hasPlots && both.evidenceFor(change, plots, summary)]));
  const row = (verdict, word) => (change) => {
    const [evidence, unit, name] = [found.get(change), unitOf(change.metric, summary), dotted(change.metric)];
    return [
      badge(verdict, word), evidence ? linkTo(() => evidence, name) : name, withUnit(change.baseline, unit),
      change.value === null ? "none" : withUnit(change.value, unit), figure(change.tolerance, 2),
      evidence?.panel?.kind === "baseline" ? momentOf(evidence) : "",
    ];
  };
  const rows = [...worse.map(row("fail", "worse")), ...better.map(row("pass", "better"))];
  const part = section("Against the baseline",
          element("p.faint", file, differences.length > 0 && `. Its scenario differs in ${differences.join(", ")}.`),
          note && element("p.faint", sentence(note)),
          !data.baseline.over_time && element("p.faint", "The baseline's summary has no errors over time, so only this run is plotted. Make it again to see both."),
          rows.length ? table(["change", "metric", "#baseline", "#now", "#tolerance", both.panels.size ? "#differs most at" : ""], rows)
                      : element("p", "Nothing changed by more than its tolerance."));
  if (!hasPlots || both.panels.size === 0) return showEvidence(part, worse);
  plots.pointedTime ??= found.get(worse[0])?.time ?? null;
  const changed = [...found.values()].map((evidence) => evidence?.panel).filter((panel) => panel?.kind === "baseline");
  addPanels(part, [...new Set([...changed, ...both.panels.values()])], 4);
}

function showPanels(parent, title, panels) {
  if (panels.length) addPanels(parent.appendChild(element("section", element("h2", title))), panels, PANELS_AT_FIRST);
}

function addPanels(part, panels, atFirst) {
  const rest = panels.splice(atFirst);
  plots.addAll(part, panels);
  if (rest.length === 0) return;
  const reveal = () => {
    if (!more.isConnected) return;
    more.remove();
    plots.addAll(part, rest);
    plots.group.show(plots.group.window);
  };
  const more = part.appendChild(button(`Show ${rest.length} more plots`, reveal));
  revealers.push(reveal);
}

function showTiming(parent) {
  const {misses, round_trip_us: trip, step_us: step, step_instructions: instructions} = summary.timing;
  const spread = (scores) => `${figure(scores.p50, 3)} · ${figure(scores.max, 3)}`;
  const part = parent.appendChild(element("section", element("h2", "Timing"), tiles([
    ["deadline", `${figure(summary.timing.deadline_us)} µs`],
    ...["host", "link", "target"].map((who) => [`missed by the ${who}`, figure(misses[who])]),
    data.layout.answer_rate_hz && summary.estimates?.age_s && ["estimates, rate · oldest", `${figure(summary.estimates.rate_hz, 3)} Hz · ${figure(summary.estimates.age_s.max, 3)} s`],
    trip && ["round trip, p50 · max", `${spread(trip)} µs`],
    instructions ? ["instructions, p50 · max", spread(instructions)] : step && ["step, p50 · max", `${spread(step)} µs`],
  ].filter(Boolean))));
  const [panel] = plots.panelsOf("latency");
  if (!panel) return;
  const grid = part.appendChild(element("div.grid"));
  plots.add(grid, panel);
  if (data.histogram.length) addLatencyHistogram(grid, data.histogram, summary.timing.deadline_us).show();
}

function showPlots() {
  const all = main.appendChild(element("div", element("h2", "Over time"), plots.group.toolbar()));
  if (data.envelope.rows_per_bucket > 1) {
    const spans = plots.timeline.closeUps.sort((one, other) => one.from - other.from).map(({from, to}) => `${figure(from)} s to ${figure(to)} s`);
    all.append(element("p.faint", `Of every ${figure(data.envelope.rows_per_bucket)} samples, the plots keep the least and the largest, each at its own time. `,
                       spans.length > 0 && `They keep every sample from ${spans.join(", from ")}. `, "The recording has them all."));
  }
  all.append(plots.noteOfLeftOut() || "");
  if (plots.lanes().length) plots.add(all);
  if (data.track) new TrackPlot(all.appendChild(element("section", element("h2", "The track from above"))), data.track, data.faults, plots.group);
  showPanels(all, "Requirements, with violations in red", plots.panelsOf("requirement"));
  showPanels(all, "Sizes of the errors", plots.panelsOf("size"));
  showPanels(all, "Truth, estimates and errors", plots.panelsOf("state", "error"));
  showPanels(all, "Consistency", plots.panelsOf("consistency"));
  showPanels(all, "Readings, as sent", plots.panelsOf("readings"));
  showTiming(all);
}

function showFaults() {
  const linkToPeak = (metric, words) => hasPlots ? linkTo(() => evidenceOf({metric}), words) : words;
  section("Faults", faultTable(summary, data.faults, data.written_faults, linkToPeak),
          summary.false_alarms && element("p.faint", `False alarms, which no fault explains: ${summary.false_alarms.count}.`));
}

function showOutages() {
  const rows = Object.values(summary.outages).filter((outage) => outage?.start_s !== undefined)
      .map((outage) => [outage.start_s, outage.duration_s, outage.drift_m].map((value) => figure(value)));
  section("Outages of the position fixes", table(["#last fix, s", "#duration, s", "#horizontal drift, m"], rows),
          summary.outages.count > rows.length && element("p.faint", `These are the first of ${figure(summary.outages.count)}.`));
}

/** A position or a velocity has a row for its length, and one for each of its parts. */
function rowsOfVector(state, scores, estimator) {
  const unit = state === "position" ? "m" : "m/s";
  return ["", "horizontal_", "vertical_"].filter((part) => `${part}rmse` in scores).map((part) => [
    `${part.replace("_", " ")}${state}, ${unit}`, estimator, figure(scores[`${part}rmse`]), "–", figure(scores[`${part}max`]), "–",
  ]);
}

function labelOf(state, scores) {
  if ("inclination_rmse_deg" in scores) return "total_rmse_deg" in scores ? "orientation, °" : "inclination, °";
  const unit = data.layout.panels.find(({kind, subject}) => kind === "state" && subject === state)?.unit;
  return unit ? `${state}, ${unit}` : state;
}

function showAccuracy() {
  const estimators = [["", summary], ...Object.entries(summary.compare ?? {})];
  const rows = estimators.flatMap(([name, {accuracy}]) => Object.entries(accuracy ?? {}).flatMap(([state, scores]) =>
    "horizontal_rmse" in scores || "vertical_rmse" in scores ? rowsOfVector(state, scores, name || "target") : [[
    labelOf(state, scores), name || "target",
    ...[scores.rmse ?? scores.total_rmse_deg ?? scores.inclination_rmse_deg, scores.mae,
        scores.max_abs ?? scores.total_max_deg ?? scores.inclination_max_deg, scores.bias].map((value) => figure(value)),
  ]]));
  const means = ["nees", "nis"].filter((name) => name in (summary.consistency ?? {})).map((name) => {
    const of = (suffix) => figure(summary.consistency[name + suffix]);
    return element("p.faint", `The mean ${name.toUpperCase()} is ${of("")}. A consistent filter's is ${of("_lower")} to ${of("_upper")} in 99 runs of 100.`);
  });
  if (rows.length) section("Accuracy", table(["state", "estimator", "#RMSE", "#MAE", "#largest", "#bias"], rows), means);
}

function showConsole({lines, left_out: leftOut, gap_at: gapAt}) {
  const texts = lines.map(({t, text}) => `${t.toFixed(3).padStart(9)} s  ${text}`);
  if (leftOut) texts.splice(gapAt, 0, `[${figure(leftOut)} more lines are in the recording]`);
  section("The target's console", element("div.card", element("pre", texts.join("\n"))));
}

function showRun() {
  const {firmware, memory, host} = summary;
  const refusals = Object.entries(host ?? {}).filter(([key]) => key.endsWith("_refused")).map(([, why]) => sentence(why));
  section("This run", facts([
    ["firmware", firmware?.name], ["build", firmware?.build],
    ["memory", memory && Object.entries(memory).map(([key, size]) => `${key.replace("_bytes", "")} ${figure(size)} B`).join(", ")],
    ["host", refusals.join(" ")], ["seed", String(summary.seed)],
    ["to repeat it", [element("code", data.command), element("span.faint", " with this folder's scenario.json. Other paths are as they were given.")]],
  ]));
}

heading(summary.verdict, summary.name, summary.reason,
        `${summary.target} · ${summary.mode} · ${figure(summary.samples.answered)} of ${figure(summary.samples.planned)} samples answered`);
if (summary.diagnosis.length) section("Likely cause", summary.diagnosis.map(({message}) => element("div.card", message)));
if (summary.crash) showCrash(summary.crash);
showChecks();
if (summary.left_out.length) section("What the scores leave out", summary.left_out.map((text) => element("p", text)));
if (summary.replay?.notes.length) section("The replayed log", summary.replay.notes.map((note) => element("p", sentence(note))));
if (summary.link?.notes) section("Limits of the protocol", summary.link.notes.map((note) => element("p", note)));
if (summary.baseline) showBaseline(summary.baseline);
if (summary.faults) showFaults();
if (summary.outages?.count) showOutages();
if (hasPlots) showPlots();
showAccuracy();
if (summary.profile) showProfile(summary.profile);
if (data.console.lines.length) showConsole(data.console);
showRun();
if (hasPlots) plots.group.show();
