// The track from above, with east and north on one scale. A point is [time, east, north, fault...].

class TrackPlot {
  static STYLES = {
    truth: {hue: "quiet", width: 3},
    estimate: {hue: "series-0", width: 1.2},
    fixes: {hue: "series-2", mark: "ring"},
    fault: {hue: "series-1", isFilled: true},
  };
  static MARGIN = {left: 52, right: 10, top: 8, bottom: 34};

  /** It shows the span of time that the group does. */
  constructor(parent, lines, faultNames, group) {
    Object.assign(this, {lines, faultNames, group});
    this.canvas = element("canvas.track", {role: "img", ariaLabel: "The track from above"});
    const keys = [...lines, {label: "a fault is active", role: "fault"}];
    const legend = element("span.legend", keys.map(({label, role}) => element("span", swatch(TrackPlot.STYLES[role]), " ", label)));
    parent.append(element("figure.card", element("figcaption", element("b", "North against east, in m"), legend), this.canvas));
    group.add(this);
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    darkScheme.addEventListener("change", () => this.draw());
  }

  draw() {
    const {clientWidth: width, clientHeight: height} = this.canvas;
    Object.assign(this.canvas, {width: width * devicePixelRatio, height: height * devicePixelRatio});
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const [from, to] = this.group.window ?? [0, Infinity];
    const lines = this.lines.map((line) => ({...line, points: line.points.filter(([time]) => time >= from && time <= to)}))
        .filter(({points}) => points.length);
    if (lines.length === 0 || width === 0) return;

    const {left, right, top, bottom} = TrackPlot.MARGIN;
    const area = {x: left, y: top, w: width - left - right, h: height - top - bottom};
    const view = TrackPlot.viewOf(lines, area);
    TrackPlot.drawGrid(pen, area, view);
    pen.beginPath();
    pen.rect(area.x, area.y, area.w, area.h);
    pen.clip();
    pen.lineJoin = "round";
    const episodes = this.episodesOn(lines[0].points);
    for (const {points} of episodes) TrackPlot.stroke(pen, points.map(view.place), `${colour("series-1")}66`, 12);
    for (const {role, points} of [...lines].sort((one, other) => (one.role === "estimate") - (other.role === "estimate"))) {
      TrackPlot.drawLine(pen, points.map(view.place), TrackPlot.STYLES[role]);
    }
    const label = (text, point) => {
      const [x, y] = view.place(point);
      drawLabel(pen, text, Math.min(x + 8, area.x + area.w - pen.measureText(text).width - 2), y - 9);
    };
    label(`${figure(lines[0].points[0][0], 3)} s`, lines[0].points[0]);
    for (const {name, points, isFirst} of episodes) if (isFirst) label(name, points[points.length >> 1]);
  }

  /** It fits every line, unless one strays so far that the first would shrink to a dot. */
  static viewOf(lines, area) {
    const boundsOf = (points) => [1, 2].map((axis) => points.map((point) => point[axis]))
        .map((values) => [Math.min(...values), Math.max(...values)]);
    const own = boundsOf(lines[0].points);
    const reach = Math.max(2 * (own[0][1] - own[0][0]), 2 * (own[1][1] - own[1][0]), 100);
    const [east, north] = boundsOf(lines.flatMap(({points}) => points))
        .map(([low, high], axis) => [Math.max(low, own[axis][0] - reach), Math.min(high, own[axis][1] + reach)]);
    const metresPerPixel = 1.1 * Math.max((east[1] - east[0]) / area.w, (north[1] - north[0]) / area.h, 1e-4);
    const centre = [east, north].map(([low, high]) => (low + high) / 2);
    const place = ([, e, n]) => [area.x + area.w / 2 + (e - centre[0]) / metresPerPixel,
                                 area.y + area.h / 2 - (n - centre[1]) / metresPerPixel];
    return {metresPerPixel, centre, place};
  }

  static drawGrid(pen, area, {metresPerPixel, centre, place}) {
    const least = Math.min(70, area.h / 5) * metresPerPixel;
    const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((size) => size >= least);
    const ticks = (middle, pixels) => {
      const [first, last] = [-1, 1].map((side) => (middle + side * pixels * metresPerPixel / 2) / step);
      return Array.from({length: Math.floor(last) - Math.ceil(first) + 1}, (_, i) => (Math.ceil(first) + i) * step);
    };
    const write = (text, align, x, y) => {
      Object.assign(pen, {fillStyle: colour("faint"), font: "11px system-ui, sans-serif", textAlign: align, textBaseline: "middle"});
      pen.fillText(text, x, y);
    };
    for (const east of ticks(centre[0], area.w)) {
      const [x] = place([0, east, 0]);
      TrackPlot.stroke(pen, [[x, area.y], [x, area.y + area.h]], colour("rule"), 1);
      write(figure(east + 0, 8), "center", x, area.y + area.h + 10);
    }
    for (const north of ticks(centre[1], area.h)) {
      const [, y] = place([0, 0, north]);
      TrackPlot.stroke(pen, [[area.x, y], [area.x + area.w, y]], colour("rule"), 1);
      write(figure(north + 0, 8), "right", area.x - 5, y);
    }
    write("east, m", "center", area.x + area.w / 2, area.y + area.h + 26);
    pen.textAlign = "left";
  }

  static stroke(pen, places, strokeStyle, lineWidth) {
    Object.assign(pen, {strokeStyle, lineWidth, lineCap: "round"});
    pen.beginPath();
    for (const [x, y] of [places[0], ...places]) pen.lineTo(x, y);
    pen.stroke();
  }

  static drawLine(pen, places, style) {
    if (!style.mark) return TrackPlot.stroke(pen, places, colour(style.hue), style.width);
    Object.assign(pen, {strokeStyle: colour(style.hue), lineWidth: 0.8});
    for (const [x, y] of places) {
      pen.beginPath();
      MARKS[style.mark](pen, x, y, 1.8);
      pen.stroke();
    }
  }

  /** The stretches of a line in which each fault was active. */
  episodesOn(points) {
    return this.faultNames.flatMap((name, fault) => {
      const marks = points.map((point) => point.includes(fault, 3) ? "1" : "0").join("");
      return [...marks.matchAll(/1+/g)].map(({0: run, index}, turn) => (
        {name, isFirst: turn === 0, points: points.slice(Math.max(index - 1, 0), index + run.length)}));
    });
  }
}
