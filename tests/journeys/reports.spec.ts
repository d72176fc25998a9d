// Reports as Chromium prints them, and the files that other systems take.
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { ODD_NAME, banner, button, createAccount, declined, exportVisit, field, go, openDemo, openSaved, program, save, signIn } from "./support/clinician";
import { inspect } from "./support/looks";
import { measure, print } from "./support/paper";
import { TWELVE_LEADS, heart, open, saveWith, upload, wfdb } from "./support/recordings";
import { LATIDO, expect, test } from "./support/site";

function expectOnEveryPage({ pages, rasterImages }, ...words) {
  expect(rasterImages).toBe(0);
  pages.forEach((text, n) => {
    for (const word of [...words, `Page ${n + 1} of ${pages.length}`, "not a certified medical device"]) expect(text).toContain(word);
  });
}

// The made-up heart beats once a second, with an R wave of 1.2 mV.
function expectTrueScale({ cellWidth, cellHeight, beatSpacing, beatHeight }) {
  expect(cellWidth).toBeCloseTo(5, 2);
  expect(cellHeight).toBeCloseTo(5, 1);
  expect(beatSpacing).toBeCloseTo(25, 1);
  expect(beatHeight).toBeCloseTo(12, 0);
}

test("a visit's report has what was changed, the chosen strips and the conclusion", async ({ page }) => {
  await openDemo(page);
  await go(page, "Settings");
  await field(page, "VT limit").selectOption("130 bpm");
  await program(page);
  await go(page, "Report");
  await field(page, "Conclusion").fill(`Refer for a pacemaker.\n${ODD_NAME}`);
  await page.getByText("Choose the strips").click();
  await page.getByRole("checkbox", { name: /^Pause/ }).first().uncheck();
  await page.getByRole("checkbox", { name: /^Patient/ }).first().check();
  await inspect(page, "visit-report");

  const printout = await print(page, "visit", "Letter");
  expectOnEveryPage(printout, "ID DEMO-001", "(simulated)");
  const text = printout.pages.join(" ");
  expect(text).toMatch(/Changed at this visit On arrival Now VT limit \d+ bpm 130 bpm/);
  expect(text).toContain("Conclusion Refer for a pacemaker. Muñoz");
  expect(text).toContain("Patient · No.");
  expect(text).not.toMatch(/Pause · No\.|Save file|Choose the strips/);
  expect(measure(printout, printout.pages.length).cellWidth).toBeCloseTo(5, 2);
  expect((await exportVisit(page)).visit.conclusion).toContain("Refer for a pacemaker.");

  const zip = await save(page, "Save file");
  expect(zip.name).toBe("DEMO-001-insertable-monitor-visit-latido.zip");
  expect(await readFile(zip.path, "latin1")).toContain("DEMO-001");
  await field(page, "Format").selectOption("FHIR");
  await field(page, "Leave out who the patient is").check();
  const bundle = await save(page, "Save file");
  expect(bundle.name + (await readFile(bundle.path, "utf8"))).not.toMatch(/DEMO-001|pacemaker/);
  expect(JSON.parse(await readFile(bundle.path, "utf8")).entry[0].resource.resourceType).toBe("Patient");
});

test("a resting ECG prints on one sheet at a true scale, on A4 and on Letter", async ({ page }) => {
  await page.goto("./");
  await open(page, wfdb("rest", heart(10), TWELVE_LEADS));
  await go(page, "Report");
  await expect(page.getByText("60 bpm")).toBeVisible();
  await field(page, "Conclusion").fill("Sinus rhythm.");
  await inspect(page, "resting-report");
  for (const format of ["A4", "Letter"]) {
    const printout = await print(page, "resting", format);
    expectOnEveryPage(printout, "No patient chosen: rest.hea", "25 mm/s · 10 mm/mV", "aVF", "Sinus rhythm.");
    expectTrueScale(measure(printout, 1));
  }
});

test("a Holter report keeps its conclusion and strips with the study, and its DICOM names the patient", async ({ page }) => {
  await createAccount(page);
  await open(page, wfdb("night", heart(1200, [300, 301, 302])));
  await go(page, "Report");
  await field(page, "Conclusion").fill("One pause");
  await expect(banner(page)).toContainText("Edits not saved");
  await saveWith(page, ODD_NAME, "P-1");
  await go(page, "ECG");
  await button(page, "Add to report").click();
  await go(page, "Report");
  await field(page, "Conclusion").fill("One pause, asleep.");
  const file = await save(page, "Save file");
  const info = JSON.parse(execFileSync(LATIDO, ["info", file.path, "--json"]).toString());
  expect(info).toMatchObject({ duration_s: 1200, patient: { id: "P-1", name: ODD_NAME } });
  expect(info.annotations.map(({ text }) => text)).toEqual(["Note: One pause, asleep.", "Pause (automatic)"]);

  await page.reload();
  await signIn(page);
  await openSaved(page, "Muñoz", "night.hea");
  await go(page, "Report");
  await expect(field(page, "Conclusion")).toHaveValue("One pause, asleep.");
  await inspect(page, "holter-report");
  const printout = await print(page, "holter", "A4");
  expectOnEveryPage(printout, "Muñoz", '<b>"/..', "ID P-1", "Holter study");
  expect(printout.pages.join(" ")).toMatch(/Pause 1 4 ?s.*Written by ana\..*Chosen by the clinician/);
  expectTrueScale(measure(printout, printout.pages.length));

  // The file says whose it is, so filing it under someone else needs a second thought.
  await open(page, [upload("copy.dcm", await readFile(file.path))]);
  await expect(banner(page)).toContainText("Named in the file");
  await go(page, "Save");
  await field(page, "Family name").fill("Bo Li");
  await field(page, "Patient ID").fill("P-2");
  expect(await declined(page, "Save")).toContain(`The file names ${ODD_NAME}`);
  await expect(banner(page)).toContainText("Named in the file");
});
