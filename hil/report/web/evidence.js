// From a metric's name to the plot, and the moment in it, that shows best where its value came from.

/** Gives {panel, time}, where a null panel is the plot of the lanes; or nothing. */
function evidenceFor(metric, plots, summary) {
  const {timeline, layout} = plots;
  const lane = (lanes, name) => lanes.find((one) => one.name === name);
  const inLanes = (found) => found && {panel: null, time: found.spans[0][0]};
  const about = (kind, subject) => plots.panelsOf(kind).filter((panel) => subject === undefined || panel.subject === subject);

  function peak(panels, isWanted, spans = [layout.scored], size = Math.abs) {
    let best = panels.length ? {panel: panels[0], time: null, size: -Infinity} : undefined;
    for (const panel of panels) {
      for (const {values} of timeline.seriesOf(panel).filter(isWanted)) {
        timeline.times.forEach((time, i) => {
          const isInside = spans.some(([from, to]) => time + timeline.bucketSeconds > from && time <= to);
          if (isInside && Number.isFinite(values[i]) && size(values[i]) > best.size) best = {panel, time, size: size(values[i])};
        });
      }
    }
    return best;
  }
  const hasRole = (...roles) => ({role}) => roles.includes(role);
  const always = [[0, Infinity]];

  const parts = metric.split(".");
  const rival = parts[0] === "compare" ? parts.splice(0, 2)[1] : undefined;
  const [family, subject, detail] = parts;
  const isEstimate = rival ? ({label, role}) => role === "compared" && label === rival : hasRole("estimate");
  const axesOf = (prefix, part) => [["east", "north"], ["up"]].filter((_, i) => !part.startsWith(["vertical", "horizontal"][i]))
      .flat().flatMap((axis) => about("error", prefix + axis));
  if (family === "accuracy") {
    const own = about("error", subject);
    const prefix = {position: "", velocity: "v_"}[subject];
    return peak(own.length || prefix === undefined ? own : axesOf(prefix, detail), isEstimate);
  }
  if (family === "requirements") {
    const [panel] = about("requirement", subject);
    const scores = summary.requirements?.[subject];
    return panel && {panel, time: scores?.first_violation_s ?? scores?.worst_s ?? null};
  }
  if (family === "outages") return peak(axesOf("", "horizontal"), isEstimate, always);
  if (rival) {
    const scores = summary.compare?.[rival];
    const place = scores?.first_mismatch ?? scores?.max_difference_at;
    const panel = about("state", place?.state)[0] ?? about("state")[0];
    return place && panel && {panel, time: place.t};
  }
  if (family === "energy") return peak(about("error"), isEstimate);
  if (family === "plant") return peak(about("state", subject), hasRole("truth"));
  if (family === "consistency") return peak(about("consistency", subject.startsWith("nis") ? "NIS" : "NEES"), isEstimate);
  if (family === "timing") {
    const role = subject === "misses" ? detail : subject.startsWith("step") ? "step" : "estimate";
    return peak(about("latency"), hasRole(role), always);
  }
  if (family === "faults") {
    const fault = lane(timeline.faults, subject);
    if (fault && detail === "drift_m") return peak(axesOf("", "horizontal"), isEstimate, fault.spans);
    const isOfError = /^(peak_error|recovery_s)/.test(detail);
    return (fault && isOfError && peak(about("error", parts[3]), isEstimate, fault.spans)) || inLanes(fault);
  }
  if (family === "health") return inLanes(lane(timeline.flags, `${subject} distrusted`));
  if (family === "false_alarms") return inLanes(timeline.flags.find(({name}) => name.endsWith(" distrusted")));
  if (metric === "samples.longest_freeze_s") return peak(about("error"), isEstimate);
  return ["samples", "scored_time"].includes(family) ? inLanes(lane(timeline.flags, layout.lanes[subject === "invalid" ? 1 : 0])) : undefined;
}
