// Opens hil's pages in headless Chromium. Arguments: the hil program, and the name of one test.
// With HIL_SCREENSHOTS set to a folder, each page is saved there in light and dark, wide and narrow.
import assert from "node:assert/strict";
import {execFileSync, spawn, spawnSync} from "node:child_process";
import {once} from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import {fileURLToPath, pathToFileURL} from "node:url";
import {chromium} from "playwright-core";

const [program, chosen] = process.argv.slice(2);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "hil-pages-"));
const shipped = (name) => fileURLToPath(new URL(`../../../scenarios/${name}.json`, import.meta.url));
const hil = (...words) => spawnSync(program, words, {cwd: folder, encoding: "utf8"});
const MARKUP = `</script><img src=x onerror="document.title='run'"><!--`;

const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], {encoding: "utf8"}).trim(),
  args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
});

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

const tests = {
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
    const run = spawn(program, ["run", shipped("cart"), "--set", "duration_s=170", "--mode", "realtime", "--live", "--out", "run"], {cwd: folder});
    const ended = once(run, "exit");
    try {
      const [address] = String(await once(run.stdout, "data")).match(/http:\S+/);
      await visit("live", address, async (page, look) => {
        await page.getByLabel("The fault, as in a scenario").fill(`{"type": "bais"}`);
        await page.getByRole("button", {name: "Inject"}).click();
        await page.getByText(/Refused: .*bias/).waitFor();
        await page.getByLabel("Sensor").selectOption("encoder");
        await page.getByLabel("Type of fault").selectOption("stuck");
        await page.getByRole("button", {name: "Inject"}).click();
        await page.getByRole("button", {name: "Clear stuck_encoder"}).click();
        await page.getByRole("row", {name: /stuck_encoder over/}).waitFor();
        await plot(page, "Error of position").waitFor();
        await look();
        run.kill("SIGINT");
        await page.getByText("ENDED", {exact: false}).first().waitFor();
      }, (url) => url.startsWith(address));
    } finally {
      run.kill("SIGINT");
      await ended;
    }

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
