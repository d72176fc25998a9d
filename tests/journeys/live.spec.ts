// The live view: from a strap on Chrome's emulated adapter, a plain Heart Rate sensor, and the monitor.
import { readFile } from "node:fs/promises";
import { ODD_NAME, banner, button, createAccount, declined, field, go, goHome, goToConnect, measure, openDemo, openSaved, save, signIn, submitSignIn } from "./support/clinician";
import { fillStorage } from "./support/database";
import { inspect } from "./support/looks";
import { heart } from "./support/recordings";
import { test } from "./support/sensor";
import { expect } from "./support/site";
import { FRAME, HEART_RATE, MEASUREMENT, START, STOP, Strap, TRUE_HZ, keepAlive, setClock, stopClock } from "./support/strap";

const panel = (page) => page.getByRole("region", { name: "Live view" });
const rate = (page) => page.locator(".live-rate strong");
const seen = (page, name) => page.evaluate((name) => window.seen[name], name);

/** Counts the tones of each pitch, and the wake locks that are held. */
function spy() {
  window.seen = { locks: 0 };
  const { start } = OscillatorNode.prototype;
  OscillatorNode.prototype.start = function (when) {
    window.seen[this.frequency.value] = (window.seen[this.frequency.value] ?? 0) + 1;
    start.call(this, when);
  };
  navigator.wakeLock.request = async () => (window.seen.locks++, { release: async () => void window.seen.locks-- });
}

async function record(page, name) {
  await button(page, "Record").click();
  await field(page, "Family name").fill(name);
  await field(page, "Patient ID").fill("7");
  await button(page, "Start recording").click();
  await expect(banner(page)).toContainText(name);
}

test("a strap at 30 bpm is a good signal that alarms, can be measured, and is stopped on leaving", async ({ page, sensor }) => {
  await page.addInitScript(spy);
  await stopClock(page);
  await createAccount(page);
  const strap = new Strap(sensor, page, heart(2, [1]));
  await strap.connect();
  await field(page, "Mains notch").selectOption("50 Hz");
  await button(page, "Beep").click();
  await strap.send(40);
  strap.lose(2);
  await strap.send(9);
  await strap.send(6);
  await expect(rate(page)).toHaveText("30");
  await expect(panel(page).getByRole("status")).toHaveText("Good signal");
  await expect(page.getByRole("alert")).toContainText("Rate under 40 bpm");
  expect([await seen(page, "locks"), (await seen(page, 880)) > 0]).toEqual([1, true]);
  await inspect(page, "live-strap");

  await goHome(page);
  await strap.send(5);
  await expect.poll(() => seen(page, 660)).toBeGreaterThan(0);
  await page.getByRole("link", { name: "Show the live view" }).click();
  await button(page, "Silence for 2 min").click();
  await expect(button(page, "Silenced")).toBeVisible();
  await field(page, "Alarm under").selectOption("Off");
  await expect(page.getByRole("alert")).toHaveCount(0);

  await button(page, "Freeze").click();
  expect(await measure(page, 2000)).toContain("2000 ms · 30 bpm");
  await inspect(page, "live-frozen");
  await button(page, "End visit").click();
  await expect.poll(() => sensor.writes).toEqual([START, STOP]);
  expect(await seen(page, "locks")).toBe(0);
});

