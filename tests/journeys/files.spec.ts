// The files that people bring, and what survives from one to its export.
import { execFileSync } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { banner, button, createAccount, field, go, openSaved, save, signIn } from "./support/clinician";
import { inspect } from "./support/looks";
import { RATE_HZ, heart, open, saveWith, upload } from "./support/recordings";
import { LATIDO, ROOT, expect, publicData, test } from "./support/site";

const tile = (page, name) => page.locator(".tile", { hasText: new RegExp(`^${name}`) });
const info = (file) => JSON.parse(execFileSync(LATIDO, ["info", file, "--json"], { encoding: "utf8" }));
const table = (above, rows) => [above, ...rows].join("\n") + "\n";

/** Saves the open recording in `format`, and gives the file's path. */
async function exported(page, format) {
  await field(page, "Format").selectOption(format);
  return (await save(page, "Save file")).path;
}

test.beforeEach(({ page }) => page.goto("./"));

test("the reader sees each column, and chooses the lead, the rate, the unit and the date", async ({ page }) => {
  const rows = Array.from(heart(20), (uv, n) => `${n % 16};${Math.round(80 * Math.sin(n / 7) + 40 * Math.sin(n / 3))};${uv}`);
  await open(page, [upload("kit.csv", table("Date: 03/04/2026 10:00:00\ncounter;T3;T4", rows))]);
  await expect(page.getByRole("checkbox")).toHaveCount(3);
  await page.getByRole("checkbox", { name: "T4" }).check();
  await field(page, "Samples a second (Hz)").fill(String(RATE_HZ));
  await inspect(page, "columns");
  await button(page, "Open").click();
  await expect(page.getByRole("button", { name: "Microvolts" })).toBeVisible();
  await expect(page.getByRole("checkbox", { name: "T4" })).toBeChecked();
  await page.getByRole("button", { name: "Microvolts" }).click();
  await expect(page.getByRole("button", { name: "3 Apr 2026" })).toBeVisible();
  await inspect(page, "date");
  await page.getByRole("button", { name: "4 Mar 2026" }).click();
  await expect(tile(page, "Mean rate")).toContainText("60 bpm");
  await expect(banner(page)).toContainText("4 Mar 2026");
  await expect(page.getByText("not shown: counter, T3")).toBeVisible();
});

test("a cart's ECG shows its patient, twelve leads and the maker's findings as the maker's", async ({ page }) => {
  await open(page, [path.join(ROOT, "fuzz/seeds/makers/muse.xml")]);
  await expect(banner(page)).toContainText("Ann Roe");
  const makers = page.locator("section", { has: page.getByRole("heading", { name: "The recorder's own findings" }) });
  await expect(makers).toContainText("Atrial fibrillation & QRS < 120");
  await open(page, [upload("scan.dcm", "%PDF-1.7\n")]);
  await expect(page.getByRole("alert")).toContainText("it is a PDF document");

  await open(page, [publicData("formats/vendors/welch-allyn.scp")]);
  await expect(tile(page, "Mean rate")).toContainText("60 bpm");
  await inspect(page, "maker");
  await go(page, "Report");
  await expect(page.getByRole("group", { name: "Twelve leads" }).getByRole("img")).toHaveCount(1);
  await expect(makers.last()).toContainText("normal EKG-variant");
  await inspect(page, "maker-report");
});

test("a list of intervals gives rates and variability, and is saved with a patient", async ({ page }) => {
  await createAccount(page);
  const intervals = Array.from({ length: 400 }, (_, n) => 800 + Math.round(50 * Math.sin(n * 1.3)));
  await open(page, [upload("rr.txt", table("RR (ms)", intervals))]);
  const fact = (name) => page.locator(".facts > div", { hasText: new RegExp(`^${name}`) }).first();
  await expect(fact("Mean")).toContainText("75 bpm");
  await expect(fact("SDNN")).toContainText("35 ms");
  await inspect(page, "intervals");
  await saveWith(page, "Bo Li", "R-1");
  await expect(page.getByText("Saved with")).toBeVisible();
  await page.reload();
  await signIn(page);
  await openSaved(page, "Bo Li", "rr.txt");
  await expect(fact("SDNN")).toContainText("35 ms");
  await go(page, "Report");
  await expect(page.locator(".report")).toContainText("only the times between beats");
  await inspect(page, "intervals-report");
});

test("a ring's night gives its desaturations and a report", async ({ page }) => {
  const row = (n) => {
    const time = new Date(Date.UTC(2026, 2, 14, 23, 30, 4 * n)).toISOString();
    const numbers = n >= 40 && n < 50 ? "--,--" : `${n % 200 >= 150 && n % 200 < 160 ? 87 : 96},62`;
    return `${time.slice(11, 19)} Mar ${time.slice(8, 10)} 2026,${numbers},0`;
  };
  await open(page, [upload("ring.csv", table("Time,Oxygen Level,Pulse Rate,Motion", Array.from({ length: 900 }, (_, n) => row(n))))]);
  await expect(tile(page, "Mean SpO2")).toContainText("87 to 96");
  await inspect(page, "ring");
  await go(page, "Report");
  await expect(page.locator(".report")).toContainText("14 Mar 2026");
  await expect(page.locator(".report")).toContainText("Desaturations");
});

test("a DICOM file that is saved and exported keeps its patient and its study", async ({ page }) => {
  const [source, original] = ["a.csv", "a.dcm"].map((name) => test.info().outputPath(name));
  await writeFile(source, table(`fs=${RATE_HZ}\nII (uV)`, heart(10)));
  const whose = ["--patient-id", "MRN-0012345678", "--patient-name", "Roe^Ann", "--sex", "F", "--birth-date", "1951-08-02"];
  execFileSync(LATIDO, ["convert", source, original, ...whose, "--id-issuer", "St Mary"]);
  // A UID that Latido would not have derived.
  const bytes = await readFile(original);
  bytes.write("1.2.3", bytes.indexOf(info(original).study_uid));
  await writeFile(original, bytes);

  await createAccount(page);
  await open(page, [original]);
  await go(page, "Save");
  await button(page, "Save").click();
  await expect(page.getByText("Saved with")).toBeVisible();
  await page.reload();
  await signIn(page);
  await openSaved(page, "Roe", "a.dcm");
  await go(page, "Report");
  const { patient, id_issuer, study_uid } = info(original);
  for (const format of ["DICOM", "EDF+"]) {
    expect(info(await exported(page, format))).toMatchObject({ patient, id_issuer, study_uid, simulated: false });
  }
});

test("a simulated pulse comes back simulated, and with its calibration", async ({ page }) => {
  const light = (n, depth) => Math.round(1e5 * (1 - depth * Math.sin(Math.PI * ((n % 100) / 100) ** 0.6) ** 2));
  const rows = Array.from({ length: 4000 }, (_, n) => `${n / 100},${light(n, 0.012)},${light(n, 0.02)}`);
  await open(page, [upload("pulse.csv", table("time_s,red {simulated} {SpO2=102-25R},ir", rows))]);
  await expect(tile(page, "Mean SpO2")).toContainText("87 %");
  await go(page, "Save");
  for (const format of ["CSV", "EDF+"]) {
    expect(info(await exported(page, format))).toMatchObject({ simulated: true, spo2_calibration: [102, 25] });
  }
  await go(page, "Report");
  await expect(page.getByText("Simulated: not a real patient")).toBeVisible();
});
