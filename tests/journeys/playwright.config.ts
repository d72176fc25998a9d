import { defineConfig } from "@playwright/test";

export default defineConfig({
  outputDir: "results",
  reporter: "list",
  forbidOnly: true,
  // Each has a browser, and so an emulated Bluetooth adapter, of its own.
  workers: 2,
  // A journey that passes only the second time is listed as flaky.
  retries: process.env.CI ? 1 : 0,
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: {
    viewport: { width: 1440, height: 900 },
    timezoneId: "America/Montevideo",
    actionTimeout: 30_000,
    // Only the journey about working offline needs the whole site copied.
    serviceWorkers: "block",
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.CHROMIUM,
      args: [
        "--enable-features=WebBluetooth",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
      ],
    },
  },
  projects: [
    { name: "journeys", testMatch: "*.spec.ts", fullyParallel: true },
    { name: "benchmarks", testMatch: "*.bench.ts", workers: 1 },
    { name: "pictures", testMatch: "*.pictures.ts" },
  ],
});
