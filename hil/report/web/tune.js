// report.html of `hil tune`.

const {objective, validation, trials, parameters} = data;
const isBetter = (one, other) => objective.goal === "maximise" ? one > other : one < other;
const scored = (row, key) => row[key] === null ? "no score" : [figure(row[key]), !row[`${key}_passed`] && element("div", badge("fail"))];
const ifPassed = (passed) => (trial) => trial.passed === passed ? trial.objective : null;

/** A trial that diverges would flatten all the others, so the plots leave out the very worst. */
function withoutOutliers(points) {
  const distances = trials.filter((trial) => trial.objective !== null).map((trial) => Math.abs(trial.objective - objective.best)).sort((a, b) => a - b);
  const reach = Math.max(4 * distances[Math.floor(0.75 * (distances.length - 1))], 2 * Math.abs((objective.start ?? objective.best) - objective.best));
  return points.map((point) => reach > 0 && Math.abs(point.objective - objective.best) > reach ? {...point, objective: null} : point);
}

function showValues() {
  const value = (number) => number === null ? "default" : String(number);
  const remark = (one) => one.hardly_matters ? "hardly matters" : one.at_bound ? "at a bound" : "";
  section("Values", table(["parameter", "range", "#start", "#best", "remark"], parameters.map((one) => [
    dotted(one.path), `${one.low} to ${one.high}, ${one.scale}`, value(data.start[one.path]), value(data.best[one.path]), remark(one),
  ])), ...data.warnings.map((warning) => element("p", warning)));
}

function showBeforeAndAfter() {
  const groups = [["tuned on", objective], ["other seeds", validation.seeds], ["validation", validation.scenarios]];
  const rows = groups.filter(([, group]) => group && (group !== validation.seeds || group.finding !== "not_tested")).flatMap(([label, group]) =>
    group.scenarios.map((row) => [label, row.name, scored(row, "start"), scored(row, "best"), (group.finding ?? "").replaceAll("_", " ")]));
  section(`Before and after: ${objective.metric}`, table(["runs", "scenario", "#start", "#best", "the gain"], rows));
}

function showProgress() {
  let best = null;
  const bests = trials.map((trial) => {
    if (trial.passed && (best === null || isBetter(trial.objective, best))) best = trial.objective;
    return best;
  });
  const shown = withoutOutliers(trials);
  new Plot(section("Progress"), {title: objective.metric, xName: "trial", height: 240}).setData(trials.map((_, i) => i + 1), [
    {label: "best so far", role: "curve", values: bests},
    {label: "trial", role: "passed", values: shown.map(ifPassed(true))},
    {label: "fails a check", role: "failed", values: shown.map(ifPassed(false))},
  ]).showAll();
}

function showSlices() {
  const grid = element("div.grid");
  section("Each parameter, with the others at their best", grid);
  const plots = parameters.filter((one) => one.slice.length > 1).map(({path, scale, slice}) =>
    new Plot(grid, {title: objective.metric, xName: path, logX: scale === "log"}).setData(slice.map((point) => point.value), [
      {label: "slice", role: "curve", values: slice.map((point) => point.objective)},
      {label: "best", role: "passed", values: slice.map((point) => point.value === data.best[path] ? point.objective : null)},
      {label: "fails a check", role: "failed", values: slice.map(ifPassed(false))},
    ]));
  for (const plot of plots) plot.showAll();
}

heading(data.verdict, data.name, data.reason, `${trials.length} trials to ${objective.goal} the ${objective.of} of ${objective.metric}`);
showValues();
showBeforeAndAfter();
if (objective.best !== null) {
  showProgress();
  showSlices();
}
