// The plots of a run over time, from its layout and its envelope. The report and the live page share them.

class RunPlots {
  group = new ZoomGroup();
  shown = [];
  pointedTime = null;
  limits = new Map();  // By panel: series that have one `level` throughout.
  hidden = new Map();  // By panel: the labels that a click has hidden.

  constructor(layout) { this.layout = layout; }

  setEnvelope(envelope, faultNames) {
    this.timeline = new Timeline(envelope, this.layout.rate_hz, faultNames, this.layout.lanes);
    this.violations = new Map();
    this.group.whole = [0, this.timeline.end];
    this.shown.forEach((entry) => this.fill(entry));
  }

  panelsOf(...kinds) {
    const hasData = ({series}) => series.some(({role, column}) => role !== "limit" && this.timeline.has(column));
    return this.layout.panels.filter((panel) => kinds.includes(panel.kind) && hasData(panel));
  }

  noteOfLeftOut() {
    const counts = Object.entries(this.layout.left_out).filter(([, count]) => count).map(([what, count]) => `${figure(count)} more ${what}`);
    return counts.length > 0 && element("p.faint", `Plots are left out for ${counts.join(" and ")}. The recording has them.`);
  }

  addLimit(panel, label, levels) {
    const series = levels.map((level, i) => ({label: i === 0 ? label : undefined, role: "failed_limit", level}));
    this.limits.set(panel, [...this.limits.get(panel) ?? [], ...series]);
  }

  removeAll() {
    for (const {panel, plot} of this.shown.splice(0)) {
      this.hidden.set(panel, plot.hidden);
      plot.destroy();
    }
  }

  lanes() { return [...this.timeline.faults.map((lane) => ({...lane, isFault: true})), ...this.timeline.flags]; }

  /** With no panel it is the plot of the lanes. It is drawn by the group's next show(). */
  add(parent, panel = null) {
    const isLog = ["consistency", "latency"].includes(panel?.kind);
    const plot = new Plot(parent, {
      title: panel?.title ?? "Faults, and what the target made of them",
      xName: "time, s",
      group: this.group,
      logY: isLog,
      floor: panel?.kind === "consistency" ? 0.01 : 0.02,
      hidesY: !panel,
      hidden: this.hidden.get(panel),
      fitTo: ["error", "size"].includes(panel?.kind) ? this.layout.scored : null,
      underlay: (...place) => panel ? this.shade(panel, ...place) : this.drawLanes(...place),
      overlay: (...place) => this.annotate(panel, ...place),
    });
    this.shown.push({panel, plot});
    this.fill(this.shown.at(-1));
    return plot;
  }

  /** A state and its error lie side by side. */
  addAll(parent, panels) {
    const grid = parent.appendChild(element("div.grid"));
    let places = 0;
    panels.forEach((panel, i) => {
      const isFirstInRow = places % 2 === 0;
      const isAlone = isFirstInRow && (i + 1 === panels.length || panels[i + 1].kind === "state");
      places += isAlone ? 2 : 1;
      this.add(grid, panel).figure.classList.toggle("wide", isAlone);
    });
  }

  fill({panel, plot}) {
    if (!panel) {
      plot.canvas.style.height = `${22 * Math.max(this.lanes().length, 1) + 26}px`;
      plot.graph?.resize();
    }
    plot.setSource(() => {
      const series = panel ? this.timeline.seriesOf(panel) : [];
      const blank = {role: "sample", points: [[0, NaN], [this.timeline.end, NaN]]};
      this.violations.set(panel, this.timeline.violationsOf(panel));
      plot.setPoints([...series.length ? series : [blank], ...this.limits.get(panel) ?? []], this.timeline.isThinned);
    });
  }

  static fillSpans(pen, spans, toX, y, height) {
    for (const [from, to] of spans) pen.fillRect(toX(from), y, Math.max(toX(to) - toX(from), 1.5), height);
  }

  shade(panel, pen, area, toX) {
    const [from, to] = this.layout.scored;
    const isScored = ["error", "size", "consistency"].includes(panel.kind);
    for (const span of isScored ? [[0, from], [to, this.timeline.end]] : []) {
      if (span[0] >= span[1]) continue;
      pen.fillStyle = colour("page");
      RunPlots.fillSpans(pen, [span], toX, area.y, area.h);
      pen.fillStyle = colour("faint");
      pen.font = "10px system-ui, sans-serif";
      if (toX(span[1]) - toX(span[0]) > 60) pen.fillText("not scored", toX(span[0]) + 3, area.y + area.h - 4);
    }
    pen.fillStyle = colour("shade");
    for (const {spans} of this.timeline.faults) RunPlots.fillSpans(pen, spans, toX, area.y, area.h);
    pen.fillStyle = colour("violated");
    RunPlots.fillSpans(pen, this.violations.get(panel) ?? [], toX, area.y, area.h);
  }

  drawLanes(pen, area, toX) {
    this.lanes().forEach(({spans, isFault}, i) => {
      pen.fillStyle = colour(isFault ? "series-1" : "series-0");
      RunPlots.fillSpans(pen, spans, toX, area.y + 22 * i + 4, 15);
    });
  }

  annotate(panel, pen, area, toX) {
    const [from, to] = this.group.window;
    const rowEnds = [];  // Names go on the first row in which they have room.
    (panel ? this.timeline.faults : this.lanes()).forEach(({name, spans}, lane) => {
      const span = spans.find(([start, end]) => end > from && start < to);
      if (!span) return;
      pen.font = "11px system-ui, sans-serif";
      const width = pen.measureText(name).width + 6;
      const before = toX(span[0]) - width;
      const after = toX(spans.at(-1)[1]) + 4;
      const beside = before > area.x ? before : after + width < area.x + area.w && after;
      const x = (!panel && beside) || Math.min(Math.max(toX(span[0]), area.x) + 3, area.x + area.w - width);
      const row = panel ? [...rowEnds, -Infinity].findIndex((end) => end <= x) : lane;
      rowEnds[row] = x + width;
      if (!panel || row < 3) drawLabel(pen, name, x, area.y + (panel ? 9 + 13 * row : 12 + 22 * row));
    });
    if (this.pointedTime === null) return;
    pen.fillStyle = colour("fail");
    pen.fillRect(toX(this.pointedTime) - 0.5, area.y, 1, area.h);
  }
}
