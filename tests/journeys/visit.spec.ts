// Visits with a virtual monitor, and the files that come of them.
import { readFile, truncate, writeFile } from "node:fs/promises";
import path from "node:path";
import {
  ODD_NAME, banner, button, cards, createAccount, declined, downloaded, exportVisit, field, go, measure, openDemo,
  openSaved, program, save, signIn,
} from "./support/clinician";
import { benchSaved } from "./support/database";
import { enterPatient, pairWithBench, recordByMagnet, setUpBench } from "./support/monitor";
import { ROOT, expect, publicData, test } from "./support/site";

const FROZEN_VISIT = path.join(ROOT, "crates/simulator/tests/visits/frozen/visit-1.json");

test("the main job: a real tachycardia, from the heart to the exported file", async ({ page }) => {
  const record = ["vfdb/422.hea", "vfdb/422.dat"].map(publicData);
  await createAccount(page);
  await setUpBench(page);
  const began = Date.now();
  await field(page, "Play a file as the heart").setInputFiles(record);
  await expect(page.getByText("Playing 422.hea")).toBeVisible();
  await field(page, "Speed of time").selectOption("300×");
  await expect(page.getByText("Playing 422.hea")).toBeHidden({ timeout: 120_000 });
  await pairWithBench(page);
  await button(page, "Hide").click();
  await enterPatient(page, ODD_NAME, '<b>"/..李');

  const { visit: first } = await exportVisit(page);
  const minute = ({ start }) => (Date.parse(start) + 30_000 - began) / 60_000;
  const tachycardia = first.recordings.find((recording) => recording.trigger.endsWith("vt"));
  expect(Math.floor(minute(tachycardia))).toBe(22);

  await go(page, "Episodes");
  const card = cards(page).filter({ hasText: `No. ${tachycardia.index} ·` });
  await card.click();
  const [before, after] = tachycardia.markers.filter(({ t_s }) => t_s > 28).map(({ t_s }) => t_s * 1000);
  const [, ms, bpm] = (await measure(page, after - before)).match(/^(\d+) ms · (\d+) bpm/).map(Number);
  expect(Math.abs(ms - (after - before))).toBeLessThan(12);
  expect(bpm).toBeGreaterThan(150);
  await button(page, "Confirm").click();
  await field(page, "Note").fill(ODD_NAME);

  await go(page, "Settings");
  await field(page, "VT limit").selectOption("130 bpm");
  await expect(page.getByRole("row", { name: "VT limit" })).toHaveText("VT limit150 bpm130 bpm");
  await program(page);

  await benchSaved(page);
  await page.reload();
  await expect(page.getByText("Muñoz")).toHaveCount(0);
  await signIn(page);
  await openSaved(page, ODD_NAME);
  await go(page, "Episodes");
  await expect(card).toContainText("Confirmed");
  const { name, path: file, visit } = await exportVisit(page);
  expect(name).toMatch(/^b-李-\d{4}-\d\d-\d\d-latido\.json$/);
  expect(visit).toMatchObject({ format: "latido-visit", patient: { name: ODD_NAME }, monitor: { settings: { vt_bpm: 130 } } });
  expect(visit.recordings.map(({ samples_mv }) => samples_mv)).toEqual(first.recordings.map(({ samples_mv }) => samples_mv));

  // The monitor itself kept the limit, and needs no code now.
  await setUpBench(page);
  await button(page, "Connect to the virtual monitor").click();
  await downloaded(page);
  await go(page, "Settings");
  await expect(field(page, "VT limit").locator(":checked")).toHaveText("130 bpm");

  await button(page, "Lock").click();
  await banner(page).getByRole("link", { name: "Latido" }).click();
  await page.locator("input[type=file]").first().setInputFiles(file);
  await expect(banner(page)).toContainText("From a file");
  await expect(banner(page).locator("bdi")).toHaveText(ODD_NAME);
  await go(page, "Episodes");
  await card.click();
  await expect(field(page, "Note")).toHaveValue(ODD_NAME);
  expect((await exportVisit(page)).visit).toEqual(visit);
});

