// Opens hil's pages in headless Chromium, or with HIL_BROWSER=firefox in Debian's Firefox.
// Arguments: the hil program, and the name of one test.
// With HIL_SCREENSHOTS set to a folder, each page is saved there in light and dark, wide and narrow.
import assert from "node:assert/strict";
import {execFileSync, spawn, spawnSync} from "node:child_process";
import {once} from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import {fileURLToPath, pathToFileURL} from "node:url";
import playwright from "playwright-core";

const [program, chosen] = process.argv.slice(2);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "hil-pages-"));
const shipped = (name) => fileURLToPath(new URL(`../../../scenarios/${name}.json`, import.meta.url));
const hil = (...words) => spawnSync(program, words, {cwd: folder, encoding: "utf8"});
const MARKUP = `</script><img src=x onerror="document.title='run'"><!--`;

const installed = (name) => execFileSync("sh", ["-c", `command -v ${name}`], {encoding: "utf8"}).trim();

// Only Playwright's experimental driver, over WebDriver BiDi, works with a Firefox that it has not patched.
const browser = await (process.env.HIL_BROWSER === "firefox"
    ? playwright._bidiFirefox.launch({executablePath: installed("firefox-esr")})
    : playwright.chromium.launch({executablePath: installed("chromium"), args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]}));

/** Lets `use` work on the page, and fails on any error, or any request that `isAllowed` does not pass. */
async function visit(name, address, use, isAllowed = () => false) {
  const url = address.startsWith("http") ? address : pathToFileURL(path.join(folder, address)).href;
  const page = await browser.newPage({viewport: {width: 1280, height: 800}});
  page.setDefaultTimeout(60_000);
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("console", (message) => {
    if (["error", "warning"].includes(message.type()) && !isAllowed(message.location().url)) problems.push(message.text());
  });
  page.on("request", (request) => request.url() === url || isAllowed(request.url()) || problems.push(request.url()));
  await page.goto(url);
  assert.deepEqual(problems, []);
  await use(page, () => inEveryLook(page, name));
  assert.deepEqual(problems, []);
  await page.close();
}

async function inEveryLook(page, name) {
  for (const [colorScheme, width] of [["dark", 390], ["light", 390], ["dark", 1280], ["light", 1280]]) {
    await page.emulateMedia({colorScheme});
    await page.setViewportSize({width, height: 800});
    await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
    if (!process.env.HIL_SCREENSHOTS) continue;
    await page.waitForTimeout(500);
    await page.screenshot({path: path.join(process.env.HIL_SCREENSHOTS, `${name}-${colorScheme}-${width}.png`), fullPage: true});
  }
}

const plot = (page, title) => page.getByRole("img", {name: title, exact: true}).last();
const windowOf = async (canvas) => (await canvas.getAttribute("data-window")).split(" ").map(Number);

async function drag(page, canvas, from, to) {
  await canvas.scrollIntoViewIfNeeded();
  const {x, y, width, height} = await canvas.boundingBox();
  await page.mouse.move(x + from * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + height / 2, {steps: 4});
  await page.mouse.up();
}

/** The columns of a run's recording, by name. */
function recorded(run) {
  hil("export", run, "--all", "--csv", "all.csv");
  const [names, ...rows] = fs.readFileSync(path.join(folder, "all.csv"), "utf8").trim().split("\n").map((line) => line.split(","));
  const column = (name) => rows.map((row) => parseFloat(row[names.indexOf(name)]));
  const times = column("t");
  const at = (name, time) => parseFloat(rows[times.findIndex((t) => Math.abs(t - time) < 1e-4)]?.[names.indexOf(name)]);
  return {times, column, at};
}

/** What the plot says of a series under the pointer, as [time, value], at even steps across it. */
async function hovered(page, canvas, label, steps) {
  await canvas.scrollIntoViewIfNeeded();
  const {x, y, width, height} = await canvas.boundingBox();
  const points = [];
  for (let i = 0; i < steps; ++i) {
    await page.mouse.move(x + 70 + (width - 90) * i / steps, y + height / 2);
    const text = (await canvas.locator("..").locator(".readout").textContent()).replaceAll("−", "-");
    const [, value, time = text.match(/^at (\S+)/)[1]] = text.match(new RegExp(`${label}: (\\S+)(?: at (\\S+))?`));
    points.push([Number(time), Number(value)]);
  }
  return points;
}

