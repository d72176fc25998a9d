// Every page at phone, tablet and desktop size. Screenshots are left in results/ to be looked at.
import AxeBuilder from "@axe-core/playwright";
import { button, cards, createAccount, field, go, goToConnect, openDemo } from "./support/clinician";
import { expect, test } from "./support/site";

const SCREENS = [[390, 844, "light"], [820, 1180, "dark"], [1440, 900, "light"]];

for (const [width, height, colorScheme] of SCREENS) {
  test(`${width} px, ${colorScheme}: no page scrolls sideways or breaks an accessibility rule`, async ({ page }, info) => {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    const check = async (name) => {
      await page.screenshot({ path: `${info.project.outputDir}/${width}-${name}.png`, fullPage: true });
      expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), name).toBeLessThanOrEqual(width);
      const { violations } = await new AxeBuilder({ page }).analyze();
      expect.soft(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), name).toEqual([]);
    };

    await page.goto("./");
    await page.getByRole("heading", { level: 1 }).waitFor();
    await check("start");
    await openDemo(page);
    await check("overview");
    await cards(page).first().click();
    await check("episode");
    for (const name of ["Trends", "Patient", "Report", "Settings"]) {
      await go(page, name);
      if (name === "Settings") await field(page, "VT limit").selectOption("130 bpm");
      await check(name.toLowerCase());
    }
    await button(page, "Bench").click();
    await check("bench");
    await button(page, "Hide").click();
    await button(page, "End visit").click();
    await createAccount(page);
    await goToConnect(page);
    await check("connect");
  });
}
