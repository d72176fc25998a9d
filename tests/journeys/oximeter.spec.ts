// The oximeter: the virtual one, a standard Bluetooth one, and pulse waves from files.
import { readFile } from "node:fs/promises";
import { ODD_NAME, banner, button, createAccount, declined, field, go, goToConnect, openSaved, save } from "./support/clinician";
import { inspect } from "./support/looks";
import { RATE_HZ, heart, open, upload } from "./support/recordings";
import { test } from "./support/sensor";
import { expect } from "./support/site";

const [SERVICE, CONTINUOUS, SPOT_CHECK] = ["1822", "2a5f", "2a5e"].map((short) => `0000${short}-0000-1000-8000-00805f9b34fb`);

const readout = (page, name) => page.getByRole("group", { name, exact: true }).last();
const tile = (page, name) => page.locator(".tile", { hasText: name });
const fact = (page, name) => page.locator(".facts > div", { hasText: name }).locator("dd");
const bell = (x, at, width) => Math.exp(-0.5 * ((x - at) / width) ** 2);

/** Twelve minutes at 60 bpm and 96 %, with two falls to 86 %. The second half is constricted. */
function night() {
  const rows = Array.from({ length: 720 * 50 }, (_, n) => {
    const t = n / 50;
    const [size, reflection] = t < 360 ? [0.03, 0.3] : [0.015, 0.55];
    const blood = size * (bell(t % 1, 0.2, 0.065) + reflection * bell(t % 1, 0.47, 0.1));
    const ratio = (110.3 - 96 + 10 * bell(t % 360, 200, 20)) / 25;
    return `${t},${Math.round(4e5 * Math.exp(-ratio * blood))},${Math.round(9e5 * Math.exp(-blood))}`;
  });
  return ["time_s,red,ir", ...rows];
}

async function choosePatient(page, name, action) {
  await field(page, "Family name").fill(name);
  await field(page, "Patient ID").fill("7");
  await button(page, action).click();
}

test("the virtual oximeter measures, says why it cannot, alarms, and records with its probe's calibration", async ({ page }) => {
  await page.goto("./");
  await button(page, "Demo: pulse oximeter").click();
  await button(page, "Bench").click();
  await field(page, "Speed of time").selectOption("60×");
  // By now, all that it shows was measured at that speed.
  await page.waitForTimeout(1500);
  await expect(readout(page, "SpO2")).toHaveText(/97 %Good signal/);
  await field(page, "Speed of time").selectOption("10×");
  await expect(readout(page, "Pulse rate")).toContainText("72 bpm");
  await field(page, "In the probe").uncheck();
  await expect(readout(page, "SpO2")).toHaveText(/– %No finger/);
  await field(page, "In the probe").check();
  await field(page, "Fault").selectOption("The red light is not connected");
  await expect(page.getByText("The red light is not connected. Try another probe")).toBeVisible();
  await field(page, "Fault").selectOption("None");
  await expect(readout(page, "SpO2")).toContainText("97 %");
  await field(page, "Perfusion").fill("0");
  await expect(readout(page, "Pulse rate")).toContainText("Low perfusion");
  await expect(page.getByRole("alert")).toContainText(/No beat|Signal lost/);
  await field(page, "Perfusion").fill("3");
  await field(page, "Saturation").fill("85");
  await expect(page.getByRole("alert")).toContainText("SpO2 under 90 %");
  await field(page, "Speed of time").selectOption("1×");
  await inspect(page, "oximeter-bench");
  await button(page, "Hide").click();
  await inspect(page, "oximeter-live");

  await go(page, "Probe");
  await expect(page.getByRole("alert")).toContainText("SpO2 under 90 %");
  await field(page, "Probe's name").fill("Ear clip");
  await field(page, "A").fill("113.3");
  await button(page, "Use this probe").click();
  await expect(fact(page, "Calibration")).toHaveText("SpO2 = 113.3 − 25 R (Ear clip)");
  await field(page, "A").fill("100");
  await button(page, "Use this probe").click();
  await expect(page.getByText("A probe called Ear clip is known already")).toBeVisible();
  await expect(fact(page, "Calibration")).toContainText("113.3");
  await inspect(page, "oximeter-probe");
  await go(page, "Live");
  await page.setViewportSize({ width: 1280, height: 800 });
  await button(page, "Record").click();
  await button(page, "Start recording").dblclick();
  await expect(button(page, "Stop")).toBeVisible();
  const { height } = await banner(page).boundingBox();
  for (const part of [readout(page, "SpO2"), page.getByRole("alert")]) expect((await part.boundingBox()).y).toBeGreaterThan(height);
  await expect(button(banner(page), "Alarm")).toBeVisible();
  await inspect(page, "oximeter-recording");
  await button(page, "Bench").click();
  await field(page, "Speed of time").selectOption("10×");
  await expect(page.locator(".recorder")).toContainText(/: ([2-5]\d s|\d+ min.*) saved/);
  await expect(readout(page, "SpO2")).toContainText("88 %");
  await button(page, "Stop").click();
  await button(page, "Review").click();
  await expect(tile(page, "Mean SpO2")).toContainText("88 %");
  await expect(fact(page, "Calibration")).toContainText("Ear clip");
  await expect(banner(page)).toContainText("Simulated patient");
});

