// Migrating 5,000 patients from release 0.1.0, and listing them.
import { execFileSync } from "node:child_process";
import { PASSWORD, button, submitSignIn } from "./support/clinician";
import { write } from "./support/database";
import { TARGET, expect, test } from "./support/site";

test("5,000 patients: migrate, sign in, list and search", async ({ page }) => {
  test.slow();
  const crowd = execFileSync(`${TARGET}/debug/examples/crowd`, ["5000", PASSWORD], { maxBuffer: 1 << 29 });
  const lines = crowd.toString().trim().split("\n").map((line) => line.split(" "));
  await page.goto("./");
  for (let first = 0; first < lines.length; first += 500) await write(page, Object.fromEntries(lines.slice(first, first + 500)));
  await page.goto("./#/sign-in");
  for (const what of [`the first sign-in, which migrates ${((0.75 * crowd.length) / 1e6).toFixed(0)} MB`, "the second"]) {
    await submitSignIn(page);
    const start = Date.now();
    await expect(page.getByText("5000 patients")).toBeVisible();
    console.log(`${what}: ${Date.now() - start} ms`);
    await button(page, "Lock").click();
  }
  await submitSignIn(page);
  await expect(page.getByText("5000 patients")).toBeVisible();
  await page.goto("./#/backup");
  await expect(page.getByText("Make a backup")).toBeVisible();

  const times = await page.evaluate(async () => {
    const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    const until = async (text, act) => {
      const start = performance.now();
      act();
      do await painted();
      while (!document.querySelector("main").textContent.includes(text));
      return performance.now() - start;
    };
    const [list, search] = [[], []];
    for (let run = 0; run < 9; run++) {
      list.push(await until("5000 patients", () => (location.hash = "#/start")));
      const box = document.querySelector("input[type=search]");
      box.value = "munoz ANGEL";
      search.push(await until("120 of 5000", () => box.dispatchEvent(new Event("input", { bubbles: true }))));
      await until("Make a backup", () => (location.hash = "#/backup"));
    }
    return { list, search };
  });
  for (const [name, ms] of Object.entries(times)) {
    ms.sort((a, b) => a - b);
    console.log(`${name}: median ${ms[4].toFixed(0)} ms, slowest ${ms[8].toFixed(0)} ms`);
  }
});
