// The list, the timeline, the audit log, deleting, and a backup that moves to another computer.
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "./support/adapter";
import {
  ODD_NAME, PASSWORD, banner, button, cards, createAccount, downloaded, exportVisit, field, fillNewPassword, go, goHome,
  goToComputer, goToConnect, openSaved, program, restore, save,
} from "./support/clinician";
import { database } from "./support/database";
import { inspect } from "./support/looks";
import { heart, open, wfdb } from "./support/recordings";
import { expect } from "./support/site";

const FROZEN = path.join(import.meta.dirname, "frozen/backup-1.latido");
const names = (page) => page.locator(".patient-row bdi");

async function visitMonitor(page, adapter) {
  await goToConnect(page);
  await adapter.choose(page);
  await field(page, "Pairing code").fill((await adapter.command("card")).code);
  await button(page, "Pair").click();
  await downloaded(page);
}

async function saveStudy(page, record, name, id, seconds = 10) {
  await goHome(page);
  await open(page, wfdb(record, heart(seconds)));
  await expect(page.locator(".tile", { hasText: "Mean rate" })).toBeVisible();
  await go(page, "Save");
  await field(page, "Family name").fill(name);
  await field(page, "Patient ID").fill(id);
  await button(page, "Save").click();
  await expect(page.getByText("Each further edit is saved")).toBeVisible();
  await button(page, "End visit").click();
}

