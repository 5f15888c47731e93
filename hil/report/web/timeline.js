// A run's plotted values over time. Every point is a sample of the run, at its own time.

function numbersOf(Type, base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Type(bytes.buffer, 0, Math.floor(bytes.length / Type.BYTES_PER_ELEMENT));
}

/** An envelope as envelope.hpp describes it. A point is [time, value], and NaN makes a gap. */
class Envelope {
  constructor(json, periodS) {
    this.json = json;
    this.spans = numbersOf(Float64Array, json.spans);
    this.from = this.spans[0] ?? 0;
    this.to = (this.spans.at(-1) ?? 0) + periodS;
    this.last = this.to - periodS / 2;
  }

  /** A place is known to a 65535th of its bucket, so the digits beyond that are rounded away. */
  timeAt(bucket, place) {
    const [first, last] = this.spans.subarray(2 * bucket);
    if (place === 0 || place === 65535) return place ? last : first;
    const scale = 10 ** -Math.ceil(Math.log10((last - first) / 65535));
    return Math.round((first + (last - first) * place / 65535) * scale) / scale;
  }

  /** `sides` has 0 for each bucket's least value, and 1 for its largest. */
  pointsOf(column, sides) {
    if (!this.json.columns[column]) return [[this.from, NaN]];
    const values = [...numbersOf(Float32Array, this.json.columns[column])];
    if (this.json.rows_per_bucket === 1) return values.map((value, i) => [this.spans[2 * i], value]);
    const places = numbersOf(Uint16Array, this.json.places[column]);
    return Array.from({length: this.json.buckets}, (_, bucket) => sides
        .map((side) => [this.timeAt(bucket, places[2 * bucket + side]), values[2 * bucket + side]])
        .sort(([one], [other]) => one - other)).flat();
  }

  /** `marks` is a text with a 1 for each bucket that is in a span. */
  spansOf(marks) {
    return [...(marks ?? "").matchAll(/1+/g)]
        .map(({0: run, index}) => [this.spans[2 * index], this.spans[2 * (index + run.length)] ?? this.to]);
  }

  marksOf(column) {
    return this.json.columns[column] && this.pointsOf(column, [1]).map(([, value]) => Number(Number.isFinite(value))).join("");
  }
}

/** The whole run's envelope, with its close-ups in the place of what they cover. */
class Timeline {
  constructor(json, rateHz, faultNames, laneNames) {
    this.whole = new Envelope(json, 1 / rateHz);
    this.closeUps = (json.close_ups ?? []).map((one) => new Envelope(one, 1 / rateHz));
    this.isThinned = json.rows_per_bucket > 1;
    this.bucketSeconds = json.rows_per_bucket / rateHz;
    this.end = this.whole.to;
    const lanesOf = (names, kind) => json[kind]
        .map((_, i) => ({name: names[i] ?? "", spans: this.spansOf((envelope) => envelope.json[kind][i])}))
        .filter(({spans}) => spans.length);
    this.faults = lanesOf(faultNames, "faults");
    this.flags = lanesOf(laneNames, "flags");
  }

  has(column) { return Boolean(this.whole.json.columns[column]); }

  spansOf(marksOf) {
    let spans = this.whole.spansOf(marksOf(this.whole));
    for (const closeUp of this.closeUps) {
      const outside = spans.flatMap(([from, to]) => [[from, Math.min(to, closeUp.from)], [Math.max(from, closeUp.to), to]]);
      spans = [...outside.filter(([from, to]) => to - from > 1e-9), ...closeUp.spansOf(marksOf(closeUp))];
    }
    const joined = [];
    for (const [from, to] of spans.sort(([one], [other]) => one - other)) {
      if (from - joined.at(-1)?.[1] < 1e-9) joined.at(-1)[1] = to;
      else joined.push([from, to]);
    }
    return joined;
  }

  pointsOf(column, sides = [0, 1]) {
    let points = this.whole.pointsOf(column, sides);
    for (const closeUp of this.closeUps) {
      const from = closeUp.from - (closeUp.to - closeUp.last);
      points = [...points.filter(([time]) => time < from), ...closeUp.pointsOf(column), ...points.filter(([time]) => time > closeUp.last)];
    }
    return points;
  }

  /** The spans in which a requirement's panel is violated. */
  violationsOf(panel) {
    const violation = panel?.series.find(({role}) => role === "violation");
    return violation ? this.spansOf((envelope) => envelope.marksOf(violation.column)) : [];
  }

  /** Those of a panel's series that have any value, with their points. A series may bring its own. */
  seriesOf(panel) {
    return panel.series.flatMap(({label, role, column, points}) => {
      if (points) return [{label, role, points}];
      if (role === "violation" || !this.has(column)) return [];
      if (role === "lower_limit") return [{role, points: this.pointsOf(column, [0])}];
      if (role !== "band" && role !== "limit") return [{label, role, points: this.pointsOf(column)}];
      const widest = this.pointsOf(column, [1]);
      if (role === "limit") return [{label, role, points: widest}];
      return [{label, role, points: widest}, {role, points: widest.map(([time, value]) => [time, -value])}];
    });
  }
}
