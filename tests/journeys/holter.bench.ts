// A day of three channels at 200 Hz in a .holter file: the time until all of it can be looked at.
import { execFileSync } from "node:child_process";
import { statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { banner, createAccount, go, openSaved, signIn } from "./support/clinician";
import { RATE_HZ, heart, open, wfdb } from "./support/recordings";
import { TARGET, expect, test } from "./support/site";

const LEADS = ["II", "V1", "V5"];
const DAY_S = 86_400;
const RUNS = 3;

/** Gives each lead noise of its own. Equal leads would predict each other, and cost nothing. */
function writeDay(info) {
  const [header, signals] = wfdb("day", heart(DAY_S), LEADS);
  const samples = new Int16Array(signals.buffer.buffer, signals.buffer.byteOffset, signals.buffer.length / 2);
  for (let n = 0, noise = 7; n < samples.length; n++) {
    noise = (Math.imul(noise, 22695477) + 1) | 0;
    samples[n] += noise >> 28;
  }
  for (const { name, buffer } of [header, signals]) writeFileSync(info.outputPath(name), buffer);
  const file = info.outputPath("day.holter");
  execFileSync(path.join(TARGET, "release/latido"), ["convert", info.outputPath("day.hea"), file]);
  return file;
}

test("decoding 24 h", async ({ page }, info) => {
  const [file, times] = [writeDay(info), []];
  for (let run = 0; run < RUNS; run++) {
    await page.goto("./");
    await page.getByRole("heading", { level: 1 }).waitFor();
    const timing = page.evaluate(async () => {
      const began = await new Promise((chosen) => addEventListener("change", () => chosen(performance.now()), true));
      while (!document.querySelector(".whose-file")) await new Promise((later) => setTimeout(later, 10));
      return performance.now() - began;
    });
    await open(page, [file]);
    times.push(await timing);
    await expect(page.locator(".whose-file")).toContainText(/24 h|1 d/);
    await page.goto("about:blank");
  }
  const { size } = statSync(file);
  console.log(`${(size / 1e6).toFixed(1)} MB, ${((8 * size) / (DAY_S * RATE_HZ * LEADS.length)).toFixed(2)} bits a sample`);
  console.log(`from choosing the file until every sample is in the page: ${times.map((ms) => ms.toFixed(0)).join(", ")} ms`);
});

test("a week from the virtual recorder is analysed, saved and opened again", async ({ page }) => {
  test.skip(!process.env.LATIDO_KEEP, "see docs/use/holter.md");
  test.setTimeout(900_000);
  const timed = async (what, act, locator) => {
    const began = Date.now();
    await act();
    await locator.waitFor({ timeout: 400_000 });
    console.log(`${what}: ${((Date.now() - began) / 1000).toFixed(0)} s`);
  };
  const rate = page.locator(".tile", { hasText: "Mean rate" });
  await createAccount(page);
  await timed("opened", () => open(page, [process.env.LATIDO_KEEP]), page.locator(".whose-file"));
  await timed("analysed", () => {}, rate);
  await timed("saved", () => {}, page.getByText("Saved with Ana"));
  const summary = await rate.innerText();
  await page.reload();
  await signIn(page);
  await timed("opened again", () => openSaved(page, "Ana", ".holter"), rate);
  expect(await rate.innerText()).toBe(summary);
  await expect(banner(page)).toContainText(/7 d|168 h/);
  for (const name of ["ECG", "Statistics", "Report"]) await timed(name, () => go(page, name), page.getByRole("heading", { name, level: 1 }));
});
