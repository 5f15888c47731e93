// The plots of a run over time, from its layout and its envelope. The report and the live page share them.

function floatsOf(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Float32Array(bytes.buffer, 0, bytes.length >> 2);
}

/** An envelope in seconds. A bucket of several samples is two points: its least, then its largest. */
class Timeline {
  constructor(envelope, rateHz, faultNames, laneNames) {
    const width = envelope.rows_per_bucket / rateHz;
    const startOf = (bucket) => envelope.first_row / rateHz + bucket * width;
    const spansOf = (marks) => [...(marks ?? "").matchAll(/1+/g)]
        .map((run) => [startOf(run.index), startOf(run.index + run[0].length)]);
    const lanesOf = (names, bits) => bits.map((marks, i) => ({name: names[i] ?? "", spans: spansOf(marks)}))
        .filter(({spans}) => spans.length);
    this.isDense = envelope.rows_per_bucket > 1;
    this.bucketSeconds = width;
    this.end = Math.max(envelope.rows, 1) / rateHz;
    const points = this.isDense ? 2 : 1;
    this.times = Array.from({length: points * envelope.buckets}, (_, i) => startOf(i / points));
    this.columns = envelope.columns.map((column) => column && floatsOf(column));
    this.faults = lanesOf(faultNames, envelope.faults);
    this.flags = lanesOf(laneNames, envelope.flags);
  }

  /** The spans in which a requirement's panel is violated. */
  violationsOf(panel) {
    const values = this.columns[panel.series.find(({role}) => role === "violation")?.column] ?? [];
    const step = this.isDense ? 2 : 1;
    const spans = [];
    for (let i = 0; i < values.length; i += step) {
      if (!Number.isFinite(values[i])) continue;
      if (!Number.isFinite(values[i - step])) spans.push([this.times[i], 0]);
      spans.at(-1)[1] = this.times[i] + this.bucketSeconds;
    }
    return spans;
  }

  /** Those of a panel's series that have any value, with their values. */
  seriesOf(panel) {
    return panel.series.filter(({role, column}) => role !== "violation" && this.columns[column]).flatMap(({label, role, column}) => {
      const values = this.columns[column];
      const pick = (place) => this.isDense ? values.map((_, i) => values[place(i)]) : values;
      if (role === "lower_limit") return [{role, values: pick((i) => i & ~1)}];
      if (role !== "band" && role !== "limit") return [{label, role, values}];
      const widest = pick((i) => i | 1);
      if (role === "limit") return [{label, role, values: widest}];
      return [{label, role, values: widest}, {role, values: widest.map((value) => -value)}];
    });
  }
}

class RunPlots {
  group = new ZoomGroup();
  shown = [];
  pointedTime = null;

  constructor(layout) { this.layout = layout; }

  setEnvelope(envelope, faultNames) {
    this.timeline = new Timeline(envelope, this.layout.rate_hz, faultNames, this.layout.lanes);
    this.group.whole = [0, this.timeline.end];
    this.shown.forEach((entry) => this.fill(entry));
  }

  panelsOf(...kinds) {
    const hasData = ({series}) => series.some(({role, column}) => role !== "limit" && this.timeline.columns[column]);
    return this.layout.panels.filter((panel) => kinds.includes(panel.kind) && hasData(panel));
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
      fitTo: panel?.kind === "error" ? this.layout.scored : null,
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
    const {times, isDense} = this.timeline;
    if (panel) {
      const series = this.timeline.seriesOf(panel);
      return plot.setData(times, series.length ? series : [{role: "sample", values: []}], isDense);
    }
    plot.canvas.style.height = `${22 * Math.max(this.lanes().length, 1) + 26}px`;
    plot.graph?.resize();
    return plot.setData(times, [{role: "sample", values: []}]);
  }

  static fillSpans(pen, spans, toX, y, height) {
    for (const [from, to] of spans) pen.fillRect(toX(from), y, Math.max(toX(to) - toX(from), 1.5), height);
  }

  shade(panel, pen, area, toX) {
    const [from, to] = this.layout.scored;
    const isScored = panel.kind === "error" || panel.kind === "consistency";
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
    RunPlots.fillSpans(pen, this.timeline.violationsOf(panel), toX, area.y, area.h);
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