test("patients are found, followed, accounted for and deleted without a trace", async ({ page, adapter }) => {
  await createAccount(page);
  await saveStudy(page, "rest", "Ángel Muñoz", "P-1");
  // A deletion leaves only a logical clock, under a hash.
  const entries = async () => Object.keys(await database(page)).filter((name) => !/^(audit|deleted)\//.test(name));
  const before = await entries();
  await visitMonitor(page, adapter);
  await go(page, "Settings");
  await field(page, "VT limit").selectOption("130 bpm");
  await program(page);
  await exportVisit(page);
  await button(page, "End visit").click();

  await expect(names(page)).toHaveText(["Demo Patient", "Ángel Muñoz"]);
  await inspect(page, "patients");
  await field(page, "Search the patients").fill("MUNOZ angel");
  await expect(names(page)).toHaveText(["Ángel Muñoz"]);
  await field(page, "Search the patients").fill("demo-001");
  await expect(names(page)).toHaveText(["Demo Patient"]);
  await openSaved(page, "Demo Patient", "recording: AF");
  await expect(page.getByRole("heading", { name: "AF" }).first()).toBeVisible();

  await goToComputer(page, "Audit log");
  const log = page.locator(".audit tbody tr");
  await expect(log).toHaveText([/anaExportedVisit fileDemo Patient/, /anaProgrammed.*VT limit from \d+ bpm to 130 bpm/, /anaSigned in/]);
  await inspect(page, "audit");

  await goHome(page);
  await names(page).first().click();
  await button(page, "Delete this patient…").click();
  await inspect(page, "timeline");
  await button(page, "Delete for good").click();
  await expect(names(page)).toHaveText(["Ángel Muñoz"]);
  expect(await entries()).toEqual(before);
  await goToComputer(page, "Audit log");
  await expect(log.first()).toHaveText(/anaDeletedThe patient and \d+ itemsDeleted record/);
  await expect(page.getByText("Demo Patient")).toHaveCount(0);
});

test("a monitor that is given a known patient's details joins that patient's record when told to, and can be parted from it", async ({ page, adapter }) => {
  await createAccount(page);
  await saveStudy(page, "holter", "Demo Patient", "P-1");
  await visitMonitor(page, adapter);
  adapter.run();
  await go(page, "Live");
  await button(page, "Record").click();
  await expect(page.getByText(/\d s saved/)).toBeVisible();
  await go(page, "Patient");
  await field(page, "Patient ID").fill("P-1");
  await page.getByRole("radio", { name: "same person" }).check();
  await expect(page.getByRole("group", { name: "Another record has this ID" })).toContainText(/born .*Demo PatientID P-1/);
  await expect(button(page, "Program")).toBeDisabled();
  await page.getByRole("radio", { name: "It is that patient" }).check();
  await inspect(page, "patient-look-alike");
  await program(page);
  await go(page, "Live");
  await button(page, "Stop").click();
  await button(page, "End visit").click();
  await expect(names(page)).toHaveText(["Demo Patient"]);
  await names(page).click();
  await expect(page.locator(".moment", { hasText: /holter\.hea|recording: FVT|Visit with|Live ECG/ })).toHaveCount(4);

  page.once("dialog", (dialog) => dialog.accept());
  await button(page, "Undo the join").click();
  await expect(page.locator(".moment")).toHaveText([/holter\.hea/]);
  await goHome(page);
  await page.locator(".patient-row", { hasText: "DEMO-001" }).click();
  await expect(page.locator(".moment", { hasText: /recording: FVT|Visit with|Live ECG/ })).toHaveCount(3);
  await goToComputer(page, "Audit log");
  await expect(page.locator(".audit tbody tr")).toContainText([/Separated/, /Joined/, /Programmed/]);
});

test("a backup merges into another computer once, and a bad one changes nothing", async ({ page, adapter }, info) => {
  await createAccount(page);
  await visitMonitor(page, adapter);
  await go(page, "Episodes");
  await expect(cards(page)).toHaveCount(8);
  await button(page, "End visit").click();
  await saveStudy(page, "first", ODD_NAME, "P-1");
  await expect(page.getByText("exists only in this browser")).toBeVisible();
  await page.getByRole("link", { name: "Back up" }).click();
  await fillNewPassword(page, PASSWORD);
  const backup = await save(page, "Back up");
  await expect(page.getByText("Nothing has been added since")).toBeVisible();
  await inspect(page, "backup");
  const bytes = await readFile(backup.path);
  expect(bytes.includes("Demo Patient")).toBe(false);

  // With its database emptied, this browser is another computer: new account, new keys.
  await page.reload();
  await database(page, Object.fromEntries(Object.keys(await database(page)).map((name) => [name, null])));
  await page.reload();
  await createAccount(page);
  await saveStudy(page, "second", ODD_NAME, "p-1", 12);
  await goToComputer(page, "Backup");
  const before = await database(page);
  const [flipped, cut] = ["flipped", "cut"].map((name) => info.outputPath(`${name}.latido`));
  await writeFile(flipped, bytes.map((byte, place) => (place === bytes.length - 200 ? byte ^ 1 : byte)));
  await writeFile(cut, bytes.subarray(0, -45));
  for (const [file, password, message] of [[flipped, PASSWORD, "damaged"], [backup.path, "another password", "not this backup's password"], [cut, PASSWORD, "cut short"]]) {
    await restore(page, file, password);
    await expect(page.getByRole("alert")).toContainText(message);
  }
  expect(await database(page)).toEqual(before);

  await restore(page, backup.path, PASSWORD);
  await page.getByRole("checkbox", { name: "Join with the record here" }).check();
  await inspect(page, "restore-questions");
  await button(page, "Restore").click();
  await expect(page.getByText("Restored 1 new patient, and merged 1 already here")).toBeVisible();
  await restore(page, backup.path, PASSWORD);
  await expect(page.getByText("already had everything")).toBeVisible();
  await goHome(page);
  await expect(names(page)).toHaveText(["Demo Patient", ODD_NAME]);
  await names(page).last().click();
  await expect(page.locator(".moment")).toHaveCount(2);
  await openSaved(page, ODD_NAME, "first.hea");
  await expect(page.locator(".tile", { hasText: "Mean rate" })).toContainText("10 beats");

  // The pairing code came too, and the monitor's new visit joins its old recordings.
  await adapter.plugIn();
  await goToConnect(page);
  await adapter.choose(page);
  await downloaded(page);
  await expect(banner(page)).toContainText("Demo Patient");
  await go(page, "Episodes");
  await expect(cards(page)).toHaveCount(8);
});

test("version 1 of a backup is restored whole", async ({ page }) => {
  await createAccount(page);
  await goToComputer(page, "Backup");
  await restore(page, FROZEN);
  await expect(page.getByText("Restored 2 new patients")).toBeVisible();
  await expect(page.getByText("since the backup of")).toHaveCount(0);
  await openSaved(page, "Demo Patient");
  await go(page, "Episodes");
  await expect(cards(page)).toHaveCount(8);
  await openSaved(page, ODD_NAME, "first.hea");
  await expect(page.locator(".tile", { hasText: "Mean rate" })).toContainText("10 beats");
  await goToComputer(page, "Audit log");
  await expect(page.locator(".audit tbody tr", { hasText: "Signed in" })).toHaveCount(2);
});