test("the demo holds each kind of recording, says that it is a demo, and stores nothing", async ({ page }) => {
  await openDemo(page);
  await expect(banner(page).locator(".badge")).toHaveText("Demo");
  await go(page, "Episodes");
  expect(await cards(page).locator(".kind").allInnerTexts()).toEqual(expect.arrayContaining(["FVT", "VT", "Brady", "Patient"]));
  await page.keyboard.press("n");
  await expect(cards(page).nth(1)).toHaveAttribute("aria-current", "true");
  await button(page, "Previous").click();
  await expect(cards(page).first()).toHaveAttribute("aria-current", "true");

  const picture = await save(page, "Save as PNG");
  expect(picture.name).toMatch(/^DEMO-001-.*\.png$/);
  expect((await readFile(picture.path)).subarray(1, 4).toString()).toBe("PNG");
  expect(await page.evaluate(() => indexedDB.databases())).toEqual([]);
  await page.reload();
  await expect(cards(page).first()).toBeVisible();
});

test("the Bench's heart, battery and range all reach the app through the firmware", async ({ page }) => {
  await createAccount(page);
  await setUpBench(page);
  await pairWithBench(page);
  await expect(page.getByText("No patient is set on this monitor")).toBeVisible();
  await expect(page.getByText("No recordings.")).toBeVisible();

  await field(page, "Rate").fill("30");
  await field(page, "Speed of time").selectOption("60×");
  await expect(cards(page)).toContainText(["Brady"]);
  await field(page, "Speed of time").selectOption("1×");
  await button(page, "Set the clock").click();
  await expect(page.getByText("On time")).toBeVisible();

  await field(page, "Out of range").check();
  await expect(banner(page)).toContainText("Disconnected");
  await field(page, "Out of range").uncheck();
  await button(page, "Reconnect").click();
  await field(page, "Battery").selectOption({ index: 2 });
  await expect(page.getByRole("alert")).toContainText("Safe mode");
});

test("X4: a corrected patient keeps their recordings, and another patient starts with none", async ({ page }) => {
  await createAccount(page);
  await setUpBench(page);
  await pairWithBench(page);
  await recordByMagnet(page);
  await enterPatient(page, "Ana Ruis", "1");
  await enterPatient(page, "Ana Ruiz", "1", "The same person");
  await go(page, "Overview");
  await expect(cards(page)).toHaveCount(1);

  await enterPatient(page, "Bo Li", "2", "Another person");
  await go(page, "Overview");
  await expect(banner(page)).toContainText("Bo Li");
  await expect(cards(page)).toHaveCount(0);
  await button(page, "End visit").click();
  await expect(page.locator(".patient-row bdi")).toHaveText(["Ana Ruiz", "Bo Li"]);
  await openSaved(page, "Ana Ruiz");
  await expect(cards(page)).toHaveCount(1);
});

test("P4: only legal values can be programmed", async ({ page }) => {
  await openDemo(page);
  await go(page, "Settings");
  await field(page, "VT limit").selectOption("170 bpm");
  await expect(field(page, "FVT limit").locator("option:disabled")).toHaveText(["160 bpm", "170 bpm"]);
  await button(page, "Discard").click();
  await expect(field(page, "VT limit").locator(":checked")).toHaveText("150 bpm");
  await page.getByLabel("Or by hand").fill("2031-03-04T05:06");
  await button(page, "Set").click();
  await expect(page.getByText("The monitor reads 4 Mar 2031, 05:06")).toBeVisible();

  await go(page, "Patient");
  await field(page, "Family name").fill("李".repeat(65));
  await expect(page.getByText("Family name: shorten it to 64 characters")).toBeVisible();
  await expect(button(page, "Program")).toBeDisabled();
});

