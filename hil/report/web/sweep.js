// report.html of `hil sweep`.

const ROWS_AT_ONCE = 200;
const axes = Object.keys(data.points[0].values);
const span = ([low, high]) => low === null ? "" : `${figure(low)} to ${figure(high)}`;
const nameOf = ({values}) => axes.map((axis) => `${axis} = ${JSON.stringify(values[axis])}`).join(", ");
const tests = (point) => Object.entries(point.consistency ?? {});
const isSound = (point) => point.passed === data.seeds && tests(point).every(([, test]) => test.passed !== false);

function showPoints(onChoice) {
  const finding = (test) => test ? [figure(test.mean), test.passed === false && element("div", badge("fail", "inconsistent"))] : "–";
  const rowOf = (point) => {
    const spread = point.metrics[data.metric];
    const onclick = (event) => {
      event.preventDefault();
      onChoice(point);
    };
    return [
      badge(isSound(point) ? "pass" : "fail"),
      [element("a", nameOf(point) || "all seeds", {href: "#", onclick}), point === data.points[data.best_point] && element("div.faint", "the best point")],
      `${point.passed} of ${data.seeds}`, spread ? [figure(spread.mean), element("div.faint", span(spread.ci95))] : "–",
      finding(point.consistency?.nees), finding(point.consistency?.nis),
    ];
  };
  const headings = ["result", "values", "#passed", `#${data.metric}, with 95% interval`, "#NEES", "#NIS"];
  if (data.points.length <= ROWS_AT_ONCE) return section("Points", table(headings, data.points.map(rowOf)));
  const rest = [...new Set([data.points[data.best_point ?? 0], ...data.points.filter((point) => !isSound(point)), ...data.points])];
  const showMore = () => {
    more.before(table(headings, rest.splice(0, ROWS_AT_ONCE).map(rowOf)));
    Object.assign(more, {textContent: `Show more of the other ${figure(rest.length)}`, hidden: rest.length === 0});
  };
  const more = button("", showMore);
  section("Points", element("p.faint", "The best point comes first, and then those that failed."), more);
  return showMore();
}

/** Over the first axis that is of numbers, with a curve for each choice of the others. */
function showTrend() {
  const axis = axes.find((path) => data.points.every(({values}) => typeof values[path] === "number"));
  const x = [...new Set(data.points.map(({values}) => values[axis]))].sort((a, b) => a - b);
  if (axis === undefined || x.length < 2) return;
  const places = new Map(x.map((value, i) => [value, i]));
  const curves = new Map();
  for (const {values, metrics} of data.points) {
    const label = axes.filter((path) => path !== axis).map((path) => `${path} = ${JSON.stringify(values[path])}`).join(", ") || "mean";
    if (!curves.has(label)) curves.set(label, []);
    curves.get(label)[places.get(values[axis])] = metrics[data.metric];
  }
  const series = [...curves].slice(0, 12).map(([label, spreads]) => ({label, role: "curve", values: spreads.map((one) => one?.mean)}));
  if (curves.size === 1) series.push({label: "largest", role: "failed", values: curves.get(series[0].label).map((one) => one?.max)});
  new Plot(section(`Over ${axis}`), {title: data.metric, xName: axis, height: 240, logX: x[0] > 0 && x.at(-1) > 50 * x[0]})
      .setData(x, series).showAll();
}

function showDetail(part, point) {
  const {seed, value, reason, command} = point.worst;
  const grid = element("div.grid", {style: "margin: 10px 0"});
  part.replaceChildren(element("h2", axes.length ? `At ${nameOf(point)}` : "Across the seeds"), facts([
    ["share that passes", `${span(point.pass_rate_ci95)}, at 95%`],
    ...tests(point).map(([name, test]) => [`mean ${name.toUpperCase()}`, `${span(test.ci999)} at 99.9%, where ${figure(test.expected)} is expected`]),
    ...point.failed_seeds.length ? [["failed seeds", point.failed_seeds.slice(0, 100).join(", ") + (point.failed_seeds.length > 100 ? ", …" : "")]] : [],
    ["worst seed", `${seed}, with ${data.metric} = ${figure(value)}. ${sentence(reason)}`],
    ["to repeat it", element("code", command)],
  ]), grid);
  const plots = tests(point).filter(([, test]) => test.over_time?.length > 1).map(([name, {over_time: moments}]) => {
    const of = (key) => moments.map((moment) => moment[key]);
    return new Plot(grid, {title: `${name.toUpperCase()}, as the mean across the runs`, xName: "time, s"}).setData(of("t"), [
      {label: "mean", role: "curve", values: of("mean")},
      {label: "99% bounds", role: "limit", values: of("lower")}, {role: "limit", values: of("upper")},
    ]);
  });
  for (const plot of plots) plot.showAll();
  const rows = Object.entries(point.metrics).map(([name, {mean, ci95, min, max}]) => [dotted(name), figure(mean), span(ci95), figure(min), figure(max)]);
  if (point.is_brief) return part.append(element("p.faint", "The other metrics of this point are in sweep.json."));
  return part.append(element("details", element("summary", "All metrics"), table(["metric", "#mean", "#95% interval", "#least", "#largest"], rows)));
}

const detail = element("section");
heading(data.verdict, data.name, data.reason, `A sweep of ${figure(data.seeds)} seeds${axes.length ? ` at each of ${data.points.length} points` : ""}`);
showPoints((point) => {
  showDetail(detail, point);
  detail.scrollIntoView();
});
showTrend();
showDetail(main.appendChild(detail), data.points.find((point) => !isSound(point)) ?? data.points[0]);
