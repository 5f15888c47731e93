// report.html of `hil test`. Each run's own report is in the folder of its name.

const rank = ({verdict}) => ["error", "fail", "inconclusive", "pass"].indexOf(verdict);
const tests = [...data.tests].sort((one, other) => rank(one) - rank(other));
const passed = tests.filter(({verdict}) => verdict === "pass").length;

function nameOf({name, folder = name, has_run: hasRun}) {
  const href = `./${folder.split("/").map(encodeURIComponent).join("/")}/report.html`;
  return hasRun ? element("a", name, {href}) : name;
}

heading(data.verdict, "Test suite", "", `${passed} of ${tests.length} passed`);
section("Tests", table(["result", "test", "#seconds"], tests.map((test) => [
  badge(test.verdict), [nameOf(test), test.reason && element("div.faint", test.reason)], test.seconds.toFixed(2),
])));

function rowOfRequirement({id, text, verdict, exercised_by: names, worst_margin: margin, margin_unit: unit, worst_in: worst, firmware}) {
  const link = (name) => element("div", nameOf(tests.find((test) => test.name === name)));
  return [
    badge(verdict), [element("b", id), element("div", text)],
    names.length ? names.map(link) : "none",
    worst ? [`${figure(margin)} ${unit}`, names.length > 1 && element("div.faint", `in ${worst}`)] : "–",
    firmware.map(({name, build}) => element("div", `${name} ${build}`)),
  ];
}

if (data.requirements?.length) {
  section("Requirements", table(["result", "requirement", "exercised by", "#worst margin", "firmware"],
                                data.requirements.map(rowOfRequirement)));
}
