// Accounts, locking, and what the browser's database holds.
import { readFile } from "node:fs/promises";
import path from "node:path";
import { test } from "./support/adapter";
import {
  ODD_NAME, PASSWORD, banner, button, cards, createAccount, downloaded, field, fillNewPassword, go, goToConnect, openSaved, signIn,
  submitSignIn,
} from "./support/clinician";
import { database } from "./support/database";
import { expect } from "./support/site";

const FROZEN = path.join(import.meta.dirname, "frozen/database-1.json");

test("P2: three wrong passwords lock the account, even across a reload, until time passes", async ({ page }) => {
  await createAccount(page);
  await button(page, "Lock").click();
  for (const message of ["is wrong", "is wrong", "is locked"]) {
    await submitSignIn(page, "ana", "not the password");
    await expect(page.getByRole("alert")).toContainText(message);
  }
  await page.reload();
  await submitSignIn(page);
  await expect(page.getByRole("alert")).toContainText("is locked");
  await page.clock.setSystemTime(Date.now() + 6 * 60_000);
  await submitSignIn(page);
  await expect(button(page, "Lock")).toBeVisible();
});

test("a colleague can be added, and the recovery key sets a forgotten password", async ({ page }) => {
  const recoveryKey = await createAccount(page);
  await banner(page).getByRole("link", { name: "ana" }).click();
  const form = page.getByRole("region", { name: "Add a clinician" });
  await field(form, "Clinician ID").fill("Bo");
  await fillNewPassword(form, "another password");
  await button(form, "Add").click();
  await expect(page.getByText("Bo can now sign in")).toBeVisible();
  await button(page, "Lock").click();
  await submitSignIn(page, "bo", "another password");
  await button(page, "Lock").click();

  await button(page, "Forgot the password?").click();
  await field(page, "Recovery key").fill(recoveryKey.toLowerCase());
  await field(page, "Clinician ID").fill("anna");
  await fillNewPassword(page, "a new password");
  await button(page, "Set password").click();
  await expect(page.getByRole("alert")).toContainText("No account here has that ID");
  await field(page, "Clinician ID").fill("ana");
  await button(page, "Set password").click();

  await banner(page).getByRole("link", { name: "ana" }).click();
  const change = page.getByRole("region", { name: "Change your password" });
  await field(change, "Present password").fill(PASSWORD);
  await fillNewPassword(change, "a third password");
  await button(change, "Change").click();
  await expect(page.getByRole("alert")).toContainText("is wrong");
  await field(change, "Present password").fill("a new password");
  await button(change, "Change").click();
  await expect(page.getByText("ana can now sign in")).toBeVisible();
  await button(page, "Lock").click();
  await submitSignIn(page, "ana", PASSWORD);
  await expect(page.getByRole("alert")).toContainText("is wrong");
});

test("only one tab is signed in at a time", async ({ page, context }) => {
  await createAccount(page);
  const other = await context.newPage();
  await other.goto("./#/sign-in");
  await submitSignIn(other);
  await expect(other.getByRole("alert")).toContainText("another tab");
  await button(other, "Use it here").click();
  await expect(button(other, "Lock")).toBeVisible();
  await expect(page.getByText("This tab was locked")).toBeVisible();
});

test("the database holds nothing of the patient, the monitor or its code in the clear", async ({ page, adapter }) => {
  await createAccount(page);
  const { serial, code } = await adapter.command("card");
  await goToConnect(page);
  await adapter.choose(page);
  await field(page, "Pairing code").fill(code);
  await button(page, "Pair").click();
  await downloaded(page);
  await go(page, "Episodes");
  await cards(page).filter({ hasText: "No. 1 ·" }).click();
  await field(page, "Note").fill(ODD_NAME);
  await button(page, "End visit").click();

  const entries = Object.entries(await database(page));
  const raw = entries.map(([name, text]) => name + Buffer.from(text, "base64").toString()).join();
  expect(raw.length).toBeGreaterThan(100_000);
  for (const secret of ["Demo Patient", "DEMO-001", "Muñoz", "trigger", serial, code, PASSWORD]) expect(raw).not.toContain(secret);
});

test("version 1 of the database opens whole, and an idle app locks", async ({ page }) => {
  await page.goto("./");
  await database(page, JSON.parse(await readFile(FROZEN, "utf8")));
  await signIn(page);
  await openSaved(page, "Demo Patient");
  await go(page, "Episodes");
  await expect(cards(page)).toHaveCount(1);
  await expect(field(page, "Note")).toHaveValue(ODD_NAME);

  await page.clock.setSystemTime(Date.now() + 11 * 60_000);
  await expect(page.getByText("Latido locked after 10 minutes")).toBeVisible();
  await expect(page.getByText("Demo Patient")).toHaveCount(0);
});
