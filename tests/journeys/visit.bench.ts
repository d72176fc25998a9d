// Prints how long the demo takes to open, and what a frame costs while a 90 s strip is panned.
import { cards, downloaded } from "./support/clinician";
import { expect, test } from "./support/site";

for (const deviceScaleFactor of [1, 2]) {
  test.describe(() => {
    test.use({ deviceScaleFactor });

    test(`the demo and its strip, at ${deviceScaleFactor} pixels a point`, async ({ page }) => {
      await page.goto("./");
      const demo = page.getByRole("button", { name: "Try the demo" });
      await demo.waitFor();
      const began = performance.now();
      await demo.click();
      await downloaded(page);
      console.log(`demo: every recording shown after ${(performance.now() - began).toFixed(0)} ms`);

      await cards(page).first().click();
      const frames = await page.locator(".strip-paper").evaluate(async (paper) => {
        document.documentElement.setAttribute("data-measure-frames", "");
        for (let frame = 0; frame < 240; frame++) {
          paper.dispatchEvent(new WheelEvent("wheel", { deltaX: frame < 120 ? 12 : -12, bubbles: true, cancelable: true }));
          await new Promise(requestAnimationFrame);
        }
        return performance.getEntriesByName("ecg-frame").map(({ duration }) => duration).sort((a, b) => a - b);
      });
      expect(frames.length).toBeGreaterThan(200);
      const at = (share) => frames[Math.floor(share * frames.length)].toFixed(1);
      console.log(`panning: median ${at(0.5)} ms a frame, 95th percentile ${at(0.95)} ms`);
    });
  });
}