test("X5: a bad file gets its own message and changes nothing", async ({ page }, info) => {
  const good = await readFile(FROZEN_VISIT, "utf8");
  await page.goto("./");
  const open = (file) => page.locator("input[type=file]").first().setInputFiles(file);
  await open(FROZEN_VISIT);
  await expect(banner(page)).toContainText(ODD_NAME);
  await banner(page).getByRole("link", { name: "Latido" }).click();

  const file = info.outputPath("visit.json");
  const cases = [
    [good.slice(0, 5000), "damaged: it is cut off"],
    ['{"resourceType": "Bundle"}', "not a Latido visit file"],
    [good.replace('"version":1', '"version":7'), "version 7, from a newer Latido"],
  ];
  for (const [text, message] of cases) {
    await writeFile(file, text);
    await open(file);
    await expect(page.getByRole("alert")).toContainText(message);
  }
  await truncate(file, 600 * 2 ** 20);
  await open(file);
  await expect(page.getByRole("alert")).toContainText("larger than 512 MB");
  await expect(banner(page)).toContainText(ODD_NAME);
});

test("the Bench says what is wrong with a record that is cut off or lacks its signal", async ({ page }) => {
  await openDemo(page);
  await button(page, "Bench").click();
  const file = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer });
  const header = file("a.hea", Buffer.from("a 1 250 25000\na.dat 16 200 16 0 0 0 0 II\n"));
  const bench = page.getByRole("complementary");
  await field(page, "Play a file as the heart").setInputFiles([header]);
  await expect(bench.getByRole("alert")).toContainText("a.dat");
  await field(page, "Play a file as the heart").setInputFiles([header, file("a.dat", Buffer.alloc(30_001))]);
  await expect(bench.getByRole("status")).toContainText("cut off");
});

test("a browser without Web Bluetooth is told which have it, and the demo still works", async ({ page }) => {
  await page.addInitScript(() => delete Navigator.prototype.bluetooth);
  await page.goto("./");
  await expect(page.getByText("This browser has no Web Bluetooth")).toContainText("Chrome");
  await openDemo(page);
});

test("pending settings, and verdicts on a visit file, are not lost unasked", async ({ page }) => {
  await openDemo(page);
  const { path } = await exportVisit(page);
  await go(page, "Settings");
  await field(page, "VT limit").selectOption("130 bpm");
  await go(page, "Overview");
  expect(await declined(page, "End visit")).toContain("not been programmed");
  await go(page, "Settings");
  await program(page);
  await button(page, "End visit").click();

  await page.getByLabel("Open a file").setInputFiles(path);
  await go(page, "Episodes");
  await button(page, "Reject").click();
  expect(await declined(page, "End visit")).toContain("not saved");
  await exportVisit(page);
  await button(page, "End visit").click();
  await expect(button(page, "End visit")).toHaveCount(0);
});

test("the addresses of release 0.1.0 lead where they did", async ({ page }) => {
  const visit = async (addresses) => {
    for (const [address, title] of Object.entries(addresses)) {
      await page.evaluate((address) => (location.hash = `#/${address}`), address);
      await expect(page).toHaveTitle(`${title} · Latido`);
    }
  };
  await createAccount(page);
  await visit({ clinicians: "Clinicians", archive: "Archive", backup: "Backup", "audit-log": "Audit log", connect: "Connect", open: "Open", start: "Start" });
  await page.getByRole("button", { name: "Try the demo" }).click();
  await downloaded(page);
  await visit({ episodes: "Episodes", trends: "Trends", live: "Live", settings: "Settings", patient: "Patient", report: "Report", overview: "Overview", start: "Start" });
  await button(page, "Demo: ECG generator").click();
  await expect(page).toHaveTitle("Output · Latido");
  await visit({ "device/templates": "Templates", "device/test": "Test", device: "Output" });
});