test("a recording keeps every sample through a loss, a clock's jump, a dropped link and a closed tab", async ({ page, context, sensor }) => {
  await stopClock(page);
  await createAccount(page);
  const strap = new Strap(sensor, page, heart(1));
  await strap.connect();
  await record(page, ODD_NAME);
  await strap.send(30);
  strap.lose(3);
  await strap.send(20);
  strap.epochS -= 3600;
  await strap.send(1);
  await strap.send(9);

  sensor.answers = false;
  await sensor.drop();
  await expect(banner(page).getByRole("status")).toHaveText("Reconnecting…");
  await setClock(page, 45);
  await expect(page.getByRole("alert")).toContainText("Signal lost");
  await expect(rate(page)).toHaveText("–");
  sensor.answers = true;
  await expect(banner(page).getByRole("status")).toHaveText("Connected");
  strap.lose(20);
  await strap.send(1);
  await strap.send(22);
  await expect(panel(page)).toContainText("1 min saved");
  await page.close();

  const again = await context.newPage();
  await again.goto("./");
  await signIn(again);
  await openSaved(again, ODD_NAME, "Live ECG from Polar H10");
  await expect(banner(again)).toContainText(ODD_NAME);
  await expect(banner(again)).toContainText("21 Dec 2026, 14:00");
  await expect(again.locator(".tile", { hasText: "Mean rate" })).toContainText("60 bpm");
  await expect(again.locator(".finding", { hasText: "Pause" })).toHaveCount(0);
  await go(again, "Report");
  await field(again, "Format").selectOption({ label: "CSV" });
  const rows = (await readFile((await save(again, "Save file")).path, "utf8")).trim().split("\n").slice(1).map((row) => row.split(","));
  const isLost = (frame) => (frame >= 30 && frame < 33) || (frame >= 63 && frame < 83);
  const sent = Array.from({ length: 106 * FRAME }, (_, n) => (isLost(Math.floor(n / FRAME)) ? "" : String(strap.microvolts(n) / 1000)));
  expect(rows.map(([, millivolts]) => millivolts)).toEqual(sent);
  expect(rows[10 * TRUE_HZ][0]).toBe("10");
  await openSaved(again, ODD_NAME, "Polar H10");
  await expect(again.locator(".tile", { hasText: "Mean rate" })).toContainText("60 bpm");
});

test("a full disk is reported and loses nothing, and a recording holds off the lock, even with no signal", async ({ page, sensor }) => {
  await stopClock(page);
  await createAccount(page);
  const strap = new Strap(sensor, page, heart(1));
  await strap.connect();
  await record(page, "Bo Li");
  await fillStorage(page, true);
  await strap.send(526);
  await goHome(page);
  await expect(page.getByRole("alert")).toContainText("storage is full");
  for (const action of ["End visit", "Lock"]) expect(await declined(page, action)).toContain("not saved yet");
  await page.goBack();
  await fillStorage(page, false);
  await expect(panel(page)).toContainText("4 min 59 s saved");
  await strap.send(526);
  await strap.send(106);
  // Sixteen minutes out of range.
  for (const minute of [19, 27]) {
    await setClock(page, 60 * minute);
    await page.waitForTimeout(5500);
  }
  await expect(panel(page)).toContainText("Recording for Bo Li");
  await expect(banner(page).getByRole("img", { name: "A recording is running" })).toBeVisible();
  await goHome(page);
  for (const action of ["End visit", "Lock", page.locator(".patient-row")]) expect(await declined(page, action)).toContain("A recording is running");
  await go(page, "Live");
  await expect(panel(page)).toContainText("Recording for Bo Li");
  page.once("dialog", (dialog) => dialog.accept());
  await button(page, "Lock").click();
  await submitSignIn(page);
  await page.locator(".patient-row").click();
  await expect(page.locator(".moment")).toContainText("11 min · not yet reviewed");
});