const zoom = (page, from, to) => page.evaluate((span) => plots.group.show(span), [from, to]);
const textOf = (page) => page.locator("main").innerText();
const summaryOf = (run) => JSON.parse(fs.readFileSync(path.join(folder, run, "summary.json")));

/** Lets `use` work on the live page of a run. */
async function watch(name, words, use) {
  const run = spawn(program, ["run", ...words, "--live", "--out", "run"], {cwd: folder});
  const ended = once(run, "exit");
  try {
    const [address] = String(await once(run.stdout, "data")).match(/http:\S+/);
    await visit(name, address, (page, look) => use(page, run, look), (url) => url.startsWith(address));
  } finally {
    run.kill("SIGINT");
    await ended;
  }
}

async function inject(page, fault) {
  await page.getByLabel("The fault, as in a scenario").fill(JSON.stringify(fault));
  await page.getByRole("button", {name: "Inject"}).click();
}

const tests = {
  async EveryPointOfAPlotIsASampleOfTheRecording() {
    hil("run", shipped("flight"), "--set", "checks.0.metric=accuracy.position.horizontal_max", "--set", "checks.0.max=0.3", "--set", "score.from_s=10", "--out", "run");
    const {times, column, at} = recorded("run");
    await visit("zoomed", "run/report.html", async (page, look) => {
      const requireRecorded = async (title, label, name, steps) => {
        const points = await hovered(page, plot(page, title), label, steps);
        for (const [time, value] of points) assert.ok(Math.abs(value - at(name, time)) <= 1e-5 * Math.abs(value) + 1e-6, `${name} is not ${value} at ${time}`);
        return new Set(points.map(([time]) => time)).size;
      };
      await zoom(page, 62.3, 62.8);
      assert.ok(await requireRecorded("east, in m", "truth", "truth.east", 25) > 8);
      await requireRecorded("east, in m", "estimate", "estimate.east", 25);
      await requireRecorded("Error of north, in m", "error", "error.north", 25);
      await look();

      // Around the failure and the fault's start, each of the 25 samples in a tenth of a second is there.
      const errors = column("error.horizontal").map((error, i) => times[i] >= 10 ? error : 0);
      const worst = times[errors.indexOf(Math.max(...errors))];
      assert.match(await page.locator("tbody tr").first().innerText(), new RegExp(`m\\s+≤ 0.3 m\\s+${worst.toFixed(3).replace(/\.?0+$/, "")} s`));
      for (const moment of [worst, 58]) {
        await zoom(page, moment - 0.05, moment + 0.05);
        assert.ok(await requireRecorded("Error of north, in m", "error", "error.north", 60) >= 24);
      }
    });
  },

  async AReplayIsPlottedAtItsOwnTimes() {
    const rows = Array.from({length: 9000}, (_, k) => k / 100 + (k < 3000 ? 0 : 20)).map((t) => `${t.toFixed(2)},${t.toFixed(2)}`);
    fs.writeFileSync(path.join(folder, "log.csv"), ["t_s,x", ...rows].join("\n"));
    fs.writeFileSync(path.join(folder, "gap.json"), JSON.stringify({
      version: 1, name: "gap", plant: {type: "replay", file: "log.csv", time: "t_s", truth: {x: "x"}}, sensors: [{name: "x", columns: ["x"]}],
      estimator: {type: "kalman", A: [[1]], C: {x: [[1]]}, Q: [[1]], R: 1},
    }));
    hil("run", "gap.json", "--out", "run");
    await visit("gap", "run/report.html", async (page) => {
      const points = await hovered(page, plot(page, "x"), "truth", 20);
      for (const [time, value] of points) assert.ok(Math.abs(time - value) < 1e-3, `${value} at ${time}`);
      assert.ok(points.at(-1)[0] > 100);
    });
  },

  async ManyPeaksLeaveRoomForAFaultsStart() {
    const checks = Array.from({length: 70}, (_, i) => ({metric: "accuracy.east.max_abs", max: 100 + i}));
    hil("run", shipped("flight"), "--out", "run", "--set", "duration_s=75", "--set", `checks=${JSON.stringify(checks)}`);
    await visit("crowded", "run/report.html", async (page) => {
      assert.match(await textOf(page), /keep every sample.* 5[67][\d.]* s to 5[89][\d.]* s/);
    });
  },

  async AFaultsPeakIsFoundInItsRecoveryAndAllIsNamed() {
    // The position is still right as the bias ends, and goes wrong by the velocity that it has left.
    hil("run", shipped("flight"), "--out", "run", "--set", "duration_s=75",
        "--set", `faults.1={"name":"kick","type":"bias","sensor":"accel","axis":0,"value":3,"start_s":30.02,"end_s":30.06}`,
        "--set", `checks=[{"metric":"faults.kick.peak_errors.east","max":0.01},{"metric":"faults.outage.peak_errors.orientation","max":0.0001}]`);
    const {at} = recorded("run");
    const peak = summaryOf("run").faults.kick.peak_errors.east;
    await visit("named", "run/report.html", async (page, look) => {
      const moment = parseFloat(await page.locator("tbody tr").first().locator("td").last().innerText());
      assert.ok(moment > 30.06 && Math.abs(Math.abs(at("error.east", moment)) - peak) < 1e-6, `${moment}`);
      const text = await textOf(page);
      const closeUps = [...text.match(/keep every sample.*/)[0].matchAll(/([\d.]+) s to ([\d.]+) s/g)];
      assert.ok(closeUps.some(([, from, to]) => Math.abs((Number(from) + Number(to)) / 2 - moment) < 0.02));
      assert.match(text, /≤ 0.00573° \(0.0001 rad\)[^]*limit of east/);
      assert.match(text, /outage\s+dropout\s+gnss\s+–\s+from 58 s to 68 s\s+50\s+[\d.]+ m in (east|north)[^]*kick\s+bias\s+accel\s+axis 0, value 3/);
      assert.match(text, /Readings of gnss, in m\s+east\s+north\s+up[^]*Readings of gnss, in m\/s\s+v_east/);
      const ticks = await page.locator("figure:has(.canvas)").evaluateAll((all) => all.map((one) => one.querySelectorAll(".dygraph-axis-label-y").length));
      assert.deepEqual(ticks.filter((count) => count < 2), [0]);  // The plot of the lanes has none.
      await look();
    });
  },

  async ABaselineLeadsToWhereTheRunsDiffer() {
    // The two differ only by the gate, which matters in the second fault.
    const world = ["--set", `faults=[{"type":"dropout","sensor":"rangefinder","start_s":0.6,"end_s":0.7},{"type":"bias","sensor":"rangefinder","value":0.5,"start_s":3.5,"end_s":3.7}]`];
    hil("run", shipped("cart"), ...world, "--set", "estimator.gate=null", "--out", "before");
    hil("run", shipped("cart"), ...world, "--baseline", "before", "--out", "run");
    hil("run", shipped("cart"), ...world, "--baseline", "run", "--set", "estimator.gate=null", "--out", "worse");
    fs.rmSync(path.join(folder, "run/summary.json"));
    hil("report", "worse");
    const {times, column} = recorded("before");
    const squares = column("error.position").filter((_, i) => times[i] > 3.5835 && times[i] < 3.6155).map((error) => error ** 2);
    await visit("baseline", "worse/report.html", async (page, look) => {
      const row = page.getByRole("row", {name: /WORSE accuracy.*position.*rmse/});
      const moment = parseFloat(await row.locator("td").last().innerText());
      assert.ok(moment > 3.5 && moment < 3.8, `${moment}`);
      await row.getByRole("link").click();
      assert.match(await page.locator(".pointed-at").innerText(), /RMS error of position, over each 0.032 s\s+baseline\s+this run/);
      await look();
      await zoom(page, 3.599, 3.601);
      const [[, shown]] = await hovered(page, page.locator(".pointed-at .canvas"), "this run", 1);
      assert.ok(Math.abs(shown / Math.sqrt(squares.reduce((sum, one) => sum + one) / 32) - 1) < 0.005);
    });

    const {over_time: gone, ...old} = summaryOf("before");
    assert.ok(gone);
    fs.writeFileSync(path.join(folder, "old.json"), JSON.stringify(old));
    hil("run", shipped("cart"), ...world, "--baseline", "old.json", "--out", "old");
    await visit("old", "old/report.html", async (page) => assert.match(await textOf(page), /has no errors over time[^]*BETTER/));
  },

  async ANisThatFellLeadsToWhereItFell() {
    // The baseline's NIS is largest during the noise, so that is where it falls most.
    const noisy = ["--set", `faults=[{"type":"noise","sensor":"s1","std":3,"start_s":1,"end_s":2}]`, "--set", "duration_s=4", "--set", "score=null"];
    hil("run", shipped("three-sensors"), ...noisy, "--out", "before");
    hil("run", shipped("three-sensors"), ...noisy, "--set", "estimator.R=1000", "--baseline", "before", "--out", "run");
    await visit("fallen", "run/report.html", async (page) => {
      const moment = parseFloat(await page.getByRole("row", {name: /WORSE consistency.*nis/}).locator("td").last().innerText());
      assert.ok(moment > 1 && moment < 2, `${moment}`);
    });
  },

  async AReportLoadsInAHiddenFrame() {
    hil("run", shipped("cart"), "--out", "run");
    fs.writeFileSync(path.join(folder, "framed.html"), `<iframe hidden src="run/report.html"></iframe>`);
    await visit("framed", "framed.html", async (page) => {
      assert.match(await page.frames()[1].locator("main").textContent(), /to repeat it/);
    }, (url) => url.endsWith("report.html"));
  },

  async ALargeSweepHasASmallPage() {
    const list = (count) => Array.from({length: count}, (_, i) => 0.5 + i / 50).join(",");
    hil("sweep", shipped("three-sensors"), "--set", "duration_s=0.2", "--set", "score=null", "--seeds", "2", "--out", "sweep",
        "--vary", `estimator.R.s1=${list(30)}`, "--vary", `estimator.R.s2=${list(30)}`);
    const sizeOf = (name) => fs.statSync(path.join(folder, "sweep", name)).size;
    assert.ok(sizeOf("report.html") < sizeOf("sweep.json") / 8);
    await visit("large", "sweep/report.html", async (page) => {
      const links = page.getByRole("link", {name: /estimator.R.s1/});
      assert.equal(await links.count(), 200);
      await page.getByRole("button", {name: "Show more of the other 700"}).click();
      await links.nth(399).click();
      assert.match(await textOf(page), /--seed \d[^]*are in sweep.json/);
    });
  },

  async TheLivePageOutlastsADroppedConnectionAndGivesTheVerdict() {
    await watch("ended", [shipped("cart"), "--set", "duration_s=25", "--set", "faults.0.start_s=24", "--set", "faults.0.end_s=null",
                                         "--set", "checks=null", "--set", "deadline_us=2000000", "--set", "rate_hz=200", "--mode", "realtime"], async (page) => {
      await page.getByRole("button", {name: "Cancel echo"}).click();
      await inject(page, {type: "stuck", sensor: "encoder", start_s: 30});
      await page.getByText("Refused: start_s: the run's last sample is at 24.995 s").waitFor();
      await page.getByLabel("The fault, as in a scenario").fill(`{"name": "late", "type": "bias", "sensor": "encoder", "value": 7, "start_s": 23}`);
      await page.getByLabel("Sensor").selectOption("rangefinder");
      await page.getByRole("button", {name: "Inject"}).dblclick({delay: 100});
      await page.getByRole("button", {name: "Cancel late"}).click();
      await page.getByRole("row", {name: /late cancelled.*"rangefinder", "value": 7/}).waitFor();

      await page.route("**/state", (route) => route.abort());
      await page.getByText("hil recover run").waitFor();
      await page.unroute("**/state");
      await page.getByText("● LIVE").waitFor();
      assert.ok(await page.getByRole("button", {name: "Inject"}).isEnabled());

      const entry = page.getByRole("button", {name: "truth"}).first();
      await entry.click({delay: 700});
      assert.equal(await entry.getAttribute("aria-pressed"), "false");
      await page.getByText("The run has ended. It is recorded in run,").waitFor();
      assert.match(await page.locator("h1").innerText(), /PASS/);
    });
    assert.deepEqual(Object.values(summaryOf("run").faults).map((fault) => fault.samples_affected), [0, 0]);
    assert.equal(hil("run", "run/scenario.json", "--out", "again").status, 0);
    assert.equal(hil("run", "run/scenario.json", "--set", "faults.1.cancelled=false", "--set", "faults.1.start_s=30", "--out", "never").status, 1);
  },

  async TheLivePageOfAVehicleShowsTheResponseBesideTheControls() {
    await watch("vehicle", [shipped("flight"), "--mode", "realtime"], async (page, run, look) => {
      await page.getByLabel("Type of fault").selectOption("gnss_jump");
      await page.getByRole("button", {name: "Inject"}).dblclick({delay: 100});
      await page.getByRole("button", {name: "Clear gnss_jump_gnss"}).waitFor();
      await plot(page, "Readings of gnss, in m").waitFor();
      assert.equal(await page.getByRole("button", {name: /^Clear/}).count(), 1);
      for (const part of [page.getByRole("button", {name: "Inject"}), plot(page, "Error of position, in m"), plot(page, "The track from above")]) {
        const {y, height} = await part.boundingBox();
        assert.ok(y >= 0 && y + height <= 800, `${y} to ${y + height}`);
      }
      await look();
      run.kill("SIGKILL");
      await page.getByText("hil recover run").waitFor();
    });
  },

  async TheLivePageFollowsAnEmulatedBoard() {
    await watch("emulated", [shipped("cart"), "--set", "duration_s=600", "--target", "emulator:stm32f4"], async (page, run) => {
      await page.getByText("● LIVE").waitFor();
      await inject(page, {type: "bias", sensor: "encoder", value: 1, duration_s: 0.05});
      await page.getByRole("row", {name: /bias_encoder over/}).waitFor();
      run.kill("SIGINT");
      await page.getByText(/The run has ended.*interrupted/).waitFor();
    });
    assert.equal(summaryOf("run").faults.bias_encoder.samples_affected, 50);
  },

  async ReportLeadsFromAFailedCheckToItsPlaceAndZoomsAllPlots() {
    hil("run", shipped("cart"), "--out", "before");
    hil("run", shipped("cart"), "--set", "estimator.gate=null", "--baseline", "before", "--out", "run");
    await visit("run", "run/report.html", async (page, look) => {
      assert.match(await page.locator("h1").innerText(), /FAIL\s*cart/);
      assert.match(await page.locator("tbody tr").first().innerText(), /FAIL\s+accuracy.position.max_abs\s+[\d.]+\s+≤ 0.05/);
      assert.match(await page.locator("main").innerText(), /WORSE[^]*Readings of encoder[^]*missed by the link[^]*hil run scenario.json/);
      await look();

      const [error, other] = [plot(page, "Error of position"), plot(page, "Readings of encoder")];
      assert.deepEqual(await windowOf(other), [0, 5]);
      await drag(page, error, 0.4, 0.6);
      await page.waitForFunction(() => !document.querySelector("[data-window]").dataset.window.startsWith("0 "));
      const [from, to] = await windowOf(other);
      assert.ok(from > 1.3 && from < 2 && to > 2.5 && to < 3.2, `${from} to ${to}`);
      await page.getByRole("button", {name: "Whole run"}).click();
      assert.deepEqual(await windowOf(error), [0, 5]);

      // The rangefinder lies from 2 s to 3 s, so the error is largest as that ends.
      await page.getByRole("link", {name: "accuracy.position.max_abs"}).first().click();
      assert.equal(await page.locator(".pointed-at b").innerText(), "Error of position");
      const [early, late] = await windowOf(error);
      assert.ok(early > 2 && early < 3 && late > 2.9 && late < 3.5, `${early} to ${late}`);
    });
  },

  async AViolatedRequirementIsShadedAndTracedInItsSuite() {
    const requirements = [{id: "<i>R", text: MARKUP, while: "fault.echo", require: "abs(error.position) < 0.2"},
                          {id: "idle", while: "t < 0", require: "answered"}];
    hil("test", shipped("cart"), "--set", "estimator.gate=null", "--set", `requirements=${JSON.stringify(requirements)}`, "--out", "suite");
    await visit("requirement", "suite/cart/report.html", async (page, look) => {
      assert.match(await page.locator("tbody tr").first().innerText(), /FAIL\s+<i>R\s+<.script>[^]*Violated at 2\.\d+ s/);
      assert.equal(await page.locator("main img, main i").count(), 0);
      // Of the plot's width, the shares at which its middle row of pixels is red.
      const red = await plot(page, "<i>R: abs(error.position) < 0.2").locator("canvas").first().evaluate((canvas) => {
        const row = canvas.getContext("2d").getImageData(0, canvas.height >> 1, canvas.width, 1).data;
        return [...Array(canvas.width).keys()].filter((x) => row[4 * x] > 2 * row[4 * x + 1] && row[4 * x + 3] > 0).map((x) => x / canvas.width);
      });
      assert.ok(red.length > 50 && red[0] > 0.4 && red.at(-1) < 0.65, `${red[0]} to ${red.at(-1)}`);
      await look();
    });
    await visit("traced", "suite/report.html", async (page, look) => {
      assert.match(await page.locator("main").innerText(), /FAIL\s+<i>R\s+<.script>.*\s+cart\s+−0\.\d+[^]*INCONCLUSIVE\s+idle\s+none/);
      await look();
    });
  },

  async NamesAndConsoleTextStayText() {
    fs.writeFileSync(path.join(folder, "markup"), `${MARKUP}\n`);
    hil("run", shipped("cart"), "--set", `name=${JSON.stringify(MARKUP)}`, "--set", "duration_s=0.1", "--set", `faults.0.name="<i>echo"`,
        "--set", "faults.0.start_s=0.05", "--protocol", "text", "--out", "run",
        "--target", "exec:cat markup; while IFS=, read -r k rest; do echo $k,0,0; done");
    await visit("markup", "run/report.html", async (page) => {
      assert.ok((await page.locator("h1").textContent()).endsWith(MARKUP));
      assert.ok((await page.locator("pre").textContent()).endsWith(MARKUP));
      assert.equal(await page.locator("main img, main i").count(), 0);
    });
  },

  async EveryOtherKindOfRunHasAPage() {
    hil("run", shipped("boat"), "--out", "boat");
    hil("run", shipped("three-sensors-fault"), "--set", "duration_s=3", "--set", "deadline_us=3000", "--mode", "realtime", "--out", "late",
        "--set", `faults.1={"type":"link_delay","delay_s":0.004,"start_s":1.5,"end_s":1.8}`, "--set", `checks.0={"metric":"timing.misses.link","max":0}`);
    hil("run", shipped("cart"), "--target", "exec:true", "--out", "broken");
    for (const [name, text] of [["boat", "Error of heading"], ["late", "missed: "], ["broken", "ERROR"]]) {
      await visit(name, `${name}/report.html`, async (page, look) => {
        assert.ok((await page.locator("main").innerText()).includes(text), text);
        await look();
      });
    }
  },

  async TheTrackFromAboveFollowsTheZoom() {
    hil("run", shipped("flight"), "--set", "checks.0.max=0.01", "--out", "flight");
    await visit("flight", "flight/report.html", async (page, look) => {
      assert.match(await page.locator("main").innerText(), /Outages of the position fixes[^]*horizontal position, m/);
      const track = plot(page, "The track from above");
      // Of the pixels that have a colour, the estimate's are blue, the fixes' green and a fault's orange.
      const hues = () => track.evaluate((canvas) => {
        const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
        copy.drawImage(canvas, 0, 0);
        const pixels = copy.getImageData(0, 0, canvas.width, canvas.height).data;
        const counts = [0, 0, 0];
        for (let i = 0; i < pixels.length; i += 4) {
          const [least, most] = [Math.min, Math.max].map((pick) => pick(...pixels.subarray(i, i + 3)));
          if (most - least > 100) ++counts[pixels.subarray(i, i + 3).indexOf(most)];
        }
        return counts.map((count) => count > 100);
      });
      assert.deepEqual(await hues(), [true, true, true]);
      await look();
      await drag(page, plot(page, "east, in m"), 0.3, 0.5);
      assert.deepEqual(await hues(), [false, true, true]);
      await page.getByRole("link", {name: "horizontal_rmse"}).click();
      assert.match(await page.locator(".pointed-at").innerText(), /Error of (east|north)/);
    });
  },

  async SuitesSweepsSearchesAndDesignsHavePages() {
    hil("test", shipped("cart"), shipped("observer"), shipped("three-sensors"), "absent.json", "--set", "duration_s=2.5", "--out", "suite");
    hil("sweep", shipped("three-sensors"), "--set", "duration_s=1", "--set", "checks.0.max=0.25", "--seeds", "20", "--vary", "estimator.R.s2=0.16,0.32,0.64,1.28,2.56", "--out", "sweep");
    hil("search", shipped("cart"), "--vary", "faults.0.value=0:0.15", "--out", "search");
    hil("tune", shipped("three-sensors"), "--set", "duration_s=2", "--set", "checks.0.max=0.23", "--set", "estimator.R.s2=20", "--vary", "estimator.R.s2=0.01:100:log",
        "--vary", "estimator.P0.0.0=0.5:2", "--minimise", "accuracy.a1.rmse", "--budget", "30", "--out", "tune");
    hil("design", shipped("hinf-optimal"), "--plot", "hinf.html");
    hil("design", shipped("oscillator"), "--plot", "schedule.html");
    hil("allan", shipped("attitude/nominal"), "--plot", "allan.html");
    for (const [name, file, text] of [
      ["allan", "allan.html", /Allan deviation of axis 2, rad\/s[^]*"R_psd"/],
      ["suite", "suite/report.html", /ERROR\s+absent[^]*PASS/], ["sweep", "sweep/report.html", /INCONSISTENT[^]*--seed \d+/],
      ["search", "search/report.html", /It passes at faults.0.value/], ["hinf", "hinf.html", /Kalman, on the same model/],
      ["tune", "tune/report.html", /hardly matters[^]*other seeds[^]*best so far[^]*estimator.R.s2/],
      ["schedule", "schedule.html", /Gain schedule/],
    ]) {
      await visit(name, file, async (page, look) => {
        assert.match(await page.locator("main").innerText(), text);
        await look();
        if (name === "suite") assert.ok(fs.existsSync(new URL(await page.getByRole("link", {name: "observer"}).evaluate((link) => link.href))));
      });
    }
  },

  async AFaultInjectedFromTheLivePageIsInTheRecording() {
    await watch("live", [shipped("cart"), "--set", "duration_s=170", "--mode", "realtime"], async (page, run, look) => {
      await inject(page, {type: "bais"});
      await page.getByText(/Refused: type: .*bias/).waitFor();
      await page.getByLabel("Sensor").selectOption("encoder");
      await page.getByLabel("Type of fault").selectOption("stuck");
      await page.getByRole("button", {name: "Inject"}).click();
      await page.getByRole("button", {name: "Clear stuck_encoder"}).click();
      await page.getByRole("row", {name: /stuck_encoder over/}).waitFor();
      await plot(page, "Error of position").waitFor();
      await look();
      run.kill("SIGINT");
      await page.getByText("The run has ended").waitFor();
    });

    const {start_s: start, end_s: end} = JSON.parse(fs.readFileSync(path.join(folder, "run/scenario.json"))).faults[1];
    hil("export", "run", "--csv", "run.csv");
    const [names, ...rows] = fs.readFileSync(path.join(folder, "run.csv"), "utf8").trim().split("\n").map((line) => line.split(","));
    const readings = (from, to) => new Set(rows.filter(([t]) => t >= from && t < to).map((row) => row[names.indexOf("sensor.encoder.0")]));
    assert.equal(readings(start, end).size, 1);
    assert.equal(readings(end, end + 0.0095).size, 10);
  },
};

try {
  await tests[chosen]();
} finally {
  await browser.close();
  fs.rmSync(folder, {recursive: true});
}
