// The pictures of the manual. `scripts/pictures` runs this.
import { execFileSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { button, cards, createAccount, field, go, goHome, goToComputer, openDemo } from "./support/clinician";
import { heart, open, saveWith, wfdb } from "./support/recordings";
import { ROOT, expect, test } from "./support/site";

const WINDOW = { width: 1200, height: 800 };
const TALL = { ...WINDOW, height: 1040 };

test.use({ viewport: WINDOW });

/** Of the window, in few colours to keep it small. */
async function picture(page, name) {
  await page.mouse.move(0, 0);
  await page.evaluate(() => (document.activeElement.blur(), window.scrollTo(0, 0)));
  const input = await page.screenshot({ animations: "disabled" });
  await writeFile(path.join(ROOT, `docs/pictures/${name}.png`), execFileSync("pngquant", ["--nofs", "--strip", "128", "-"], { input }));
}

async function demo(page, name) {
  await page.goto("./");
  await button(page, `Demo: ${name}`).click();
}

const swept = (page, seconds) =>
  expect.poll(async () => Number(await page.locator(".sweep canvas").first().getAttribute("data-drawn-s"))).toBeGreaterThan(seconds);

test("a visit", async ({ page }) => {
  await openDemo(page);
  await picture(page, "overview");
  await cards(page).first().click();
  await expect(page.locator(".strip-paper")).toBeVisible();
  await picture(page, "episodes");
  await go(page, "Report");
  await expect(button(page, "Print or save as PDF")).toBeVisible();
  await page.setViewportSize(TALL);
  await picture(page, "report");
});

test("the live view", async ({ page }) => {
  await openDemo(page);
  await go(page, "Live");
  await swept(page, 8);
  await picture(page, "live");
});

test("the review", async ({ page }) => {
  await demo(page, "a day of ECG");
  await expect(page.locator(".finding", { hasText: "Atrial fibrillation" })).toBeVisible({ timeout: 120_000 });
  await picture(page, "review-summary");
  await page.locator(".finding", { hasText: "Ventricular tachycardia" }).click();
  await expect(page.locator(".strip-paper[data-start-s]")).toBeVisible();
  await picture(page, "review-strip");
});

test("the patients and the archive", async ({ page }) => {
  await createAccount(page);
  for (const [index, name] of ["Example One", "Example Two", "Example Three"].entries()) {
    await open(page, wfdb(`rest-${index + 1}`, heart(10 + index)));
    await saveWith(page, name, `EX-${index + 1}`);
    await expect(page.getByText("Each further edit is saved")).toBeVisible();
    await button(page, "End visit").click();
  }
  await goHome(page);
  await expect(page.locator(".patient-row")).toHaveCount(3);
  await page.setViewportSize(TALL);
  await picture(page, "patients");
  await page.setViewportSize(WINDOW);
  await page.locator(".patient-row").first().click();
  await expect(page.getByText("rest-1")).toBeVisible();
  await picture(page, "patient");
  await button(page, "End visit").click();
  await goToComputer(page, "Archive");
  await expect(button(page, "Save and test")).toBeVisible();
  await picture(page, "archive");
});

test("the Holter", async ({ page }) => {
  await demo(page, "Holter recorder");
  await swept(page, 6);
  await picture(page, "holter");
});

test("the handheld", async ({ page }) => {
  await demo(page, "handheld ECG");
  await swept(page, 8);
  await picture(page, "handheld");
});

test("the oximeter", async ({ page }) => {
  await demo(page, "pulse oximeter");
  await expect(page.getByRole("group", { name: "SpO2", exact: true }).last()).toContainText("Good signal");
  await picture(page, "oximeter");
});

test("the generator", async ({ page }) => {
  await demo(page, "ECG generator");
  await field(page, "Waveform").selectOption("9 · Ventricular bigeminy");
  await swept(page, 6);
  await picture(page, "generator");
});
