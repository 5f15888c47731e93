// This run's errors beside its baseline's, from the outlines that their summaries carry.

class BaselinePlots {
  panels = new Map();

  /** Either outline is absent from a summary of an earlier release. */
  constructor(now, before) {
    if (!now || !before) return;
    this.outlines = [before, now];
    for (const [name, prefix] of [["position", ""], ["velocity", "v_"]]) {
      this.addErrors(name, name, ["east", "north", "up"].map((axis) => prefix + axis));
      this.addErrors(`${name}.horizontal`, `horizontal ${name}`, ["east", "north"].map((axis) => prefix + axis));
    }
    for (const state of Object.keys(now.errors)) this.addErrors(state, state, [state]);
    for (const name of ["nees", "nis"]) this.add(name, `Mean ${name.toUpperCase()}`, ({consistency}) => consistency[name]);
  }

  addErrors(key, words, states) {
    const [unit, scale] = key === "orientation" ? ["degrees", DEGREES_PER_RADIAN] : [unitOfState(states[0]), 1];
    this.add(key, `RMS error of ${words}${unit && `, in ${unit}`}`, ({errors}) => states.every((state) => Object.hasOwn(errors, state)) &&
        errors[states[0]].map((_, i) => scale * Math.hypot(...states.map((state) => errors[state][i] ?? NaN))));
  }

  add(key, title, valuesOf) {
    if (!this.outlines.every(valuesOf)) return;
    const [before, now] = this.outlines.map((outline) => valuesOf(outline).map((value, i) => [(i + 0.5) * outline.step_s, value ?? NaN]));
    this.panels.set(key, {
      kind: "baseline", title: `${title}, over each ${figure(this.outlines[1].step_s, 3)} s`,
      series: [{label: "baseline", role: "compared", points: before}, {label: "this run", role: "estimate", points: now}],
    });
  }

  panelFor(metric, summary) {
    const [family, subject, detail = "", state] = metric.split(".");
    if (family === "consistency") return this.panels.get(subject.split("_")[0]);
    if (detail === "drift_m" || family === "outages" || detail.startsWith("horizontal")) {
      return this.panels.get(`${family === "accuracy" ? subject : "position"}.horizontal`);
    }
    if (family === "faults") return /^peak_error|recovery_s$/.test(detail) && this.panels.get(state ?? worstStateOf(summary.faults[subject] ?? {}));
    return family === "accuracy" && this.panels.get(detail.startsWith("vertical") ? {position: "up", velocity: "v_up"}[subject] : subject);
  }

  /** Where the two runs differ most, in the direction in which the metric has moved. */
  evidenceFor({metric, value, baseline}, plots, summary) {
    const hasFallen = Math.abs(value ?? Infinity) < Math.abs(baseline);
    const panel = this.panelFor(metric, summary);
    if (!panel) return evidenceFor(metric, plots, summary, hasFallen);
    const [family, fault] = metric.split(".");
    const spans = (family === "faults" && spansOfFault(fault, plots.timeline, summary)) || [[0, Infinity]];
    const [[before, now], [stepBefore, step]] = [panel.series.map(({points}) => points), this.outlines.map((one) => one.step_s)];
    let best = {panel, time: null, gap: -Infinity};
    for (const [time, size] of now) {
      const gap = (size - before[Math.floor(time / stepBefore)]?.[1]) * (hasFallen ? -1 : 1);
      if (gap > best.gap && spans.some(([from, to]) => time + step / 2 > from && time - step / 2 < to)) best = {panel, time, gap};
    }
    return best;
  }
}
