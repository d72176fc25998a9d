// Who a patient is, and that nothing of theirs is overwritten, lost or shown to the wrong person.
import { readFile } from "node:fs/promises";
import { test } from "./support/adapter";
import {
  PASSWORD, banner, button, cards, createAccount, declined, downloaded, exportVisit, field, fillNewPassword, go, goHome, goToComputer,
  goToConnect, openSaved, program, restore, save, signIn, submitSignIn,
} from "./support/clinician";
import { benchSaved, database, fillStorage } from "./support/database";
import { inspect } from "./support/looks";
import { enterPatient, pairWithBench, setUpBench } from "./support/monitor";
import { heart, open, saveWith, upload, wfdb } from "./support/recordings";
import { expect } from "./support/site";

const LONG_ID = "MRN-0012345678";
const visits = (page) => page.locator(".moment", { hasText: "Visit with monitor" });
const details = (page) => page.getByRole("region", { name: "Details" });

async function connect(page, adapter, isFirst = false) {
  await goToConnect(page);
  await adapter.choose(page);
  if (isFirst) {
    await field(page, "Pairing code").fill((await adapter.command("card")).code);
    await button(page, "Pair").click();
  }
  await downloaded(page);
}

async function conclude(page, text) {
  await go(page, "Report");
  await field(page, "Conclusion").fill(text);
  await expect(page.locator(".conclusion .save-status")).toHaveText("Saved");
}

async function openPatient(page, name) {
  await goHome(page);
  await page.locator(".patient-row", { hasText: name }).click();
}

async function backUp(page) {
  await goToComputer(page, "Backup");
  await fillNewPassword(page, PASSWORD);
  return (await save(page, "Back up")).path;
}

test("each visit is kept, and a monitor stays with a patient who is given a long ID", async ({ page, adapter }) => {
  await createAccount(page);
  await connect(page, adapter, true);
  await conclude(page, "One pause, asleep.");
  await button(page, "End visit").click();

  await openPatient(page, "Demo Patient");
  await button(page, "Correct…").click();
  for (const [label, text] of [["Family name", "Roe"], ["Given name", "Ann"], ["Patient ID", LONG_ID], ["ID issued by", "North"], ["Medication", "Apixaban"]]) {
    await field(page, label).fill(text);
  }
  await field(page, "Sex").selectOption("Female");
  await inspect(page, "patient-correction");
  await button(page, "Save the details").click();
  await expect(details(page)).toContainText(`${LONG_ID} (North)`);

  await page.clock.setSystemTime(Date.now() + 7 * 3_600_000);
  await submitSignIn(page);
  await connect(page, adapter);
  await expect(banner(page)).toContainText(`Ann RoeID ${LONG_ID}`);
  await go(page, "Patient");
  await expect(page.getByText(/holds this long ID as 5678~/)).toBeVisible();
  await program(page);
  await go(page, "Report");
  await expect(field(page, "Conclusion")).toHaveValue("");
  await conclude(page, "Nothing new.");
  const { visit } = await exportVisit(page);
  expect(visit).toMatchObject({ identity: { family: "Roe", given: "Ann", id: LONG_ID, issuer: "North", sex: "female" }, conclusion_author: "ana" });
  expect(visit.patient.id).toHaveLength(10);
  await button(page, "End visit").click();

  await openPatient(page, "Ann Roe");
  await expect(visits(page)).toHaveText([/Nothing new\./, /One pause, asleep\./]);
  await inspect(page, "patient-page");
  await visits(page).last().click();
  await go(page, "Report");
  await expect(field(page, "Conclusion")).toHaveValue("One pause, asleep.");
  await goToComputer(page, "Audit log");
  await expect(page.locator(".audit tbody tr", { hasText: "Corrected" })).toHaveText([/Family name, Given name, Patient ID, ID issued by, Sex, MedicationAnn Roe/]);
});

test("another person keeps nothing of the last", async ({ page, adapter }) => {
  await createAccount(page);
  await connect(page, adapter, true);
  await go(page, "Patient");
  await expect(field(page, "Date of birth")).not.toHaveValue("");
  await field(page, "Family name").fill("Li");
  await page.getByRole("radio", { name: "Another person" }).check();
  for (const label of ["Patient ID", "Date of birth", "Implant date", "Indication"]) await expect(field(page, label)).toHaveValue("");
});

test("a monitor that has lost its patient's name does not erase it from their record", async ({ page }) => {
  await createAccount(page);
  await setUpBench(page);
  await pairWithBench(page);
  await enterPatient(page, "Ana Ruiz", "A-1");
  await benchSaved(page);
  await page.reload();
  const flash = Object.keys(await database(page)).filter((name) => name.startsWith("bench/sector/"));
  await database(page, Object.fromEntries(flash.map((name) => [name, null])));
  await signIn(page);
  await setUpBench(page);
  await button(page, "Connect to the virtual monitor").click();
  await expect(page.getByRole("heading", { name: "no longer names its patient" })).toBeVisible();
  await page.getByRole("button", { name: "The same person" }).click();
  await downloaded(page);
  await expect(banner(page)).toContainText(/Ana Ruiz.*ID A-1/);
});

