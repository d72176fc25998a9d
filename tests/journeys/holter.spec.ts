// From fitting a Holter recorder to its study in the review, on the real firmware.
import { readFile } from "node:fs/promises";
import { ODD_NAME, banner, button, createAccount, field, go, goToConnect, save } from "./support/clinician";
import { inspect } from "./support/looks";
import { open, upload } from "./support/recordings";
import { expect, test } from "./support/site";

const bench = (page) => page.getByRole("complementary", { name: "Bench" });
const lead = (page, name) => page.getByRole("group", { name });
const study = (page, name) => page.locator(".holter-study", { hasText: name });

async function openDemo(page) {
  await page.goto("./");
  await button(page, "Demo: Holter recorder").click();
  await expect(lead(page, "ECG 1")).toContainText("In contact");
}

async function start(page, name, id, duration) {
  await field(page, "Family name").fill(name);
  await field(page, "Patient ID").fill(id);
  await field(page, "Duration").selectOption(duration);
  await button(page, "Start recording").evaluate((start) => [start.click(), start.click()]);
  await expect(page.getByRole("heading", { name: "Recording" })).toBeVisible();
  await expect(button(page, "Stop recording")).toBeEnabled();
  await expect(page.getByRole("alert")).toHaveCount(0);
}

test.beforeEach(({ page }) => page.on("dialog", (dialog) => dialog.accept()));

test("the demo shows a loose electrode, and its study lands in the review with its marks", async ({ page }) => {
  await openDemo(page);
  await button(page, "Bench").click();
  await field(page, "ECG 2 off").check();
  await expect(lead(page, "ECG 2")).toContainText("Electrode off");
  await expect(lead(page, "ECG 3")).toContainText("In contact");
  await button(page, "Hide").click();
  await inspect(page, "holter-recorder");

  await go(page, "Studies");
  await expect(study(page, "Simulated patient")).toContainText("15 min");
  await inspect(page, "holter-studies");
  await button(page, "Download and review").click();
  await expect(page.getByText("Recorded for Simulated patient · ID SIM-HOLTER")).toBeVisible();
  await expect(page.locator(".finding", { hasText: "Pause" })).toContainText("1 episode");
  await expect(page.getByRole("button", { name: /^ECG 3 46/ })).toBeVisible();
  await expect(page.getByRole("button", { name: /^Event mark/ })).toHaveCount(2);
  await page.getByRole("button", { name: /^Event mark/ }).last().click();
  await expect(page.getByRole("group", { name: "Step through" })).toContainText("2 of 2");
  await go(page, "Report");
  await expect(page.getByText("A channel lost contact once, for 46 s in all.")).toBeVisible();
});

test("a study is saved with the patient it was started for, and only then can be erased", async ({ page }) => {
  await createAccount(page);
  await goToConnect(page);
  await button(page, "Set up a virtual Holter recorder").click();
  const code = await bench(page).locator("code").innerText();
  await button(page, "Connect to the virtual Holter recorder").click();
  await field(page, "Pairing code").fill(code);
  await page.keyboard.press("Enter");

  await start(page, ODD_NAME, "H-7", "5 min");
  await expect(banner(page)).toContainText(ODD_NAME);
  await button(page, "Press button").click();
  await expect(page.locator(".facts > div", { hasText: "Event marks" })).toContainText("1");
  await field(page, "Speed of time").selectOption("600×");
  await expect(page.getByText("The study ended after 5 min, because its time was up.")).toBeVisible();
  await field(page, "Speed of time").selectOption("1×");
  await expect(banner(page)).toContainText("No patient set");

  await go(page, "Studies");
  await expect(study(page, ODD_NAME)).toBeVisible();
  await expect(button(page, "Erase from the card")).toHaveCount(0);
  const file = await save(page, "Save its file");
  await button(study(page, ODD_NAME), "Download and review").click();
  await expect(page.getByText(`Saved with ${ODD_NAME} · ID H-7`)).toBeVisible();
  await expect(banner(page)).toContainText(ODD_NAME);

  await open(page, [upload(file.name, await readFile(file.path))]);
  await button(page, "Open the saved study").click();
  await expect(banner(page)).toContainText(ODD_NAME);
  await expect(page.getByRole("button", { name: /^Event mark/ })).toHaveCount(1);

  await button(page, "End visit").click();
  await goToConnect(page);
  await button(page, "Connect to the virtual Holter recorder").click();
  await go(page, "Studies");
  await button(study(page, ODD_NAME), "Erase from the card").click();
  await expect(page.locator(".holter-study")).toHaveText([/Simulated patient/]);
});

test("a study outlasts a pulled card and a power cut, and says that it was cut short", async ({ page }) => {
  await openDemo(page);
  await button(page, "Bench").click();
  await field(page, "Speed of time").selectOption("60×");
  await start(page, "Bo Li", "H-8", "24 h");
  await expect(bench(page)).toContainText(/Recording, \d+ min/);
  await button(page, "Pull the card").click();
  await expect(page.getByText("because the card was pulled")).toBeVisible();
  await button(page, "Put it back").click();

  await start(page, "Cy Dunn", "H-9", "7 days");
  await expect(bench(page)).toContainText(/Recording, \d+ min/);
  await button(page, "Cut power").click();
  await expect(page.getByRole("alert")).toContainText("Switch it on.");
  await expect(page.getByRole("alert")).not.toContainText("magnet");
  await button(page, "Switch on").click();
  await button(page, "Reconnect").click();
  await expect(banner(page)).toContainText("No patient set");
  await go(page, "Studies");
  await expect(page.locator(".holter-study")).toHaveText([/Cy Dunn.*Cut short/, /Bo Li.*Cut short/, /Simulated patient/]);
  await button(study(page, "Cy Dunn"), "Download and review").click();
  await expect(page.getByText("S00003.holter was never closed")).toBeVisible();
  await expect(page.getByText("Recorded for Cy Dunn")).toBeVisible();
});
