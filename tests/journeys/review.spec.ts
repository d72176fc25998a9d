// From a dropped file to a corrected review that is saved with its patient.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { ODD_NAME, banner, button, createAccount, declined, field, go, goToComputer, measure, openSaved, signIn, submitSignIn } from "./support/clinician";
import { database } from "./support/database";
import { inspect } from "./support/looks";
import { RATE_HZ, heart, open, saveWith, tapAt, upload, wfdb } from "./support/recordings";
import { expect, publicData, test } from "./support/site";

const FROZEN = path.join(import.meta.dirname, "frozen/study-1.json");

/** 57 beats in a minute, with a pause of 4 s from 29.5 s. */
const paused = () => wfdb("night", heart(60, [30, 31, 32]));
const tile = (page, name) => page.locator(".tile", { hasText: new RegExp(`^${name}`) });
const finding = (page, name) => page.locator(".finding", { hasText: name });
const startS = async (page) => Number(await page.locator(".strip-paper[data-start-s]").getAttribute("data-start-s"));
const pixels = (page) => page.locator(".strip-paper canvas").evaluate((canvas) => canvas.toDataURL());

test.beforeEach(({ page }) => page.goto("./"));

test("a finding is one tap from its strip, and the statistics follow each edit and its undo", async ({ page }) => {
  await open(page, paused());
  await expect(tile(page, "Mean rate")).toContainText("57 beats");
  const longPause = finding(page, "Pause").getByText("4 s", { exact: true });
  await expect(longPause).toBeVisible();
  await finding(page, "Pause").click();

  await tapAt(page, 31.5);
  await button(page, "V: Ventricular").click();
  await tapAt(page, 28.45);
  await page.keyboard.press("s");
  await tapAt(page, 27.5);
  await button(page, "Delete").click();
  await go(page, "Summary");
  await expect(tile(page, "Mean rate")).toContainText("57 beats");
  await expect(tile(page, "Ventricular").locator("strong")).toHaveText("1");
  await expect(tile(page, "Supraventricular").locator("strong")).toHaveText("1");
  await expect(longPause).toHaveCount(0);

  await go(page, "Shapes");
  for (let edit = 0; edit < 3; edit++) await button(page, "Undo").click();
  await button(page.getByRole("group", { name: "Shape 1", exact: true }), "Q: label all as unclassified").click();
  await go(page, "Statistics");
  await expect(page.locator(".facts > div", { hasText: "Unclassified" })).toContainText("57");
});

test("a pause opens with its start in view, even on a phone", async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 844 });
  await open(page, wfdb("night", heart(60, [30, 31, 32]), ["II", "V1", "V5"]));
  await finding(page, "Pause").click();
  expect(await startS(page)).toBeLessThan(29.4);
  expect(await startS(page)).toBeGreaterThan(20);
});

test("keys work wherever the focus is, and act only on a beat that shows", async ({ page }) => {
  const selected = page.getByRole("group", { name: "Edit beats" }).getByRole("status");
  await open(page, wfdb("night", heart(300, [30, 31, 32])));
  await finding(page, "Pause").click();
  await tapAt(page, 29.5);
  for (const stop of ["No beat at 14:00:31", "Normal beat at 14:00:33"]) {
    await button(page, "Select later").click();
    await expect(selected).toContainText(stop);
  }
  await button(page, "Delete").click();
  await expect(selected).toContainText("No beat");
  await page.keyboard.press("Control+z");
  await page.keyboard.press("v");
  await go(page, "Summary");
  await tile(page, "Ventricular").click();
  await expect(selected).toContainText("Ventricular beat");
  await page.keyboard.press("n");
  await expect(selected).toContainText("Normal beat");
  await page.locator(".strip-paper").press("End");
  await expect(button(page, "Delete")).toBeDisabled();

  await go(page, "Shapes");
  const shape = page.getByRole("group", { name: "Shape 1", exact: true });
  await page.keyboard.press("Control+z");
  await expect(shape).toContainText("1 V");
  await shape.getByText("Shape 1").click();
  await page.keyboard.press("n");
  await expect(button(shape, "N: label all as normal")).toHaveAttribute("aria-pressed", "true");
});