test("a night of red and infrared is summed up, played, compared, reported and kept in part", async ({ page }) => {
  const rows = night();
  await createAccount(page);
  await open(page, [upload("night.csv", rows.join("\n"))]);
  await expect(tile(page, "Mean pulse rate")).toContainText("60 bpm");
  await expect(tile(page, "Time below 90 %")).toContainText(/1 min (1[6-9]|2\d) s/);
  await expect(tile(page, "Desaturations")).toContainText(/10\.\d an hour/);
  await inspect(page, "oximetry-summary");
  await page.getByRole("button", { name: "96 to 86 %" }).first().click();
  await field(page, "Position").fill("196");
  await expect(readout(page, "SpO2")).toContainText("86 %");
  await inspect(page, "oximetry-wave");
  await button(page, "Play").click();
  await expect.poll(async () => Number(await field(page, "Position").inputValue())).toBeGreaterThan(196);

  await go(page, "Shape");
  await field(page, "Length").selectOption("1 min");
  await expect(fact(page, "Reflection index")).toHaveText("30 %");
  await expect(page.getByRole("img", { name: "The averaged beat" })).toContainText("Notch");
  await inspect(page, "oximetry-shape");
  await go(page, "Compare");
  await expect(page.getByText(/Towards constriction: amplitude -(49|50) %/)).toBeVisible();
  await inspect(page, "oximetry-compare");
  await go(page, "Report");
  await field(page, "Conclusion").fill("Two desaturations.");
  await expect(fact(page, "Mean SpO2")).toContainText("(86 to 96 %)");
  await inspect(page, "oximetry-report");
  expect(await declined(page, "End visit")).toContain("Your edits");

  await go(page, "Save");
  await expect(field(page, "Length").locator(":checked")).toHaveText("All of it");
  await field(page, "Length").selectOption("1 min");
  await field(page, "Start").fill("400");
  const exported = (await readFile((await save(page, "Save file")).path, "utf8")).trim().split(/\r?\n/);
  const values = (row) => row.split(",").slice(1).join();
  expect(exported.map(values)).toEqual([rows[0], ...rows.slice(1 + 400 * 50, 1 + 460 * 50)].map(values));
  await field(page, "When the recording began").fill("2026-12-20T23:00");
  await choosePatient(page, ODD_NAME, "Save with this patient");
  await expect(page.getByText("1 min saved with")).toBeVisible();
  await inspect(page, "oximetry-save");
  // The file may next be saved with someone else, so this must not reach the first patient.
  await go(page, "Report");
  await field(page, "Conclusion").fill("About someone else.");
  page.once("dialog", (dialog) => dialog.accept());
  await openSaved(page, ODD_NAME, "Oximetry from night.csv");
  await expect(fact(page, "Start")).toHaveText("20 Dec 2026, 23:06:40");
  await go(page, "Report");
  await expect(field(page, "Conclusion")).toHaveValue("Two desaturations.");

  // Another recording of the same patient can be the baseline.
  await open(page, [upload("evening.csv", rows.slice(0, 3001).join("\n"))]);
  await expect(banner(page)).toContainText("evening.csv");
  await go(page, "Save");
  await field(page, "Patient").selectOption({ index: 1 });
  await field(page, "When the recording began").fill("2026-12-20T21:00");
  await button(page, "Save with this patient").click();
  await button(page, "Review").click();
  await expect(banner(page)).toContainText(ODD_NAME);
  await go(page, "Compare");
  await field(page, "Recording").selectOption({ index: 1 });
  await expect(page.getByText("Towards dilation")).toBeVisible();
});

test("a file with an ECG and a pleth offers both, and the pleth gives an arrival time and no SpO2", async ({ page }) => {
  const rows = Array.from(heart(40), (uv, n) => `${n / RATE_HZ},${uv / 1000},${bell((n / RATE_HZ + 0.5) % 1, 0.38, 0.065).toFixed(4)}`);
  const file = [upload("bed.csv", ["time_s,II (mV),PLETH", ...rows].join("\n"))];
  await page.goto("./");
  await open(page, file);
  await page.getByRole("button", { name: "The pulse wave" }).click();
  await expect(tile(page, "Mean SpO2")).toContainText("One channel only");
  await go(page, "Shape");
  await expect(fact(page, "Pulse arrival time")).toHaveText(/2[45]\d ms/);
  await open(page, file);
  await page.getByRole("button", { name: "The ECG" }).click();
  await expect(tile(page, "Mean rate")).toContainText("60 bpm");
});

test("a standard Bluetooth oximeter's numbers are shown and recorded, unless it doubts them", async ({ page, sensor }) => {
  await createAccount(page);
  await sensor.plugIn("Finger clip", { [SERVICE]: { [CONTINUOUS]: { notify: true }, [SPOT_CHECK]: { indicate: true } } });
  await goToConnect(page);
  await sensor.choose(page, "Look for an oximeter");
  const sendUntil = (packet, locator, text) =>
    expect(async () => {
      await sensor.notify(CONTINUOUS, packet);
      await expect(locator).toContainText(text, { timeout: 500 });
    }).toPass();
  await sendUntil([0x04, 96, 0, 64, 0, 0, 0x80], readout(page, "SpO2"), "– %Not reported");
  await sensor.notify(SPOT_CHECK, [0, 93, 0, 81, 0]);
  await expect(page.locator(".card", { hasText: "Spot check at" })).toContainText("93 %");
  await button(page, "Record").click();
  await choosePatient(page, "Rosa", "Start recording");
  await sendUntil([0x10, 96, 0, 64, 0, 25, 0xf0], page.locator(".recorder"), /: ([3-9]|\d\d) s saved/);
  await button(page, "Stop").click();
  await expect(readout(page, "SpO2")).toContainText("– %Signal interrupted");
  await button(page, "Review").click();
  await expect(tile(page, "Mean SpO2")).toContainText("96 %");
  await expect(tile(page, "Mean perfusion index")).toContainText("2.5 %");
});
