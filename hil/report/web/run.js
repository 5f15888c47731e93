// report.html of one run.

const {summary} = data;
const plots = new RunPlots(data.layout);
plots.setEnvelope(data.envelope, data.faults);
const hasPlots = data.envelope.rows > 0;
const PANELS_AT_FIRST = 16;
const revealers = [];

function goTo({panel, time}) {
  if (!plots.shown.some((entry) => entry.panel === panel && !entry.isCopy)) revealers.splice(0).forEach((reveal) => reveal());
  const {plot} = plots.shown.findLast((entry) => entry.panel === panel && !entry.isCopy);
  const reach = Math.max(plots.timeline.end / 20, 20 * plots.timeline.bucketSeconds);
  plots.pointedTime = time;
  plots.group.show(time === null ? undefined : [time - reach, time + reach]);
  document.querySelector(".pointed-at")?.classList.remove("pointed-at");
  plot.figure.classList.add("pointed-at");
  plot.figure.scrollIntoView({block: "center"});
}

function metricLink(metric, words = dotted(metric)) {
  const evidence = hasPlots && evidenceFor(metric, plots, summary);
  const onclick = (event) => {
    event.preventDefault();
    goTo(evidence);
  };
  return evidence ? element("a", words, {href: "#", onclick, title: "Show in the plots"}) : words;
}

function limitOf({min, max}) {
  if (min !== undefined && max !== undefined) return `${figure(min, 6)} to ${figure(max, 6)}`;
  return min === undefined ? `≤ ${figure(max, 6)}` : `≥ ${figure(min, 6)}`;
}

function badgeOf({passed, undecided}) {
  return badge(passed ? "pass" : undecided ? "inconclusive" : "fail");
}

function showRequirements(results) {
  const rows = results.map((result) => {
    const {margin, margin_unit: unit} = summary.requirements[result.requirement];
    return [
      badgeOf(result), metricLink(result.metric, result.requirement),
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
  const rows = checks.map((check) => [
    badgeOf(check),
    [(check.id || check.text) && element("div", [check.id, check.text].filter(Boolean).join(": ")),
     metricLink(check.metric), check.note && element("div.faint", sentence(check.note))],
    check.value === null && check.note ? "–" : figure(check.value), limitOf(check),
  ]);
  const part = section("Checks", rows.length ? table(["result", "metric", "#value", "#limit"], rows)
                                             : element("p.faint", "The scenario has no checks."));
  showEvidence(part, [...checks.filter(({passed}) => !passed), ...summary.baseline?.worse ?? []]);
}

/** Adds a copy of the plot that best shows the first of the failures. */
function showEvidence(part, failures) {
  const evidence = hasPlots && failures.map(({metric}) => evidenceFor(metric, plots, summary)).find(Boolean);
  if (!evidence) return;
  plots.pointedTime ??= evidence.time;
  plots.add(part, evidence.panel);
  plots.shown.at(-1).isCopy = true;
}

function showBaseline({file, differences, note, worse, better}) {
  const row = (verdict, word) => (change) => [
    badge(verdict, word), metricLink(change.metric), figure(change.baseline), change.value === null ? "none" : figure(change.value), figure(change.tolerance, 2),
  ];
  const rows = [...worse.map(row("fail", "worse")), ...better.map(row("pass", "better"))];
  section("Against the baseline",
          element("p.faint", file, differences.length > 0 && `. Its scenario differs in ${differences.join(", ")}.`),
          note && element("p.faint", sentence(note)),
          rows.length ? table(["change", "metric", "#baseline", "#now", "#tolerance"], rows)
                      : element("p", "Nothing changed by more than its tolerance."));
}

function showPanels(parent, title, panels) {
  if (panels.length === 0) return;
  const part = parent.appendChild(element("section", element("h2", title)));
  const rest = panels.splice(PANELS_AT_FIRST);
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
    all.append(element("p.faint", `The plots show the least and the largest of every ${figure(data.envelope.rows_per_bucket)} samples. The recording has them all.`));
  }
  if (plots.lanes().length) plots.add(all);
  if (data.track) new TrackPlot(all.appendChild(element("section", element("h2", "The track from above"))), data.track, data.faults, plots.group);
  showPanels(all, "Requirements, with violations in red", plots.panelsOf("requirement"));
  showPanels(all, "Truth, estimates and errors", plots.panelsOf("state", "error"));
  showPanels(all, "Consistency", plots.panelsOf("consistency"));
  showPanels(all, "Readings, as sent", plots.panelsOf("readings"));
  showTiming(all);
}

function showFaults() {
  const seconds = (value) => value === null ? "never" : figure(value);
  const rows = Object.entries(summary.faults).map(([name, scores]) => [
    name, figure(scores.samples_affected), figure(scores.peak_error),
    scores.detection_s === undefined && scores.undetected_episodes ? "never" : seconds(scores.detection_s),
    figure(scores.held_share, 2), seconds(scores.recovery_s),
  ]);
  section("Faults", table(["name", "#samples", "#peak error", "#detection, s", "#share flagged", "#recovery, s"], rows),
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
