// A plot, and a group of plots that zoom together. dygraphs draws them, and is given no user's text.

class ZoomGroup {
  plots = [];
  whole = null;
  window = null;

  /** With no window it shows the whole. */
  show(window = this.whole) {
    const [start, end] = this.whole;
    const width = Math.min(Math.max(window[1] - window[0], 1e-9 * Math.abs(end)), end - start);
    const from = Math.min(Math.max(window[0], start), end - width);
    this.window = [from, from + width];
    for (const plot of this.plots) {
      if (this.inView?.has(plot) ?? true) plot.draw();
    }
  }

  add(plot) {
    this.plots.push(plot);
    this.watcher?.observe(plot.canvas);
  }

  remove(plot) {
    this.plots.splice(this.plots.indexOf(plot), 1);
    this.inView?.delete(plot);
    this.watcher?.unobserve(plot.canvas);
  }

  /** For plots that change all the time. Each is then drawn as it is scrolled into view. */
  drawsOnlyInView() {
    this.inView = new Set();
    this.watcher = new IntersectionObserver((changes) => {
      for (const {target, isIntersecting} of changes) {
        const plot = this.plots.find(({canvas}) => canvas === target);
        if (plot && isIntersecting) {
          this.inView.add(plot);
          plot.draw();
        } else {
          this.inView.delete(plot);
        }
      }
    });
  }

  /** Scales the window about its middle, and moves it by a share of its width. */
  move(scale, shift) {
    const [from, to] = this.window;
    const middle = (from + to) / 2 + shift * (to - from);
    this.show([middle - scale * (to - from) / 2, middle + scale * (to - from) / 2]);
  }

  toolbar() {
    const control = (label, title, scale, shift) =>
        button(label, () => this.move(scale, shift), {title, ariaLabel: title});
    return element("div.toolbar.row", control("+", "Zoom in", 0.5, 0), control("−", "Zoom out", 2, 0),
                   control("←", "Earlier", 1, -0.5), control("→", "Later", 1, 0.5),
                   button("Whole run", () => this.show()),
                   element("span.faint", "Drag to zoom, shift-drag to pan, double-click to see all."));
  }
}

class Plot {
  /**
   * Options: title, xName, logX, logY, hidesY, height, floor (of a log scale), group, hidden (labels), fitTo (the span
   * of x that sets the scale while it fills most of the window), and underlay and overlay, which are
   * called with (pen, area, toX). `parent` must be in the page.
   */
  constructor(parent, options) {
    this.options = options;
    this.hidden = options.hidden ?? new Set();
    this.group = options.group ?? new ZoomGroup();
    this.legend = element("span.legend");
    this.readout = element("div.readout", {hidden: true});
    this.canvas = element("div.canvas", {role: "img", ariaLabel: options.title});
    if (options.height) this.canvas.style.height = `${options.height}px`;
    this.canvas.addEventListener("dblclick", () => this.group.show());
    this.figure = parent.appendChild(element(
        "figure.card", element("figcaption", element("b", options.title), this.legend),
        element("div.holder", this.canvas, this.readout),
        options.xName && element("div.axis-name", options.xName)));
    this.group.add(this);
    darkScheme.addEventListener("change", () => this.graph && this.draw());
  }

  destroy() {
    this.graph?.destroy();
    this.graph = null;
    this.group.remove(this);
    this.figure.remove();
  }

  /**
   * Each series has a role, values, and a label if the legend is to show it. A value of null is no
   * point, and NaN is a gap. Call draw() next.
   */
  setData(x, series) {
    const turns = {};
    this.x = x;
    this.series = series.map((one) => {
      turns[one.role] = (turns[one.role] ?? -1) + 1;
      return {...one, style: styleOf(one.role, turns[one.role])};
    });
    const floor = this.options.logY ? this.options.floor ?? Number.MIN_VALUE : -Infinity;
    const shown = (value) => Number.isFinite(value) ? Math.max(value, floor) : value === null ? null : NaN;
    this.rows = x.map((at, i) => [at, ...series.map(({values}) => shown(values[i]))]);
    this.hasNewRows = true;
    return this;
  }

  /** As setData(), for series that have their own [x, value] `points`, or one `level`. */
  setPoints(series, isThinned) {
    const x = [...new Set(series.flatMap(({points = []}) => points.map(([at]) => at)))].sort((a, b) => a - b);
    this.isThinned = isThinned;
    return this.setData(x, series.map(({points, level, ...rest}) => {
      const values = new Map(points);
      return {...rest, values: x.map((at) => level ?? values.get(at) ?? null)};
    }));
  }

