// How a series looks, by its role, in a plot and in its legend.

const darkScheme = matchMedia("(prefers-color-scheme: dark)");

function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

const DASHES = [null, [7, 3], [2, 2], [9, 3, 2, 3]];

const MARKS = {
  ring: (pen, x, y, size) => pen.arc(x, y, size, 0, 2 * Math.PI),
  square: (pen, x, y, size) => pen.rect(x - size, y - size, 2 * size, 2 * size),
  cross: (pen, x, y, size) => {
    for (const slope of [1, -1]) {
      pen.moveTo(x - size, y - slope * size);
      pen.lineTo(x + size, y + slope * size);
    }
  },
};

/** `turn` counts the earlier series of that role in the same plot. */
function styleOf(role, turn) {
  const hue = (first) => `series-${(first + turn) % 6}`;
  const dash = (first) => DASHES[(first + turn) % DASHES.length];
  return {
    estimate: {hue: "series-0", width: 1.2},
    truth: {hue: "quiet", width: 3},
    compared: {hue: hue(1), width: 1.1, dash: dash(2)},
    curve: {hue: hue(0), width: 1.8, dash: dash(0)},
    band: {hue: "quiet", width: 1, isFilled: true},
    reading: {hue: hue(0), width: 0.8, isDotted: true},
    sample: {hue: "quiet", width: 0.8, isDotted: true},
    limit: {hue: "ink", width: 1.2, dash: [4, 4]},
    lower_limit: {hue: "ink", width: 1.2, dash: [4, 4]},
    failed_limit: {hue: "fail", width: 1.4, dash: [6, 3]},
    step: {hue: "series-2", width: 1, dash: [2, 2]},
    host: {hue: "series-1", mark: "ring"},
    link: {hue: "series-3", mark: "square"},
    target: {hue: "series-4", mark: "cross"},
    passed: {hue: "series-0", mark: "ring"},
    failed: {hue: "series-4", mark: "cross"},
  }[role];
}

function drawMark(pen, style, x, y) {
  pen.beginPath();
  pen.strokeStyle = colour(style.hue);
  pen.lineWidth = 1.6;
  MARKS[style.mark](pen, x, y, 3.5);
  pen.stroke();
}

/**
 * A line with several points to each pixel, as a bar from its least to its largest in each column of
 * pixels. It looks the same, and a browser takes seconds to stroke the zigzag.
 */
function drawCrowded(pen, points, style) {
  const period = style.dash ? style.dash[0] + style.dash[1] : 1;
  let [column, top, bottom, last] = [NaN, Infinity, -Infinity, NaN];
  const finishColumn = () => {
    const isSpike = bottom - top > 6;
    const isInDash = isSpike || column % period < (style.dash?.[0] ?? 1);
    if (top <= bottom && isInDash) pen.fillRect(column, top - style.width / 2, 1, bottom - top + style.width);
  };
  pen.fillStyle = colour(style.hue);
  for (const {canvasx: x, canvasy: y} of points) {
    if (Math.floor(x) !== column) {
      finishColumn();
      column = Math.floor(x);
      [top, bottom] = Number.isFinite(last) && Number.isFinite(y) ? [last, last] : [Infinity, -Infinity];
    }
    if (Number.isFinite(y)) [top, bottom] = [Math.min(top, y), Math.max(bottom, y)];
    last = y;
  }
  finishColumn();
}

/** Shades from zero to each point, as far as the next one. */
function fillToZero({drawingContext: pen, dygraph, points}, style) {
  const zero = dygraph.toDomYCoord(0);
  pen.fillStyle = `${colour(style.hue)}38`;
  for (let i = 0; i + 1 < points.length; ++i) {
    const [from, to] = [Math.round(points[i].canvasx), Math.round(points[i + 1].canvasx)];
    if (to > from && Number.isFinite(points[i].canvasy)) pen.fillRect(from, zero, to - from, points[i].canvasy - zero);
  }
}

function swatch(style) {
  const canvas = element("canvas", {width: 44, height: 24});
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  pen.strokeStyle = pen.fillStyle = colour(style.hue);
  if (style.mark) {
    drawMark(pen, style, 11, 6);
  } else if (style.isFilled) {
    pen.globalAlpha = 0.45;
    pen.fillRect(0, 1, 22, 10);
  } else {
    pen.lineWidth = 2;
    pen.setLineDash(style.dash ?? []);
    pen.moveTo(0, 6);
    pen.lineTo(22, 6);
    pen.stroke();
  }
  return canvas;
}

/** Text that can be read over whatever lies under it. */
function drawLabel(pen, text, x, y) {
  pen.font = "11px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineWidth = 3;
  pen.lineJoin = "round";
  pen.strokeStyle = colour("card");
  pen.strokeText(text, x, y);
  pen.fillStyle = colour("ink");
  pen.fillText(text, x, y);
}
