// The site as an installed app: offline, updated, and closed to third parties.
import { gzipSync } from "node:zlib";
import { button, createAccount, downloaded, go, goHome, openDemo, signIn } from "./support/clinician";
import { heart, open, wfdb } from "./support/recordings";
import { expect, test } from "./support/site";

test.use({ serviceWorkers: "allow" });

const kept = (page) => expect.poll(() => page.evaluate(() => navigator.serviceWorker.controller?.state)).toBe("activated");

test("after one visit the app can be installed, and all of it works with no server, even one that redirects", async ({ page, context, host }) => {
  host.redirectsIndex = true;
  await page.goto("./");
  await kept(page);
  const { installabilityErrors } = await (await context.newCDPSession(page)).send("Page.getInstallabilityErrors");
  // Playwright's profiles are private ones, which install nothing.
  expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);

  host.isDown = true;
  await page.reload();
  await openDemo(page);
  await button(page, "End visit").click();
  await open(page, wfdb("rest", heart(10)));
  await expect(page.locator(".tile", { hasText: "Mean rate" })).toContainText("10 beats");
});

test("the first screen takes 500 KB or less, gzipped", async ({ page }) => {
  const bodies = [];
  page.on("response", (response) => bodies.push(response.body()));
  await page.goto("./", { waitUntil: "networkidle" });
  await expect(page.getByRole("button", { name: "Try the demo" })).toBeVisible();
  const bytes = (await Promise.all(bodies)).reduce((sum, body) => sum + gzipSync(body).length, 0);
  console.log(`The first screen: ${(bytes / 1000).toFixed(0)} KB gzipped`);
  expect(bytes).toBeGreaterThan(100_000);
  expect(bytes).toBeLessThanOrEqual(500_000);
});

test("an update waits for the visit and for other tabs, and keeps the data", async ({ page, context, host }) => {
  await createAccount(page);
  await kept(page);
  await page.getByRole("button", { name: "Try the demo" }).click();
  await downloaded(page);

  host.edit = (name, text) => (name === "index.html" ? text.replace("<title>", '<meta name="newer"><title>') : text.replace('BUILD = "', 'BUILD = "newer'));
  await page.evaluate(async () => (await navigator.serviceWorker.ready).update().then(() => {}));
  await expect.poll(() => page.evaluate(async () => (await navigator.serviceWorker.ready).waiting?.state)).toBe("installed");
  await goHome(page);
  await expect(button(page, "Update")).toHaveCount(0);
  await go(page, "Overview");
  await downloaded(page);
  await button(page, "End visit").click();

  const other = await context.newPage();
  await other.goto("./");
  await button(page, "Update").click();
  await expect(page.getByText("Close Latido's other tabs")).toBeVisible();
  await expect(other.locator("meta[name=newer]")).toHaveCount(0);
  await other.close();
  await expect(async () => {
    await button(page, "Update").click({ timeout: 1000 }).catch(() => {});
    await expect(page.locator("meta[name=newer]")).toHaveCount(1, { timeout: 1000 });
  }).toPass();
  await signIn(page);
});

test("the page may reach no other origin", async ({ browser, site }) => {
  // Its own context, since the watchdog counts the refusal as a fault. The server is the same one.
  const page = await browser.newPage({ serviceWorkers: "block" });
  await page.goto(site);
  const reaches = (url) => page.evaluate((url) => fetch(url, { mode: "no-cors" }).then(() => true, () => false), url);
  expect([await reaches(site), await reaches(site.replace("127.0.0.1", "localhost"))]).toEqual([true, false]);
  await page.close();
});
