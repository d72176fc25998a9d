// Pauses, AF, trends and what-if, from the firmware to the page.
import { button, cards, exportVisit, field, go, openDemo, program } from "./support/clinician";
import { expect, test } from "./support/site";

test.beforeEach(({ page }) => openDemo(page));

test("X7: the longest pause, the fastest run and AF come first, each with its reason and plots", async ({ page }) => {
  await go(page, "Episodes");
  expect((await cards(page).locator(".kind").allInnerTexts()).slice(0, 3)).toEqual(["Pause", "FVT", "AF"]);
  const pauses = await cards(page).filter({ hasText: "Pause" }).locator("strong").allInnerTexts();
  expect(parseFloat(pauses[0])).toBeGreaterThan(parseFloat(pauses[1]));
  await expect(page.locator(".reason")).toContainText(pauses[0]);
  await expect(page.locator(".episode-plot canvas")).toBeVisible();
});

test("months of trends are charted and exported, and the log outlasts recordings", async ({ page }) => {
  await go(page, "Trends");
  await expect(page.locator(".trend-grid canvas")).toHaveCount(9);
  await button(page, "Show more").click();
  await expect(page.getByRole("cell", { name: "Not kept" }).first()).toBeVisible();
  await expect(page.getByText("It rejected these")).toBeVisible();
  expect((await exportVisit(page)).visit.diary.days.length).toBeGreaterThan(100);
  await page.locator(".log a").first().click();
  await expect(page.locator(".episode-title .kind")).toHaveText("Pause");
});

test("what-if shows what pending settings would have missed, and a preset can be programmed", async ({ page }) => {
  await go(page, "Settings");
  const fates = (kind) => page.locator(".what-if li").filter({ has: page.getByText(kind, { exact: true }) }).locator("> :last-child");
  await field(page, "VT limit").selectOption("180 bpm");
  await expect(page.getByText("would still have been detected")).toBeVisible();
  await expect(fates("VT")).toHaveText(["Missed"]);
  await expect(fates("Pause")).toHaveText(["Detected", "Detected"]);
  await field(page, "Pause limit").selectOption("Off");
  await expect(fates("Pause")).toHaveText(["Missed", "Missed"]);

  await button(page, "Syncope").click();
  await program(page);
  await expect(field(page, "Shortest AF").locator(":checked")).toHaveText("10 min");
});

test("a change of sensing mode shows an estimate of battery life before it is programmed", async ({ page }) => {
  await go(page, "Settings");
  const estimate = page.locator(".battery-estimate");
  await field(page, "VT limit").selectOption("180 bpm");
  await expect(estimate).toBeHidden();
  await field(page, "Sensing mode").selectOption("Comparator");
  await expect(estimate).toContainText("not measured");
  await expect(estimate.getByRole("row", { name: "Life" }).getByRole("cell")).toHaveText([/months/, /years/]);
  await program(page);
  await expect(estimate).toBeHidden();
});

test("lost contact on the Bench is shown as such, and never as a pause", async ({ page }) => {
  const pauses = page.locator(".tile.count").filter({ hasText: "Pause" });
  const before = await pauses.innerText();
  await button(page, "Bench").click();
  await field(page, "Speed of time").selectOption("10×");
  const disturbance = field(page, "Disturbance");
  await disturbance.selectOption(await disturbance.getByText(/contact/i).innerText());
  await expect(page.getByRole("alert")).toContainText("no contact");
  await disturbance.selectOption("None");
  await expect(page.getByRole("alert")).toBeHidden();
  expect(await pauses.innerText()).toBe(before);
});

test("a pause within another recording has its own card, verdict and line in what-if", async ({ page }) => {
  await button(page, "Bench").click();
  await button(page, "Record now").click();
  await field(page, "Rhythm").selectOption("Asystole");
  await field(page, "Speed of time").selectOption("10×");
  const pauses = page.locator(".tile.count").filter({ hasText: "Pause" });
  await expect(pauses).toContainText("3");
  await field(page, "Rhythm").selectOption({ index: 0 });
  await button(page, "Hide").click();
  await go(page, "Episodes");
  const ninth = cards(page).filter({ hasText: "No. 9 ·" });
  await expect(ninth.locator(".kind")).toHaveText(["Pause", "Patient"], { timeout: 30_000 });

  await ninth.first().click();
  await expect(page.locator(".reason")).toContainText("No beat for");
  const place = await page.locator(".stepper .soft").innerText();
  await button(page, "Reject").click();
  await expect(ninth.locator(".verdict")).toHaveText(["Rejected"]);
  await expect(page.locator(".stepper .soft")).toHaveText(place);
  await expect(button(page, "Next")).toBeEnabled();
  const { gravest, trigger, review } = (await exportVisit(page)).visit.recordings[8];
  expect([gravest, trigger, review.verdict]).toEqual(["pause", "patient", null]);
  expect(Object.values(review.further)).toEqual([{ verdict: "rejected", note: "" }]);

  await go(page, "Settings");
  await field(page, "Pause limit").selectOption("Off");
  await expect(page.locator(".what-if li").filter({ hasText: "No. 9 ·" })).toHaveText([/^Pause.*Missed$/]);
});
