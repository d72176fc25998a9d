// The handheld: a virtual one, and the real firmware behind Bluetooth and behind a serial port.
import { readFile } from "node:fs/promises";
import { banner, button, createAccount, declined, field, go, goToConnect, save } from "./support/clinician";
import { inspect } from "./support/looks";
import { test } from "./support/port";
import { expect } from "./support/site";

test.use({ instrument: "handheld" });

const fact = (page, name) => page.getByRole("main").locator(".facts > div", { has: page.getByText(name, { exact: true }) }).locator("dd");
const link = (page) => banner(page).getByRole("status");
const rate = (page) => page.locator(".live-rate strong");

/** How many of the handheld's pixels in `area` are brightest in red (0) or in green (1). */
const pixels = (page, area, colour) =>
  page.locator(".handheld canvas").evaluate((canvas, [area, colour]) => {
    const { data } = canvas.getContext("2d").getImageData(...area);
    return data.filter((value, at) => at % 4 === colour && value > 220 && data[at + 1 - 2 * colour] < 130).length;
  }, [area, colour]);
const [PLOT, RECORDING_NOTE] = [[20, 61, 299, 150], [136, 43, 172, 15]];

async function press(page, ...keys) {
  for (const key of keys) await button(page, key).click();
}

async function openDemo(page) {
  await page.goto("./");
  await button(page, "Demo: handheld ECG").click();
  await expect(link(page)).toHaveText("Connected");
}

async function onBench(page, work) {
  await button(page, "Bench").click();
  await work(page.getByRole("complementary", { name: "Bench" }));
  await button(page, "Hide").click();
}

test("its own buttons record to its card, and the recording is saved and reviewed", async ({ page }) => {
  await openDemo(page);
  await expect.poll(() => pixels(page, PLOT, 1)).toBeGreaterThan(500);
  expect(await pixels(page, RECORDING_NOTE, 0)).toBe(0);
  await press(page, "Enter");
  await expect.poll(() => pixels(page, RECORDING_NOTE, 0)).toBeGreaterThan(100);
  await expect(rate(page)).toHaveText(/^(6[89]|7\d)$/);
  await expect.poll(() => page.locator(".handheld-light.lit").count(), { intervals: [10] }).toBe(1);
  await inspect(page, "handheld-live");

  await go(page, "Device");
  await onBench(page, async (bench) => {
    await field(bench, "Speed of time").selectOption("10×");
    await expect(page.getByText(/Making recording 1: ([2-5]\d s|\d+ min)/)).toBeVisible();
    await field(bench, "Speed of time").selectOption("1×");
  });
  await button(page, "Stop recording").click();
  const file = await save(page, "Save recording 1");
  expect(file.name).toMatch(/^SIM-\d+-00001\.holter$/);
  expect((await readFile(file.path)).length).toBeGreaterThan(4000);
  await inspect(page, "handheld-device");
  await go(page, "Live");
  await button(page, "Record").click();
  await button(page, "Start recording").click();
  await go(page, "Device");
  expect(await declined(page, "Review recording 1")).toContain("A recording is running");
  await button(page, "Stop").click();
  await go(page, "Device");
  await button(page, "Review recording 1").click();
  await expect(page.getByRole("main")).toContainText(/7[0-4] bpm/);
});

test("faults are named, settings are read back, and the app waits while it is off", async ({ page }) => {
  await openDemo(page);
  await press(page, "Scroll", "Scroll", "Scroll", "Enter");
  await expect(page.getByText("is not sending its ECG")).toBeVisible();
  await press(page, "Enter", "Scroll", "Enter", "Scroll", "Scroll", "Enter");
  await expect(link(page)).not.toHaveText("Connected");
  await button(page, "On").click();
  await expect(link(page)).toHaveText("Connected");

  await go(page, "Device");
  await field(page, "Mains notch").selectOption("60 Hz");
  await field(page, "Battery, mAh").fill("2000");
  await go(page, "Live");
  expect(await declined(page, "End visit")).toContain("not been programmed");
  await go(page, "Device");
  await button(page, "Program").click();
  await expect(page.getByText("The handheld holds: notch 60 Hz, 2000 mAh, 20 mΩ.")).toBeVisible();
  await onBench(page, async (bench) => {
    await field(bench, "Card in").uncheck();
    await field(bench, "Battery").selectOption("Low");
    await button(bench, "Restart with the date lost").click();
  });
  await expect(page.getByRole("alert").filter({ hasText: "battery is low" })).toBeVisible();
  await expect(fact(page, "Clock")).toHaveText("Not set");
  await button(page, "Set the clock").click();
  await expect(fact(page, "Clock")).toHaveText(/^\d+ \w+ 20\d\d, \d\d:\d\d$/);
  await button(page, "Record to the card").click();
  await expect(page.getByRole("alert").filter({ hasText: "has no card" })).toBeVisible();
  await onBench(page, (bench) => field(bench, "Card in").check());
  await button(page, "List again").click();
  await expect(page.getByText("The card holds no recordings.")).toBeVisible();
  await expect(page.getByText("has no card")).toHaveCount(0);
  await onBench(page, (bench) => field(bench, "USB in").check());
  await expect(fact(page, "State")).toHaveText("Charging");
});

async function pairAndWatch(page, firmware, interrupt, restore) {
  const { answer: card } = await firmware.inTurn(() => firmware.tell("card"));
  await field(page, "Pairing code").fill(card.code);
  await button(page, "Pair").click();
  await expect(banner(page)).toContainText(`Handheld ${card.serial}`);
  await expect(rate(page)).toHaveText("72");
  await expect(page.locator(".handheld")).toHaveCount(0);

  await go(page, "Device");
  await expect(fact(page, "Voltage")).toHaveText("4.00 V");
  await interrupt();
  await expect(page.getByText("The handheld does not answer")).toBeVisible();
  await restore();
  await button(page, "Set the clock").click();
  await expect(fact(page, "Clock")).not.toHaveText("Not set");
  const { answer: status } = await firmware.inTurn(() => firmware.tell("status"));
  expect(status.clock.is_set).toBe(true);
}

test("over Bluetooth it streams the ECG and the battery, and comes back by itself", async ({ page, adapter, firmware }) => {
  await createAccount(page);
  await goToConnect(page);
  adapter.run();
  await adapter.choose(page);
  const setInReach = (isInReach) => () => Object.assign(adapter, { answers: isInReach, dropAfter: isInReach ? Infinity : 0 });
  await pairAndWatch(page, firmware, setInReach(false), setInReach(true));
});

test("over a serial port it does the same, across a pulled cable", async ({ page, port, firmware }) => {
  await createAccount(page);
  await goToConnect(page);
  await button(page, "Connect by USB cable").click();
  await pairAndWatch(page, firmware, () => port.setPlugged(false), () => port.setPlugged(true));
});
