// What each fault of a run was, and what came of it.

const TRIGGER_KEYS = ["start_s", "end_s", "period_s", "mean_interval_s", "duration_s", "when", "episodes_s", "cancelled"];

function settingsOf({name, type, sensor, ...rest}) {
  return Object.entries(rest).filter(([key]) => !TRIGGER_KEYS.includes(key))
      .map(([key, value]) => `${key} ${JSON.stringify(value).replaceAll(",", ", ")}`).join(", ");
}

function timesOf({start_s: start = 0, end_s: end, duration_s: duration, period_s: period, mean_interval_s: interval, when, cancelled}) {
  if (cancelled) return "cancelled";
  const seconds = (value) => `${figure(value, 6)} s`;
  return [
    `from ${seconds(start)}${end === undefined ? "" : ` to ${seconds(end)}`}`, duration !== undefined && `for ${seconds(duration)}`,
    period && `every ${seconds(period)}`, interval && `about every ${seconds(interval)}`,
    when && `while ${typeof when === "string" ? when : JSON.stringify(when)}`,
  ].filter(Boolean).join(", ");
}

/** The largest comes first, and the other states open below it. */
function peakErrorsOf(name, scores, linkTo) {
  const worst = worstStateOf(scores);
  if (worst === undefined) return "–";
  const lineOf = (state) => linkTo(`faults.${name}.peak_errors.${state}`, `${withUnit(scores.peak_errors[state], unitOfState(state))} in ${state}`);
  const others = Object.keys(scores.peak_errors).filter((state) => state !== worst);
  return [lineOf(worst), others.length > 0 &&
      element("details", element("summary.faint", "other states"), others.map((state) => element("div", lineOf(state))))];
}

/** `written` has the scenario's faults, in the order of `names`. */
function faultTable(summary, names, written, linkTo) {
  const seconds = (value) => value === null ? "never" : figure(value);
  const rows = names.filter((name) => summary.faults[name]).map((name) => {
    const [scores, fault] = [summary.faults[name], written[names.indexOf(name)]];
    return [
      name, ...fault ? [fault.type, fault.sensor ?? "–", settingsOf(fault) || "–", timesOf(fault)] : Array(4).fill("–"),
      figure(scores.samples_affected), peakErrorsOf(name, scores, linkTo),
      scores.detection_s === undefined && scores.undetected_episodes ? "never" : seconds(scores.detection_s),
      figure(scores.held_share, 2), seconds(scores.recovery_s),
    ];
  });
  return table(["name", "type", "sensor", "size", "times", "#samples", "peak error", "#detection, s", "#share flagged", "#recovery, s"], rows);
}
