// The list of patients, when there are 5,000.
import { execFileSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { PASSWORD, createAccount, goToComputer, restore } from "./support/clinician";
import { TARGET, expect, test } from "./support/site";

test("5,000 patients: list and search", async ({ page }, info) => {
  await writeFile(info.outputPath("crowd"), execFileSync(`${TARGET}/debug/examples/crowd`, ["5000", PASSWORD], { maxBuffer: 1 << 26 }));
  await createAccount(page);
  await goToComputer(page, "Backup");
  await restore(page, info.outputPath("crowd"));
  await expect(page.getByText("Restored 5000 new patients")).toBeVisible();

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
