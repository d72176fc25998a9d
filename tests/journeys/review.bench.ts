// A day of three leads at 200 Hz: the time to its first strip and to its analysis, the memory, and
// the cost of a frame at every scale. The peers are the command line and uPlot, on the same files.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { button, go } from "./support/clinician";
import { RATE_HZ, heart, open, tapAt, wfdb } from "./support/recordings";
import { TARGET, expect, test } from "./support/site";

const LEADS = ["II", "V1", "V5"];
const DAY_S = 86_400;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function write(info, seconds) {
  return wfdb("day", heart(seconds), LEADS).map(({ name, buffer }) => {
    writeFileSync(info.outputPath(name), buffer);
    return info.outputPath(name);
  });
}

/** In MB, from Linux: the resident size of the renderers, which hold the page and its worker. */
async function resident(browser, field) {
  if (process.platform !== "linux") return NaN;
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const kilobytes = ({ id }) => Number(readFileSync(`/proc/${id}/status`, "utf8").match(`${field}:\\s*(\\d+)`)[1]);
  return (processInfo.filter(({ type }) => type === "renderer").reduce((sum, each) => sum + kilobytes(each), 0) * 1024) / 1e6;
}

test("the rest of the app, which opening a file loads too", async ({ page, browser }) => {
  await page.goto("./");
  await page.getByRole("heading", { level: 1 }).waitFor();
  const idleMb = await resident(browser, "VmRSS");
  await page.getByRole("link", { name: "Sign in" }).first().click();
  await button(page, "Create account").waitFor();
  console.log(`memory +${((await resident(browser, "VmRSS")) - idleMb).toFixed(0)} MB`);
});

for (const seconds of [DAY_S / 10, DAY_S]) {
  test(`opening ${seconds / 3600} h`, async ({ page, browser }, info) => {
    const files = write(info, seconds);
    await page.goto("./");
    await page.getByRole("heading", { level: 1 }).waitFor();
    const idleMb = await resident(browser, "VmRSS");
    const timing = page.evaluate(async () => {
      let longest = 0;
      new PerformanceObserver((tasks) => tasks.getEntries().forEach(({ duration }) => (longest = Math.max(longest, duration))))
        .observe({ type: "longtask" });
      const began = await new Promise((chosen) => addEventListener("change", () => chosen(performance.now()), true));
      const shown = async (selector) => {
        while (!document.querySelector(selector)) await new Promise((later) => setTimeout(later, 10));
        return performance.now() - began;
      };
      return { strip: await shown(".strip-paper[data-start-s], .figures"), whole: await shown(".whose-file"), summary: await shown(".figures"), longest };
    });
    await open(page, files);
    const { strip, whole, summary, longest } = await timing;
    const addedMb = (await resident(browser, "VmHWM")) - idleMb;
    await expect(page.locator(".figures")).toContainText("60 bpm");

    const began = performance.now();
    execFileSync(path.join(TARGET, "release/latido"), ["analyze", files[0], "--threads", "1"], { stdio: "ignore" });
    const command = performance.now() - began;
    const samplesMb = (seconds * RATE_HZ * LEADS.length * 2) / 1e6;
    console.log(`first strip ${strip.toFixed(0)} ms; all of it ${whole.toFixed(0)} ms; longest task of the page ${longest} ms`);
    console.log(`summary ${summary.toFixed(0)} ms; command line on one thread ${command.toFixed(0)} ms; ratio ${(summary / command).toFixed(1)}`);
    console.log(`peak memory +${addedMb.toFixed(0)} MB, ${(addedMb / samplesMb).toFixed(1)} times the samples at 16 bits`);
  });
}

/** The costs of the frames that `events` cause on the paper, rasterising included. */
const frames = (paper, events) =>
  paper.evaluate(async (paper, events) => {
    document.documentElement.setAttribute("data-measure-frames", "");
    performance.clearMeasures();
    const { x, y, width } = paper.getBoundingClientRect();
    for (const event of events) {
      paper.dispatchEvent(new WheelEvent("wheel", { clientX: x + width / 2, clientY: y + 60, bubbles: true, cancelable: true, ...event }));
      await new Promise(requestAnimationFrame);
    }
    return performance.getEntriesByName("ecg-frame").map(({ duration }) => duration);
  }, events);

