// Looks at a page as it is now, at phone, tablet and desktop size.
import AxeBuilder from "@axe-core/playwright";
import { expect, test, type Page } from "@playwright/test";

const SCREENS = [[390, 844, "light"], [820, 1180, "dark"], [1440, 900, "light"]] as const;

/** Fails on a sideways scroll or a broken accessibility rule, and leaves screenshots in results/. */
export async function inspect(page: Page, name: string): Promise<void> {
  for (const [width, height, colorScheme] of SCREENS) {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    await page.evaluate(() => window.scrollTo(0, 0));
    await page.screenshot({ path: `${test.info().project.outputDir}/${width}-${name}.png`, fullPage: true });
    const where = `${name} at ${width} px, ${colorScheme}`;
    expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), where).toBeLessThanOrEqual(width);
    // Left alone, each run would load axe into the page afresh, twice.
    const axeSource = (await page.evaluate(() => "axe" in window)) ? "// Already loaded." : undefined;
    // Legacy mode spares a second tab for each run; there are no frames to reach.
    const { violations } = await new AxeBuilder({ page, axeSource }).options({ resultTypes: ["violations"] }).setLegacyMode().analyze();
    expect.soft(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), where).toEqual([]);
  }
}
