// From a metric's name to the plot, and the moment in it, that shows best where its value came from.

/** A fault's errors count until the estimate has recovered from it. */
function spansOfFault(name, timeline, summary) {
  const {recovery_s: recovery = 0} = summary.faults?.[name] ?? {};
  return timeline.faults.find((lane) => lane.name === name)?.spans.map(([from, to]) => [from, to + (recovery ?? Infinity)]);
}

/**
 * Gives {panel, time}, where a null panel is the plot of the lanes; or nothing. Where the metric can
 * be read off the plot's axis, `levelsOf` gives the values at which to draw one of its limits.
 * With `isTooLow` it looks for the least of a value, and not the largest.
 */
function evidenceFor(metric, plots, summary, isTooLow = false) {
  const {timeline, layout} = plots;
  const lane = (lanes, name) => lanes.find((one) => one.name === name);
  const inLanes = (found) => found && {panel: null, time: found.spans[0][0]};
  const about = (kind, subject) => plots.panelsOf(kind).filter((panel) => subject === undefined || panel.subject === subject);
  const signed = (value) => isTooLow ? -value : value;

  function peak(panels, isWanted, {spans = [layout.scored], size = Math.abs, levelsOf} = {}) {
    let best = panels.length ? {panel: panels[0], time: null, size: -Infinity} : undefined;
    for (const panel of panels) {
      for (const [time, value] of timeline.seriesOf(panel).filter(isWanted).flatMap(({points}) => points)) {
        if (!Number.isFinite(value) || size(value) <= best.size) continue;
        if (spans.some(([from, to]) => time >= from && time <= to)) best = {panel, time, size: size(value)};
      }
    }
    return best && {...best, levelsOf};
  }
  const hasRole = (...roles) => ({role}) => roles.includes(role);
  const always = [[0, Infinity]];
  const asItIs = (limit) => [limit];
  const eitherWay = (limit) => [limit, -limit];

  const parts = metric.split(".");
  const rival = parts[0] === "compare" ? parts.splice(0, 2)[1] : undefined;
  const [family, subject, detail = ""] = parts;
  const isEstimate = rival ? ({label, role}) => role === "compared" && label === rival : hasRole("estimate");
  const horizontal = about("size", "position.horizontal");

  function ofAccuracy() {
    const [part] = detail.split("_");
    if (part === "heading") return peak(about("error", subject).slice(-1), isEstimate, {levelsOf: eitherWay});
    if (part === "vertical") return peak(about("error", subject === "position" ? "up" : "v_up"), isEstimate, {levelsOf: eitherWay});
    const sizes = about("size", ["horizontal", "inclination"].includes(part) ? `${subject}.${part}` : subject);
    if (sizes.length) return peak(sizes, isEstimate, {levelsOf: asItIs});
    return peak(about("error", subject), isEstimate, {levelsOf: {bias: asItIs, rmse: eitherWay, mae: eitherWay, max_abs: eitherWay}[detail]});
  }

  function ofFault() {
    const fault = lane(timeline.faults, subject);
    if (fault && detail === "drift_m") return peak(horizontal, isEstimate, {spans: fault.spans});
    if (!fault || !/^peak_error|recovery_s$/.test(detail)) return inLanes(fault);
    const state = parts[3] ?? worstStateOf(summary.faults[subject]);
    const isAngle = state === "orientation";
    const levelsOf = isAngle ? (limit) => [limit * DEGREES_PER_RADIAN] : eitherWay;
    return peak(about(isAngle ? "size" : "error", state), isEstimate,
                {spans: spansOfFault(subject, timeline, summary), levelsOf: detail.startsWith("peak") && levelsOf}) ?? inLanes(fault);
  }

  if (family === "accuracy") return ofAccuracy();
  if (family === "faults") return ofFault();
  if (family === "requirements") {
    const [panel] = about("requirement", subject);
    const scores = summary.requirements?.[subject];
    return panel && {panel, time: scores?.first_violation_s ?? scores?.worst_s ?? null};
  }
  if (family === "outages") return peak(horizontal, isEstimate, {spans: always});
  if (rival) {
    const scores = summary.compare?.[rival];
    const place = scores?.first_mismatch ?? scores?.max_difference_at;
    const panel = about("state", place?.state)[0] ?? about("state")[0];
    return place && panel && {panel, time: place.t};
  }
  if (family === "energy") return peak(about("error"), isEstimate);
  if (family === "plant") return peak(about("state", subject), hasRole("truth"), {levelsOf: subject !== "orientation" && eitherWay});
  if (family === "consistency") {
    return peak(about("consistency", subject.startsWith("nis") ? "NIS" : "NEES"), isEstimate,
                {size: signed, levelsOf: ["nis", "nees"].includes(subject) && asItIs});
  }
  if (family === "timing") {
    const role = subject === "misses" ? detail : subject.startsWith("step") ? "step" : "estimate";
    return peak(about("latency"), hasRole(role), {spans: always, levelsOf: ["step_us", "round_trip_us"].includes(subject) && asItIs});
  }
  if (family === "health") return inLanes(lane(timeline.flags, `${subject} distrusted`));
  if (family === "false_alarms") return inLanes(timeline.flags.find(({name}) => name.endsWith(" distrusted")));
  if (metric === "samples.longest_freeze_s") return peak(about("error"), isEstimate);
  return ["samples", "scored_time"].includes(family) ? inLanes(lane(timeline.flags, layout.lanes[subject === "invalid" ? 1 : 0])) : undefined;
}