  /** `source` sets the data, when the plot is next drawn. */
  setSource(source) { this.source = source; }

  /** For a plot that is in no group. */
  showAll() {
    const [first, last] = [this.x[0], this.x.at(-1)];
    const margin = (last - first) / 100 || 1;
    this.group.whole = this.options.logX ? [first / 1.05, last * 1.05] : [first - margin, last + margin];
    this.group.show();
    return this;
  }

  /** A band counts by its median, as it may start far wider than it stays. */
  valueRange() {
    const [from, to] = this.group.window;
    let [low, high] = [Infinity, -Infinity];
    let rows = this.rows.filter(([at]) => at >= from && at <= to);
    if (rows.length < 8) rows = this.rows.filter((_, i) => !(this.x[i + 2] < from || this.x[i - 2] > to));
    const [first, last] = this.options.fitTo ?? [from, to];
    const wanted = rows.filter(([at]) => at >= first && at <= last);
    if (2 * wanted.length > rows.length) rows = wanted;
    this.series.forEach(({role}, i) => {
      if (!this.isVisible(i)) return;
      let values = rows.map((row) => row[i + 1]).filter(Number.isFinite);
      if (role === "band" && values.length) values = [values.sort((a, b) => a - b)[values.length >> 1]];
      for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
    });
    if (low > high) return [1, 10];
    if (this.options.logY) return [low / 1.3, high * Math.max(1.5, (high / low) ** 0.15)];
    // dygraphs never finishes the ticks of a range that is a few roundings wide.
    const margin = Math.max(0.1 * (high - low), 1e-6 * Math.abs(high)) || 1;
    return [low - margin, high + 1.5 * margin];
  }

  seriesOptions({style, values}) {
    const [from, to] = this.group.window;
    const inView = values.filter((value, i) => value !== null && this.x[i] >= from && this.x[i] <= to);
    const isSparse = inView.filter(Number.isFinite).length < inView.length / 2;
    const isDotted = style.isDotted && (!this.isThinned || inView.length < 600);
    // Dots tell the samples that were kept from the lines between them.
    const showsSamples = this.isThinned && inView.length < 60 && !style.dash && !style.isFilled;
    return {
      plotter: (event) => {
        const points = event.points.filter(({yval}) => yval !== null);
        if (style.isFilled) fillToZero({...event, points}, style);
        const isCrowded = !isDotted && !isSparse && !style.mark && points.length > 1.5 * event.plotArea.w;
        return isCrowded ? drawCrowded(event.drawingContext, points, style) : Dygraph.Plotters.linePlotter(event);
      },
      color: colour(style.hue),
      strokeWidth: isDotted || style.mark ? 0 : style.width,
      strokePattern: style.dash ?? null,
      drawPoints: Boolean(isDotted || showsSamples || style.mark || (style.isDotted && isSparse)),
      pointSize: showsSamples ? 2 : 1.2,
      drawPointCallback: style.mark ? (graph, name, pen, x, y) => drawMark(pen, style, x, y)
                                    : Dygraph.Circles.DEFAULT,
    };
  }

  fixedOptions() {
    const {logX, logY, hidesY} = this.options;
    const {mousedown, willDestroyContextMyself} = Dygraph.defaultInteractionModel;
    const axis = (isLog, rest) => ({
      axisLabelFormatter: (value) => figure(value, 7), logscale: Boolean(isLog), ticker: isLog ? logTicks : linearTicks, ...rest,
    });
    return {
      legend: "never",
      connectSeparatedPoints: true,
      rightGap: 14,
      highlightCircleSize: 2.5,
      interactionModel: {mousedown, willDestroyContextMyself},  // A touch scrolls the page.
      axes: {
        x: axis(logX, {pixelsPerLabel: 70}),
        y: axis(logY, {pixelsPerLabel: 28, axisLabelWidth: 52, ...(hidesY && {ticker: () => []})}),
      },
      underlayCallback: (pen, area, graph) => this.decorate(this.options.underlay, pen, graph),
      drawCallback: (graph) => this.afterDrawing(graph),
      highlightCallback: (event, x, points, row) => this.showValues(row, points[0]?.x),
      unhighlightCallback: () => { this.readout.hidden = true; },
    };
  }