test("a Heart Rate sensor shows and records its rate and intervals, but no rate off the skin", async ({ page, sensor }) => {
  await stopClock(page);
  await createAccount(page);
  await sensor.plugIn("Wrist <b>", HEART_RATE);
  await goToConnect(page);
  await sensor.choose(page, "Look for a heart sensor", "cancel");
  await expect(page.getByText("No sensor was chosen")).toBeVisible();
  await sensor.choose(page, "Look for a heart sensor");
  await keepAlive(page);
  await record(page, "Bo Li");
  for (const [second, bytes] of [[0, [0x16, 60, 0, 4]], [1, [0x16, 64, 0, 3, 0, 2]], [1, [0x17]], [9, [0x16, 72, 0, 4]]]) {
    await setClock(page, second);
    await sensor.notify(MEASUREMENT, bytes);
  }
  await expect(rate(page)).toHaveText("72");
  await expect(panel(page)).toContainText("1000 ms · 750 ms · 500 ms · gap · 1000 ms");
  await inspect(page, "live-rate");
  await button(page, "Stop").click();
  await sensor.notify(MEASUREMENT, [0x04, 72]);
  await expect(panel(page)).toContainText("No contact");
  await expect(rate(page)).toHaveText("–");
  const rows = (await readFile((await save(page, "Export CSV")).path, "utf8")).split("\n");
  expect(rows.map((row) => row.split(",").slice(1).join())).toEqual(["rate_bpm,rr_ms", "60,1000.0", "64,750.0", "64,500.0", ",", "72,1000.0", ""]);

  await goHome(page);
  await page.locator(".patient-row").click();
  await inspect(page, "timeline-intervals");
  page.once("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Delete Rate and intervals" }).click();
  await expect(page.getByText("Nothing is saved for this patient yet.")).toBeVisible();
  await button(page, "End visit").click();
  await new Strap(sensor, page, heart(1)).connect(10);
  await expect(page.getByText("packets are too small for the strap's ECG")).toBeVisible();
  await sensor.notify(MEASUREMENT, [0, 55]);
  await expect(rate(page)).toHaveText("55");
});

test("the monitor's live signal is recorded to its own patient, while other pages show", async ({ page }) => {
  await openDemo(page);
  const name = await banner(page).locator("bdi").innerText();
  await go(page, "Live");
  await expect(rate(page)).toHaveText(/^\d+$/);
  await button(page, "Record").click();
  await expect(panel(page)).toContainText(`Recording for ${name}`);
  await go(page, "Overview");
  await go(page, "Live");
  await inspect(page, "live-monitor");
  await expect(panel(page)).toContainText(/([2-9]|\d\d) s saved/);
  await button(page, "Stop").click();
  await button(page, "Review").click();
  await expect(page.getByRole("heading", { name: "Summary" })).toBeVisible();
  await expect(banner(page)).toContainText(`${name}Demo`);
});

test("an empty recording says so, and a lost signal alarms while the page's timers stand still", async ({ page, sensor }) => {
  await page.addInitScript(() => {
    for (const name of ["setTimeout", "setInterval"]) {
      const original = window[name];
      window[name] = (work, ms) => original(() => window.isThrottled || work(), ms);
    }
  });
  await stopClock(page);
  await createAccount(page);
  const strap = new Strap(sensor, page, heart(1));
  await strap.connect();
  await record(page, "Bo Li");
  await button(page, "Stop").click();
  await expect(panel(page)).toContainText("No signal arrived, so nothing was saved");

  await strap.send(30);
  await expect(rate(page)).toHaveText("60");
  await page.evaluate(() => (window.isThrottled = true));
  await setClock(page, 25);
  await expect(rate(page)).toHaveText("–");
  await setClock(page, 29);
  await expect(page.getByRole("alert")).toContainText("Signal lost");
});

test("a strap whose pairing fails gives its rate", async ({ page, sensor }) => {
  await createAccount(page);
  // The emulated adapter cannot fail a pairing, so this is the exception of Chromium's source.
  await page.evaluate(() => {
    const { prototype } = window.BluetoothRemoteGATTCharacteristic;
    const { startNotifications } = prototype;
    prototype.startNotifications = function () {
      return this.uuid.startsWith("fb005c") ? Promise.reject(new DOMException("GATT Error: Not paired.", "NetworkError")) : startNotifications.call(this);
    };
  });
  await new Strap(sensor, page, heart(1)).connect();
  await expect(page.getByText("only once it is paired")).toBeVisible();
  await sensor.notify(MEASUREMENT, [0, 55]);
  await expect(rate(page)).toHaveText("55");
});