test("a verdict that full storage refuses says so, outlasts a lock, and is saved once there is room", async ({ page, adapter }) => {
  await createAccount(page);
  await connect(page, adapter, true);
  await button(page, "End visit").click();
  await openSaved(page, "Demo Patient");
  await go(page, "Episodes");
  await fillStorage(page, true);
  await field(page, "Note").fill("Real.");
  await expect(page.locator(".save-status")).toHaveText("Not saved");
  await expect(page.getByRole("alert")).toContainText("storage is full");
  await expect(page.getByRole("alert")).toBeInViewport();
  await inspect(page, "not-saved");
  const asked = page.waitForEvent("dialog").then((dialog) => dialog.dismiss().then(() => dialog.type()));
  await page.evaluate(() => location.reload());
  expect(await asked).toBe("beforeunload");

  await button(page, "Lock").click();
  await fillStorage(page, false);
  await expect(page.getByRole("alert")).toHaveCount(0);
  await page.reload();
  await submitSignIn(page);
  await openSaved(page, "Demo Patient");
  await go(page, "Episodes");
  await expect(cards(page).first()).toBeVisible();
  await expect(field(page, "Note")).toHaveValue("Real.");
});

test("a file keeps its patient's identity, hides behind a lock, and is not saved twice unasked", async ({ page }) => {
  await createAccount(page);
  await open(page, wfdb("rest", heart(10)));
  await go(page, "Save");
  await field(page, "Given name").fill("Ann");
  await field(page, "Sex").selectOption("Female");
  await saveWith(page, "Roe", "MUGA510802MDFXRN04");
  await expect(page.getByText("Each further edit is saved")).toBeVisible();
  await go(page, "ECG");
  await save(page, "Save as PNG");
  await go(page, "Report");
  const dicom = await readFile((await save(page, "Save file")).path);
  expect(dicom.includes("Roe^Ann") && dicom.includes("MUGA510802MDFXRN04")).toBe(true);

  await open(page, wfdb("again", heart(10)));
  await expect(banner(page)).toContainText("again.hea");
  await go(page, "Save");
  await field(page, "Patient").selectOption({ index: 1 });
  expect(await declined(page, "Save")).toContain("saved already, with Ann Roe");

  await open(page, [upload("copy.dcm", dicom)]);
  await expect(banner(page)).toContainText("copy.dcm");
  await go(page, "Save");
  await expect(field(page, "Given name")).toHaveValue("Ann");
  await expect(field(page, "Sex").locator(":checked")).toHaveText("Female");
  await go(page, "Report");
  await field(page, "Conclusion").fill("Not saved yet.");
  await button(page, "Lock").click();
  await page.evaluate(() => (location.hash = "#/report"));
  await expect(page.getByText("to see them")).toBeVisible();
  await expect(page.getByText("Roe")).toHaveCount(0);
  await page.getByRole("main").getByRole("link", { name: "Sign in" }).click();
  await submitSignIn(page);
  await go(page, "Report");
  await expect(field(page, "Conclusion")).toHaveValue("Not saved yet.");
  await goToComputer(page, "Audit log");
  await expect(page.locator(".audit tbody tr", { hasText: "as PNG" })).toContainText("Ann Roe");
});

test("a restore undoes nothing whatever the clock says, keeps two conclusions, and asks before it brings a patient back", async ({ page, browser, baseURL }) => {
  await createAccount(page);
  await open(page, wfdb("rest", heart(10)));
  await saveWith(page, "Roe", "P-1");
  await expect(page.getByText("Each further edit is saved")).toBeVisible();
  await conclude(page, "First.");
  const older = await backUp(page);

  const other = await browser.newPage({ baseURL });
  await createAccount(other);
  await goToComputer(other, "Backup");
  await restore(other, older);
  await expect(other.getByText("Restored 1 new patient")).toBeVisible();
  await openSaved(other, "Roe", "rest.hea");
  await conclude(other, "Theirs.");
  const theirs = await backUp(other);

  await page.clock.setSystemTime(Date.now() - 2 * 86_400_000);
  await conclude(page, "Ours.");
  await goToComputer(page, "Backup");
  await restore(page, older);
  await expect(page.getByText("already had everything")).toBeVisible();
  await restore(page, theirs);
  await expect(page.getByText("now has two versions")).toBeVisible();
  await openSaved(page, "Roe", "rest.hea");
  await go(page, "Report");
  await expect(field(page, "Conclusion")).toHaveValue("Ours.");
  await inspect(page, "two-conclusions");
  await button(page.locator(".person", { hasText: "Theirs." }), "Keep only this one").click();
  await expect(field(page, "Conclusion")).toHaveValue("Theirs.");

  await openPatient(page, "Roe");
  await button(page, "Delete this patient…").click();
  await button(page, "Delete for good").click();
  await expect(page.getByText("None yet")).toBeVisible();
  await goToComputer(page, "Backup");
  await restore(page, older);
  await page.getByRole("checkbox", { name: "Bring back this deleted patient" }).check();
  await button(page, "Restore").click();
  await expect(page.getByText("Restored 1 new patient")).toBeVisible();
  await openPatient(page, "Roe");
  await expect(page.locator(".moment")).toContainText("First.");
  await other.close();
});
