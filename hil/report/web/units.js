// The unit of a metric, and how it stands to that of the plots.

const DEGREES_PER_RADIAN = 180 / Math.PI;

function unitOfState(state) {
  const panel = data.layout.panels.find(({kind, subject}) => ["state", "size"].includes(kind) && subject === state);
  return state === "orientation" ? "rad" : panel?.unit ?? "";
}

/** The state whose error a fault's peak_error is. */
function worstStateOf({peak_errors: peaks = {}}) {
  return Object.keys(peaks).sort((one, other) => (peaks[other] ?? Infinity) - (peaks[one] ?? Infinity))[0];
}

function unitOf(metric, summary) {
  const [family, subject, detail, state] = metric.replace(/^compare\.[^.]+\./, "").split(".");
  if (family === "requirements") return "";
  if (detail === "peak_errors") return unitOfState(state);
  if (detail === "peak_error") return unitOfState(worstStateOf(summary.faults?.[subject] ?? {}));
  const suffix = metric.match(/_(s|us|deg|m|hz|bytes)(\.(p\d+|m[a-z]+))?$/)?.[1];
  if (suffix) return {us: "µs", deg: "°", hz: "Hz"}[suffix] ?? suffix;
  return ["accuracy", "plant"].includes(family) ? unitOfState(subject) : "";
}

/** An angle is also given in degrees, as an orientation is plotted. */
function withUnit(value, unit, digits = 4) {
  if (!unit || !Number.isFinite(value)) return figure(value, digits);
  const text = `${figure(value, digits)}${unit === "°" ? "" : " "}${unit}`;
  return unit === "rad" ? `${figure(value * DEGREES_PER_RADIAN)}° (${text})` : text;
}