/** uPlot's cost of a frame for each of `spansS`, with fixed y scales, which spares it a search. */
async function uPlotFrames(page, file, size, spansS) {
  await page.setContent('<input type="file">');
  await page.locator("input").setInputFiles(file);
  await page.addScriptTag({ path: path.join(import.meta.dirname, "node_modules/uplot/dist/uPlot.iife.min.js") });
  return page.evaluate(async ({ size, spansS, rateHz, leads }) => {
    const samples = new Int16Array(await document.querySelector("input").files[0].arrayBuffer());
    const times = new Float64Array(samples.length / leads).map((_, n) => n / rateHz);
    const series = Array.from({ length: leads }, (_, lead) => new Int16Array(times.length).map((_, n) => samples[n * leads + lead] - 2500 * lead));
    const scales = { x: { time: false }, y: { auto: false, range: [-6000, 2000] } };
    const lines = series.map(() => ({ stroke: "black", points: { show: false } }));
    const plot = new uPlot({ ...size, scales, legend: { show: false }, series: [{}, ...lines] }, [times, ...series], document.body);
    const costs = [];
    for (const spanS of spansS) {
      costs.push([]);
      for (let frame = 0; frame < (spanS < 3600 ? 21 : 5); frame++) {
        await new Promise(requestAnimationFrame);
        const [began, min] = [performance.now(), (spanS * (1 + (frame % 2))) / 100];
        plot.batch(() => plot.setScale("x", { min, max: min + spanS }));
        plot.ctx.getImageData(0, 0, 1, 1);
        costs.at(-1).push(performance.now() - began);
      }
    }
    return costs;
  }, { size, spansS, rateHz: RATE_HZ, leads: LEADS.length });
}

test("panning and zooming 24 h, beside uPlot", async ({ page, context }, info) => {
  const files = write(info, DAY_S);
  await page.goto("./");
  await open(page, files);
  await page.locator(".figures").waitFor({ timeout: 120_000 });
  await go(page, "ECG");
  const paper = page.locator(".strip-paper[data-start-s]");
  await tapAt(page, 2.5);
  const edits = [];
  for (const key of "vsvsvsv") {
    edits.push(await paper.evaluate(async (paper, key) => {
      const began = performance.now();
      paper.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
      await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
      return performance.now() - began;
    }, key));
  }
  await expect(page.getByText("Ventricular beat at 14:00:02")).toBeVisible();
  console.log(`relabelling a beat, until the statistics and the strip have followed: ${median(edits).toFixed(0)} ms`);

  const alternating = (a, b) => Array.from({ length: 20 }, (_, n) => (n % 2 ? b : a));
  const scales = [];
  for (;;) {
    const spanS = await paper.evaluate(({ dataset }) => dataset.rowS * dataset.rows);
    const pan = await frames(paper, alternating({ deltaX: 12 }, { deltaX: -12 }));
    // Every second frame is back at this scale.
    const zoom = await frames(paper, alternating({ ctrlKey: true, deltaY: -100 }, { ctrlKey: true, deltaY: 100 }));
    scales.push({ spanS, pan: median(pan), zoom: median(zoom.filter((_, n) => n % 2)) });
    if (spanS >= DAY_S) break;
    await button(page, "Zoom out").click();
  }
  const { width, height } = await paper.boundingBox();
  const peer = await uPlotFrames(await context.newPage(), files[1], { width, height }, scales.map(({ spanS }) => spanS));
  const ms = (value) => (value === undefined ? "all in view" : Number(value.toFixed(1)));
  console.table(scales.map(({ spanS, pan, zoom }, n) => ({ "s in view": Math.round(spanS), "pan, ms": ms(pan), "zoom, ms": ms(zoom), "uPlot, ms": ms(median(peer[n])) })));
});