test("an unknown rate and unit are asked for, and then set the scale", async ({ page }) => {
  await open(page, [upload("strip.txt", heart(20).join("\n"))]);
  await field(page, "Samples a second (Hz)").fill(String(RATE_HZ * 1.25));
  await button(page, "Open").click();
  await page.getByRole("button", { name: "Microvolts" }).click();
  await expect(tile(page, "Mean rate")).toContainText("75 bpm");
  await go(page, "ECG");
  expect(await measure(page, 800)).toContain("800 ms · 75 bpm");
});

test("a dropped folder with two recordings asks which", async ({ page }, info) => {
  const folder = info.outputPath("ward");
  await mkdir(path.join(folder, "bed 2"), { recursive: true });
  for (const { name, buffer } of wfdb("a", heart(10))) await writeFile(path.join(folder, name), buffer);
  for (const { name, buffer } of wfdb("b", heart(20))) await writeFile(path.join(folder, "bed 2", name), buffer);
  await page.getByRole("heading", { level: 1 }).waitFor();
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", { type, x: 700, y: 600, data: { items: [], files: [folder], dragOperationsMask: 1 } });
  }
  await button(page, "ward/bed 2/b.hea").click();
  await expect(tile(page, "Mean rate")).toContainText("20 beats");

  await banner(page).getByRole("link", { name: "Latido" }).click();
  await page.getByLabel("Open a folder").setInputFiles(folder);
  await button(page, "ward/a.hea").click();
  await expect(tile(page, "Mean rate")).toContainText("10 beats");
});

test("a bad file says what is wrong, and leaves open what was open", async ({ page }) => {
  const [header, signal] = paused();
  await open(page, [header, upload(signal.name, signal.buffer.subarray(0, 8000))]);
  await expect(page.getByText("night.dat is cut off")).toBeVisible();
  for (const [file, message] of [[header, "night.dat is missing"], [upload("<b>.edf", signal.buffer), "<b>.edf is no recording"]]) {
    await open(page, [file]);
    await expect(page.getByRole("alert")).toContainText(message);
  }
  await go(page, "Summary");
  await expect(tile(page, "Mean rate")).toContainText("20 beats");

  await open(page, wfdb("flat", new Int16Array(60 * RATE_HZ)));
  await expect(page.getByText("No heartbeats were found")).toBeVisible();
  await expect(page.locator(".finding")).toHaveCount(0);
});

test("a display filter changes the picture, says so, and leaves no trace when it is off", async ({ page }) => {
  await open(page, wfdb("hum", heart(30).map((uv, n) => uv + 100 * Math.sin((2 * Math.PI * 60 * n) / RATE_HZ))));
  await expect(tile(page, "Mean rate")).toContainText("30 beats");
  await go(page, "ECG");
  await startS(page);
  const raw = await pixels(page);
  await button(page, "60 Hz").click();
  await expect(page.getByText("60 Hz notch")).toBeVisible();
  expect(await pixels(page)).not.toBe(raw);
  await button(page, "60 Hz").click();
  await expect.poll(() => pixels(page)).toBe(raw);
});

