// The ECG generator: its controls and keypad, templates from recordings, and the test of a device.
import { readFile } from "node:fs/promises";
import { banner, button, cards, createAccount, declined, field, go, goToConnect, openDemo, save, signIn } from "./support/clinician";
import { benchSaved } from "./support/database";
import { inspect } from "./support/looks";
import { heart, open, tapAt, wfdb } from "./support/recordings";
import { expect, test } from "./support/site";

const lcd = (page) => field(page, "LCD");
const saved = async (page, action) => readFile((await save(page, action)).path, "utf8");

async function press(page, keys) {
  for (const key of keys.split(" ")) await button(page.getByRole("group", { name: "Keypad" }), key).click();
}

async function openGenerator(page) {
  await page.goto("./");
  await button(page, "Demo: ECG generator").click();
  await expect(field(page, "Waveform")).toBeEnabled();
}

async function connectVirtual(page) {
  await button(page, "Set up a virtual ECG generator").click();
  await button(page, "Connect to the virtual ECG generator").click();
}

test("the page and the keypad follow each other, and a value out of range is refused", async ({ page }) => {
  await openGenerator(page);
  await button(page, "Show its keypad").click();
  await field(page, "Waveform").selectOption("9 · Ventricular bigeminy");
  await button(page.getByRole("group", { name: "Amplitudes" }), "1.5").click();
  await expect(lcd(page)).toHaveText("09 Bigeminy 76bpm 1.5mV");

  await press(page, "MENU MENU 8 5 SELEC");
  await expect(field(page, "Rate (bpm)")).toHaveValue("85");
  for (let attempt = 0; attempt < 2; attempt++) {
    await field(page, "Rate (bpm)").fill("301");
    await page.keyboard.press("Enter");
    await expect(field(page, "Rate (bpm)")).toHaveValue("85");
    await expect(page.getByText("The rate must be from 30 to 300 bpm.")).toBeVisible();
  }
  await expect.poll(async () => Number(await page.locator(".sweep canvas").getAttribute("data-drawn-s"))).toBeGreaterThan(4);
  await page.screenshot({ path: `${test.info().project.outputDir}/generator-keypad.png` });
  await button(page, "Hide").click();
  await inspect(page, "generator-output");
});

test("a beat of a file is stored, outlasts a reload, and is refused once it is damaged", async ({ page }) => {
  await createAccount(page);
  await open(page, wfdb("night", heart(20), ["I", "II"]));
  await go(page, "ECG");
  await tapAt(page, 2.55);
  await button(page, "Make a generator template").click();
  await field(page, "Template's name").fill("Muñoz");
  await expect(page.getByText("with no accents")).toBeVisible();
  await field(page, "Template's name").fill("Night <b>");
  const source = await saved(page, "Save as C arrays");
  const values = source.match(/\d+(?=,)/g).map(Number);
  expect([values.length, Math.min(...values), Math.max(...values), values.indexOf(255)]).toEqual([512, 0, 255, 100]);
  await button(page, "Keep for the generator").click();
  await inspect(page, "generator-picker");

  await button(page, "Connect a generator").click();
  await connectVirtual(page);
  await button(page, "Copy it from the Bench").click();
  await button(page, "Pair").click();
  await page.getByRole("link", { name: "See the templates" }).click();
  await button(page, "Hide").click();
  await inspect(page, "generator-templates");
  await button(page, "Store").click();
  await button(page, "Play").click();
  await expect(lcd(page)).toContainText("40 Night <b>");
  await expect(button(page, "Playing")).toBeVisible();

  await benchSaved(page);
  await page.reload();
  await signIn(page);
  await goToConnect(page);
  await connectVirtual(page);
  await go(page, "Templates");
  expect(await saved(page, "Save as C arrays")).toBe(source);
  await button(page, "Flip a bit of template 40").click();
  await button(page, "Play").click();
  await expect(page.getByText("does not match its checksum")).toBeVisible();
  await expect(lcd(page)).toContainText("01 NSR Adult");

  // Damaged while it plays, and found so at the next visit.
  await button(page, "Flip a bit of template 40").click();
  await button(page, "Play").click();
  await expect(button(page, "Playing")).toBeVisible();
  await button(page, "Flip a bit of template 40").click();
  await button(page, "End visit").click();
  await goToConnect(page);
  await button(page, "Connect to the virtual ECG generator").click();
  await go(page, "Templates");
  await expect(page.getByText("40 · Damaged")).toBeVisible();
  page.once("dialog", (dialog) => dialog.accept());
  await button(page, "Erase").click();
  await expect(page.getByText("0 of 60")).toBeVisible();
});

test("a beat of a monitor's episode reaches the demo generator", async ({ page }) => {
  await openDemo(page);
  await go(page, "Episodes");
  await cards(page).filter({ hasText: "Brady" }).first().click();
  const paper = page.locator(".strip-paper[data-start-s]");
  await tapAt(page, Number(await paper.getAttribute("data-start-s")) + 2);
  await button(page, "Make a generator template").click();
  await expect(page.getByText("lead I is made up as half of it")).toBeVisible();
  await button(page, "Keep for the generator").click();
  await button(page, "Open the demo generator").click();
  await expect(page.getByText("1 template waiting to be stored.")).toBeVisible();
});

test("one click tests a virtual monitor or handheld, and a checklist judges typed readings", async ({ page }) => {
  await openGenerator(page);
  await go(page, "Test");
  await field(page, "Settings to send").selectOption("A quick 8");
  for (const device of ["monitor", "handheld"]) {
    await button(page, `Test a virtual ${device}`).click();
    await expect(page.getByRole("heading", { name: `Virtual ${device}` })).toBeVisible();
    await expect(page.getByText("8 of 8 settings read. Within the limits: 8 for rate, 8 for amplitude")).toBeVisible({ timeout: 60_000 });
    await expect(page.locator(".readings tr", { hasText: /^180 bpm/ }).locator("td").last()).toHaveText(/^180 bpm[12]\.\d\d mV/);
  }
  await expect(banner(page).getByRole("status")).toHaveText("Connected");

  const checklist = page.getByRole("region", { name: "Checklist" });
  await field(checklist, "Equipment").fill("=Bed 4");
  await button(checklist, "180 bpm, 2.0 mV").click();
  await expect(lcd(page)).toContainText("180bpm 2mV");
  await field(checklist, "Rate read at 180 bpm, 2.0 mV").fill("179");
  await field(checklist, "Amplitude read at 180 bpm, 2.0 mV").fill("1,6");
  await expect(checklist.getByText("Off by -20 %")).toBeVisible();
  await field(checklist, "Rate read at 300 bpm, 2.0 mV").fill("302.4");
  await expect(checklist.getByText("Off by +2.4 bpm")).toBeVisible();
  expect(await declined(page, "End visit")).toContain("readings on the checklist");
  const [download] = await Promise.all([page.waitForEvent("download"), button(checklist, "Save as CSV").click()]);
  expect((await readFile(await download.path(), "utf8")).split("\n").slice(1, 3)).toEqual(["'=Bed 4,180,2,179.00,1.60,yes,no", "'=Bed 4,300,2,302.40,,no,"]);
  await inspect(page, "generator-test");
  await button(page, "End visit").click();
  await expect(button(page, "Demo: ECG generator")).toBeVisible();
});