  draw() {
    this.source?.();
    this.source = null;
    const names = this.series.map((_, i) => `series ${i}`);
    const options = {
      labels: ["x", ...names],
      series: Object.fromEntries(this.series.map((one, i) => [names[i], this.seriesOptions(one)])),
      visibility: names.map((_, i) => this.isVisible(i)),
      dateWindow: [...this.group.window],
      valueRange: this.valueRange(),
      axisLineColor: colour("quiet"),
      gridLineColor: colour("quiet"),
      gridLineWidth: 0.25,
    };
    this.drawLegend();
    this.isDrawing = true;
    if (this.graph) this.graph.updateOptions(this.hasNewRows ? {...options, file: this.rows} : options);
    else this.graph = new Dygraph(this.canvas, this.rows, {...this.fixedOptions(), ...options});
    this.isDrawing = this.hasNewRows = false;
    this.canvas.dataset.window = this.group.window.join(" ");
  }

  /** A click on a name hides its series, or shows it again. A button that was replaced would lose it. */
  drawLegend() {
    const looks = JSON.stringify([this.series.map(({label}) => label), [...this.hidden], darkScheme.matches]);
    if (looks === this.legendLooks) return;
    this.legendLooks = looks;
    const entries = this.series.filter(({label}) => label).map(({label, style}) => {
      const onclick = () => {
        if (!this.hidden.delete(label)) this.hidden.add(label);
        this.draw();
      };
      const ariaPressed = String(!this.hidden.has(label));
      return element("button", swatch(style), label, {type: "button", onclick, ariaPressed});
    });
    this.legend.replaceChildren(...entries);
  }

  /** One with no label goes with the one before it. */
  isVisible(i) {
    return !this.hidden.has(this.series[i].label ?? this.series[i - 1]?.label);
  }

  afterDrawing(graph) {
    this.decorate(this.options.overlay, graph.hidden_ctx_, graph);
    const window = graph.xAxisRange();
    if (this.isDrawing || window.every((end, i) => end === this.group.window[i])) return;
    requestAnimationFrame(() => this.group.show(window));
  }

  decorate(drawing, pen, graph) {
    const area = graph.getArea();
    pen.save();
    pen.beginPath();
    pen.rect(area.x, area.y, area.w, area.h);
    pen.clip();
    drawing?.(pen, area, (x) => area.x + area.w * graph.toPercentXCoord(x));
    pen.restore();
  }

  /** A series that has no point in that row gives its nearest, with the time of that. */
  showValues(row, share) {
    const lines = this.series.filter(({label}) => label).flatMap(({label, values}) => {
      const around = [values.findLastIndex((value, i) => value !== null && i <= row), values.findIndex((value, i) => value !== null && i >= row)];
      const [near] = around.filter((i) => i >= 0).sort((a, b) => Math.abs(this.x[a] - this.x[row]) - Math.abs(this.x[b] - this.x[row]));
      return Number.isFinite(values[near]) ? `${label}: ${figure(values[near], 6)}${near === row ? "" : ` at ${figure(this.x[near], 7)}`}` : [];
    });
    this.readout.textContent = [`at ${figure(this.x[row], 7)}`, ...lines].join("\n");
    Object.assign(this.readout.style, share < 0.5 ? {left: "", right: "14px"} : {left: "66px", right: ""});
    this.readout.hidden = false;
  }
}

/** dygraphs's own, but closer together where that would leave too few to read a scale from. */
function linearTicks(low, high, pixels, option) {
  if (!(pixels > 0)) return [];
  const ticksOf = (room) => Dygraph.numericLinearTicks(low, high, room, option).filter(({v}) => v >= low && v <= high);
  const ticks = ticksOf(pixels);
  return ticks.length >= 3 ? ticks : ticksOf(2 * pixels);
}

/** Powers of ten, with 2 and 5 between them where there is room. */
function logTicks(low, high, pixels, option) {
  const room = pixels / option("pixelsPerLabel") / Math.log10(high / low);
  if (!(room > 0)) return [];  // A hidden plot has no width.
  if (room > 8) return Dygraph.numericLinearTicks(low, high, pixels, option);
  const ticks = [];
  const stride = Math.ceil(1 / room);
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += stride) {
    for (const factor of room > 2.5 ? [1, 2, 5] : [1]) {
      const v = Number(`${factor}e${power}`);
      if (v >= low && v <= high) ticks.push({v, label: figure(v)});
    }
  }
  return ticks;
}