test("the ECG, the edits and their statistics are saved with one patient, and can be taken back", async ({ page }) => {
  await createAccount(page);
  await open(page, paused());
  await finding(page, "Pause").click();
  await tapAt(page, 29.5);
  await page.keyboard.press("v");
  expect(await declined(page, "End visit")).toContain("Your edits");
  await expect(banner(page)).toContainText("Edits not saved");
  await saveWith(page, ODD_NAME, "P-1");
  await expect(banner(page)).toContainText(ODD_NAME);
  await go(page, "ECG");
  await tapAt(page, 28.5);
  await page.keyboard.press("v");

  await open(page, wfdb("other", heart(10)));
  await expect(tile(page, "Mean rate")).toContainText("10 beats");
  await expect(banner(page)).toContainText("No patient chosen");
  await saveWith(page, "Bo Li", "p-1");
  await expect(page.getByRole("alert")).toContainText(`That ID belongs to ${ODD_NAME}`);

  await page.goto("./");
  await page.reload();
  await expect(page.getByText(ODD_NAME)).toHaveCount(0);
  await signIn(page);
  await page.locator(".patient-row").click();
  const saved = page.getByRole("button", { name: "night.hea" });
  await expect(saved).toContainText("Ventricular couplet");
  await saved.click();
  await expect(tile(page, "Ventricular").locator("strong")).toHaveText("2");

  await go(page, "Save");
  page.once("dialog", (dialog) => dialog.accept());
  await button(page, "Remove from this patient").click();
  await expect(banner(page)).toContainText("No patient chosen");
  expect(Object.keys(await database(page)).filter((name) => !/^(audit|backup|deleted)\//.test(name))).toEqual(["keyring"]);
  expect(await declined(page, "End visit")).toContain("saved nowhere");
  await goToComputer(page, "Audit log");
  await expect(page.locator(".audit tbody tr").first()).toHaveText(/DeletedA saved recording/);
  await button(page, "Lock").click();
  await expect(page.getByText("night.hea")).toHaveCount(0);
  await submitSignIn(page);
  await expect(banner(page)).toContainText("night.hea");
});

test("version 1 of a saved study opens, and a lock takes it off the screen", async ({ page }) => {
  await database(page, JSON.parse(await readFile(FROZEN, "utf8")));
  await signIn(page);
  await openSaved(page, ODD_NAME, "night.hea");
  await expect(finding(page, "Pause")).toContainText("21 Dec 2026, 14:00:29");
  await expect(tile(page, "Ventricular").locator("strong")).toHaveText("2");

  // It is analysed again only when the reader says so, and keeps their two edits.
  await go(page, "Save");
  await expect(page.getByText("with edition 1 of the analysis")).toBeVisible();
  await button(page, "Analyse again").click();
  await expect(tile(page, "Ventricular").locator("strong")).toHaveText("2");
  await openSaved(page, ODD_NAME, "night.hea");
  await go(page, "Save");
  await expect(page.getByText("whatever later releases bring")).toBeVisible();
  await button(page, "Lock").click();
  await expect(page.getByText(ODD_NAME)).toHaveCount(0);
});

test("a 12-lead DICOM file opens in the standard layout", async ({ page }, info) => {
  await open(page, [publicData("formats/dicom/waveform_ecg.dcm")]);
  await expect(tile(page, "Readable")).toContainText("10 s");
  await go(page, "ECG");
  await expect(button(page, "12 leads")).toHaveAttribute("aria-pressed", "true");
  expect(await measure(page, 400)).toContain("400 ms");
  await page.screenshot({ path: `${info.project.outputDir}/twelve-leads.png`, fullPage: true });
});

test("the generated day can be cancelled, is steered by its trend, and fits every screen", async ({ page }) => {
  test.slow();
  await button(page, "Demo: a day of ECG").click();
  await button(page, "Cancel").click();
  await expect.poll(() => page.workers().length).toBe(0);
  await button(page, "Demo: a day of ECG").click();
  await page.getByText("Finding and sorting the beats").waitFor();
  await button(page, "Cancel").click();
  await expect.poll(() => page.workers().length).toBe(0);
  await button(page, "Analyse again").click();

  await expect(finding(page, "Atrial fibrillation")).toContainText("14:3", { timeout: 120_000 });
  await expect(banner(page)).toContainText("Demo");
  await page.getByRole("slider", { name: "Heart rate" }).locator(".plot-track").click();
  expect(Math.abs((await startS(page)) - 12 * 3600)).toBeLessThan(300);

  for (const name of ["Shapes", "Statistics", "Summary"]) {
    await go(page, name);
    await inspect(page, `review-${name.toLowerCase()}`);
  }
  await finding(page, "Ventricular tachycardia").click();
  await button(page, "Select later").click();
  await page.keyboard.press("q");
  await expect(page.getByText("The demo keeps nothing")).toBeVisible();
  expect(await declined(page, "End visit")).toContain("The demo keeps nothing");
  await inspect(page, "review-strip");
  await button(page, "Full disclosure").click();
  await inspect(page, "review-full-disclosure");
});

test("a large file shows its start at once, under no other patient's name, and is then read whole", async ({ page }) => {
  await open(page, paused());
  await expect(banner(page)).toContainText("night.hea");
  const early = page.waitForFunction(() => {
    const isNamed = document.querySelector(".whose").checkVisibility({ visibilityProperty: true });
    return document.querySelector(".preview") && { isNamed };
  });
  await open(page, wfdb("long", heart(5 * 3600), ["II", "V1", "V5"]));
  expect(await (await early).jsonValue()).toEqual({ isNamed: false });
  await expect(tile(page, "Mean rate")).toContainText("18\u202f000 beats");
  await expect(page.getByText("cut off")).toHaveCount(0);
});
