// What a clinician does, by the words on the screen.
import { readFile } from "node:fs/promises";
import { expect, type Locator, type Page } from "@playwright/test";

export const PASSWORD = "correct horse battery";
export const ODD_NAME = 'Muñoz 李 <b>"/..';

export interface VisitFile {
  monitor: { serial: string; settings: Record<string, unknown> };
  patient: { id: string; name: string };
  diary: { days: unknown[] };
  recordings: { index: number; trigger: string; start: string; samples_mv: number[]; markers: { t_s: number }[] }[];
}

export const button = (page: Page | Locator, name: string): Locator => page.getByRole("button", { name, exact: true });
export const field = (page: Page | Locator, name: string): Locator => page.getByLabel(name, { exact: true });
export const banner = (page: Page): Locator => page.getByRole("banner");
export const cards = (page: Page): Locator => page.locator(".episode-card");

export async function go(page: Page, name: string): Promise<void> {
  await page.getByRole("navigation").getByRole("link", { name }).click();
}

export async function fillNewPassword(form: Page | Locator, password: string): Promise<void> {
  await field(form, "New password").fill(password);
  await field(form, "Repeat the password").fill(password);
}

/** Gives the recovery key. */
export async function createAccount(page: Page, home = "./"): Promise<string> {
  await page.goto(`${home}#/sign-in`);
  await field(page, "Clinician ID").fill("ana");
  await fillNewPassword(page, PASSWORD);
  await button(page, "Create account").click();
  const recoveryKey = await page.locator(".secret").innerText();
  await button(page, "I have kept it").click();
  return recoveryKey;
}

export async function submitSignIn(page: Page, id = "ana", password = PASSWORD): Promise<void> {
  await field(page, "Clinician ID").fill(id);
  await field(page, "Password").fill(password);
  await button(page, "Sign in").click();
}

export async function signIn(page: Page, id = "ana", password = PASSWORD): Promise<void> {
  await banner(page).getByRole("link", { name: "Sign in" }).click();
  await submitSignIn(page, id, password);
  await expect(button(page, "Lock")).toBeVisible();
}

export async function goToConnect(page: Page): Promise<void> {
  await goHome(page);
  await page.getByRole("link", { name: "Connect a device" }).click();
}

/** Waits until the link is up and the monitor holds nothing more. */
export async function downloaded(page: Page): Promise<void> {
  await expect(page.getByText("All downloaded")).toBeVisible();
  await expect(banner(page).getByRole("status")).toHaveText("Connected");
}

export async function openDemo(page: Page): Promise<void> {
  await page.goto("./");
  await page.getByRole("button", { name: "Try the demo" }).click();
  await downloaded(page);
}

export async function program(page: Page): Promise<void> {
  await button(page, "Program").click();
  await expect(page.getByText("The monitor read back the new values")).toBeVisible();
}

/** Presses a button, says no to what it asks, and gives the question. */
export async function declined(page: Page, action: string | Locator): Promise<string> {
  const asked = page.waitForEvent("dialog").then((dialog) => dialog.dismiss().then(() => dialog.message()));
  await (typeof action === "string" ? button(page, action) : action).click();
  return asked;
}

export async function save(page: Page, action: string): Promise<{ name: string; path: string }> {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, action).click()]);
  return { name: download.suggestedFilename(), path: await download.path() };
}

export async function exportVisit(page: Page): Promise<{ name: string; path: string; visit: VisitFile }> {
  const file = await save(page, "Export");
  return { ...file, visit: JSON.parse(await readFile(file.path, "utf8")) as VisitFile };
}

/** Drags the calipers over `ms` of the first row, and gives what they read. */
export async function measure(page: Page, ms: number): Promise<string> {
  const paper = page.locator(".strip-paper");
  await button(page, "Calipers").click();
  const scale = async (name: string): Promise<number> => Number(await paper.getAttribute(`data-${name}`));
  const width = (ms / 1000) * (await scale("mm-per-s")) * (await scale("px-per-mm"));
  const x = (await scale("left-px")) + 100;
  await paper.hover({ position: { x, y: 80 } });
  await page.mouse.down();
  await paper.hover({ position: { x: x + width, y: 80 } });
  await page.mouse.up();
  return page.locator(".strip-readout").innerText();
}

export async function goHome(page: Page): Promise<void> {
  await banner(page).getByRole("link", { name: "Latido" }).click();
}

/** From the list of patients to the entry of a timeline that has `title` in it. */
export async function openSaved(page: Page, patient: string, title = "Visit with monitor"): Promise<void> {
  await goHome(page);
  await page.locator(".patient-row", { hasText: patient }).click();
  await page.locator(".moment", { hasText: title }).click();
}

/** To one of the pages about this computer. */
export async function goToComputer(page: Page, tab: string): Promise<void> {
  await banner(page).locator(".account").click();
  await page.getByRole("navigation", { name: "This computer" }).getByRole("link", { name: tab }).click();
}

/** On the Backup page. */
export async function restore(page: Page, file: string, password = PASSWORD): Promise<void> {
  await field(page, "Backup file").setInputFiles(file);
  await field(page, "Its password").fill(password);
  await button(page, "Restore").click();
}
