// The page of `hil allan --plot`.

function showSensor([name, sensor]) {
  const grid = element("div.grid");
  section(name, grid, element("div.card", element("pre", sensor.text)), sensor.notes.map((note) => element("p", note)));
  const positive = (values) => values.map((value) => value > 0 ? value : NaN);
  const plots = sensor.deviation.map((values, axis) => {
    const bounds = sensor.low ? [
      {label: `${100 * data.confidence}% bounds`, role: "limit", values: positive(sensor.high[axis])},
      {role: "limit", values: positive(sensor.low[axis])},
    ] : [];
    const title = `Allan deviation of axis ${axis}${sensor.unit && `, ${sensor.unit}`}`;
    return new Plot(grid, {title, xName: "τ, s", logX: true, logY: true, height: 260}).setData(sensor.tau_s, [
      ...bounds,
      {label: "fitted model", role: "truth", values: positive(sensor.model[axis])},
      {label: "measured", role: "estimate", values: positive(values)},
    ]);
  });
  for (const plot of plots) plot.showAll();
}

document.title = `Allan deviation: ${data.file}`;
main.append(element("header", element("h1", data.file), element("p.faint", [...data.notes, data.rest].join(" "))));
Object.entries(data.sensors).forEach(showSensor);
