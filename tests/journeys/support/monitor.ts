// A visit with the virtual monitor.
import { expect, type Page } from "@playwright/test";
import { button, cards, downloaded, field, go, goToConnect, program } from "./clinician";

export async function setUpBench(page: Page): Promise<void> {
  await goToConnect(page);
  await button(page, "Set up a virtual monitor").click();
}

export async function pairWithBench(page: Page): Promise<void> {
  await button(page, "Connect to the virtual monitor").click();
  await field(page, "Pairing code").fill(await page.locator(".bench-code code").innerText());
  await button(page, "Pair").click();
  await downloaded(page);
}

export async function recordByMagnet(page: Page): Promise<void> {
  const before = await cards(page).count();
  await button(page, "Tap magnet").click();
  await field(page, "Speed of time").selectOption("60×");
  await expect(cards(page)).toHaveCount(before + 1);
  await field(page, "Speed of time").selectOption("1×");
}

export async function enterPatient(page: Page, name: string, id: string, who?: string): Promise<void> {
  await go(page, "Patient");
  await field(page, "Family name").fill(name);
  await field(page, "Patient ID").fill(id);
  if (who) {
    await expect(button(page, "Program")).toBeDisabled();
    await page.getByRole("radio", { name: who }).check();
  }
  await program(page);
}
