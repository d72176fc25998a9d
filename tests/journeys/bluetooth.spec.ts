// The real navigator.bluetooth code, with the firmware behind Chrome's emulated adapter.
import { test } from "./support/adapter";
import {
  banner, button, cards, createAccount, downloaded, exportVisit, field, go, goToConnect, openSaved, measure, program, signIn,
} from "./support/clinician";
import { expect } from "./support/site";

const ANOTHER_CODE = "01234-56789-ABCDE-FGHJK-MNPQF";

async function pair(page, adapter) {
  await goToConnect(page);
  await adapter.choose(page);
  await field(page, "Pairing code").fill((await adapter.command("card")).code.toLowerCase());
  await button(page, "Pair").click();
}

async function connectAgain(page, adapter) {
  await signIn(page);
  await adapter.plugIn();
  await goToConnect(page);
  await adapter.choose(page);
}

async function expectEachRecordingOnce(page, adapter, stored) {
  await downloaded(page);
  const { visit } = await exportVisit(page);
  expect(visit.recordings.map(({ index }) => index)).toEqual(Array.from({ length: stored }, (_, n) => n + 1));
  await button(page, "End visit").click();
  expect((await adapter.command("status")).stored).toBe(0);
}

/** An Identity frame, as docs/integrate/protocol.md lays it out. Nothing in it is zero, so COBS only adds a length. */
function identity(version, kind) {
  const bytes = [2, ...Buffer.from("LTDO"), version, kind, 244, 1, ...Array(16).fill(7), ...Buffer.from("X-1")];
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return [bytes.length + 3, ...bytes, crc & 0xff, crc >> 8, 0];
}

test.beforeEach(async ({ page }) => {
  await createAccount(page);
});

test("P1–P7: a whole visit, and the code is asked for only once", async ({ page, adapter }) => {
  const { serial, stored } = await adapter.command("status");
  await pair(page, adapter);
  await downloaded(page);
  await expect(banner(page)).toContainText(serial);
  await go(page, "Episodes");
  await expect(cards(page)).toHaveCount(stored);
  expect(await measure(page, 400)).toMatch(/^(39\d|40\d) ms/);
  await go(page, "Settings");
  await field(page, "VT limit").selectOption("130 bpm");
  await program(page);

  await page.reload();
  await adapter.command("record");
  adapter.packetSize = 20;
  await connectAgain(page, adapter);
  await expectEachRecordingOnce(page, adapter, stored + 1);
  expect((await adapter.command("status")).settings.vt_bpm).toBe(130);
});

test("M14: a mistyped code and a wrong one each get their own message", async ({ page, adapter }) => {
  await goToConnect(page);
  await adapter.choose(page);
  const { code } = await adapter.command("card");
  for (const [typed, message] of [[ANOTHER_CODE.replace("A", "B"), "mistyped"], [ANOTHER_CODE, "not this device's"]]) {
    await field(page, "Pairing code").fill(typed);
    await button(page, "Pair").click();
    await expect(page.getByRole("alert")).toContainText(message);
  }
  await expect(page.getByText("Demo Patient")).toHaveCount(0);
  await field(page, "Pairing code").fill(code);
  await button(page, "Pair").click();
  await downloaded(page);
});

test("X2: a link that drops during the download is made again", async ({ page, adapter }) => {
  const { stored } = await adapter.command("status");
  adapter.dropAfter = 100;
  await pair(page, adapter);
  await expectEachRecordingOnce(page, adapter, stored);
  expect(adapter.dropAfter).toBe(Infinity);
});

test("X2: a tab that closes during the download loses nothing", async ({ page, context, adapter }) => {
  const { stored } = await adapter.command("status");
  adapter.dropAfter = 100;
  const dropped = new Promise((resolve) => (adapter.onDrop = () => resolve((adapter.answers = false))));
  await pair(page, adapter);
  await dropped;
  await expect(banner(page)).toContainText(/Reconnecting|Disconnected/);
  await page.close();
  expect((await adapter.command("status")).stored).toBe(stored - 1);

  adapter.answers = true;
  const again = await context.newPage();
  await again.goto("./");
  await connectAgain(again, adapter);
  await expectEachRecordingOnce(again, adapter, stored);
});

test("X2: what full storage cannot keep stays on the monitor", async ({ page, context, adapter, site }) => {
  const { stored } = await adapter.command("status");
  const [devtools, origin] = [await context.newCDPSession(page), new URL(site).origin];
  // Chrome caches the room that it last found for 30 s, so the quota is cut before the first write.
  await page.goto("about:blank");
  await devtools.send("Storage.clearDataForOrigin", { origin, storageTypes: "all" });
  await devtools.send("Storage.overrideQuotaForOrigin", { origin, quotaSize: 110_000 });
  await createAccount(page);
  await pair(page, adapter);
  await expect(page.getByRole("alert").last()).toContainText("storage is full");
  const kept = await cards(page).count();
  expect(kept).toBeLessThan(stored);
  expect((await adapter.command("status")).stored).toBe(stored - kept);

  await devtools.send("Storage.overrideQuotaForOrigin", { origin });
  await button(page, "Reconnect").click();
  await expectEachRecordingOnce(page, adapter, stored);
});

test("a link that drops while programming is read back, never assumed", async ({ page, adapter }) => {
  await pair(page, adapter);
  await downloaded(page);
  await go(page, "Settings");
  await field(page, "Brady limit").selectOption("55 bpm");
  await field(page, "FVT limit").selectOption("220 bpm");
  // The polls go on, so the drop is armed by the only request that is this long.
  adapter.dropOn = (packet) => packet.length > 25;
  adapter.onDrop = () => (adapter.answers = false);
  await button(page, "Program").click();
  await expect(page.getByText("Reconnect to see which")).toBeVisible();

  adapter.answers = true;
  await button(page, "Reconnect").click();
  await expect(page.getByText("The monitor read back the new values")).toBeVisible();
  await button(page, "End visit").click();
  expect((await adapter.command("status")).settings).toMatchObject({ brady_bpm: 55, fvt_bpm: 220 });
});

test("X4: a monitor that now names another patient gives nothing until the clinician answers", async ({ page, adapter }) => {
  const { stored } = await adapter.command("status");
  await pair(page, adapter);
  await downloaded(page);
  await button(page, "End visit").click();
  await adapter.command("rename OTHER-2");
  await adapter.command("record");

  await goToConnect(page);
  await adapter.choose(page);
  await expect(page.getByRole("heading", { name: "This monitor now names another patient" })).toBeVisible();
  await expect(banner(page)).not.toContainText("Demo Patient");
  await page.getByRole("button", { name: "Different people" }).click();
  await downloaded(page);
  await expect(banner(page)).toContainText("OTHER-2");
  await expect(cards(page)).toHaveCount(1);

  await button(page, "End visit").click();
  await openSaved(page, "Demo Patient");
  await go(page, "Episodes");
  await expect(cards(page)).toHaveCount(stored);
});

test("P1: a cancelled chooser, a long search and a missing adapter each say what to do", async ({ page, adapter }) => {
  await goToConnect(page);
  await adapter.choose(page, "cancel");
  await expect(page.getByText("No device was chosen")).toBeVisible();
  await adapter.choose(page, "wait");
  await expect(page.getByText("Not in the list?")).toBeVisible();

  await page.reload();
  await signIn(page);
  await adapter.plugIn();
  await adapter.powerOff();
  await goToConnect(page);
  await button(page, "Look for a device").click();
  await expect(page.getByText("This computer has no Bluetooth")).toBeVisible();
});

test("a connect() that hangs is given up, and can be tried again", async ({ page, adapter }) => {
  let release;
  adapter.hang = new Promise((resolve) => (release = resolve));
  await goToConnect(page);
  await adapter.choose(page);
  await expect(page.getByRole("alert")).toContainText("did not accept the connection");
  release();
  await button(page, "Reconnect").click();
  await expect(field(page, "Pairing code")).toBeVisible();
});

test("an unknown kind of device and a newer one are named as such", async ({ page, adapter }) => {
  adapter.impostor = identity(1, 77);
  await goToConnect(page);
  await adapter.choose(page);
  await expect(page.getByRole("alert")).toContainText("an instrument of an unknown kind");
  adapter.impostor = identity(9, 1);
  await button(page, "Reconnect").click();
  await expect(page.getByRole("alert")).toContainText("version 9 of the protocol");
  await button(page, "Choose another device").click();
  await expect(button(page, "Look for a device")).toBeEnabled();
});

test("a connect() that succeeds after the visit has ended is not kept", async ({ page, adapter }) => {
  // As Chrome does wherever disconnect() leaves a waiting connect() alone.
  await page.evaluate(() => {
    const { prototype } = window.BluetoothRemoteGATTServer;
    prototype.connect = () => new Promise((resolve) => (window.succeed = () => resolve((window.isConnected = true))));
    prototype.disconnect = () => void (window.isConnected = false);
  });
  await goToConnect(page);
  await adapter.choose(page);
  await page.waitForFunction(() => window.succeed);
  await button(page, "End visit").click();
  await page.waitForFunction(() => window.isConnected === false);
  await page.evaluate(() => window.succeed());
  await expect.poll(() => page.evaluate(() => window.isConnected)).toBe(false);
});

test("Bluetooth that is blocked says who can allow it", async ({ page }) => {
  await goToConnect(page);
  // The exceptions of Chromium's source.
  for (const [name, message, advice] of [
    ["NotFoundError", "User or their enterprise policy has disabled Web Bluetooth.", "ask its IT staff"],
    ["NotFoundError", "User denied the browser permission to scan for Bluetooth devices.", "system's privacy settings"],
    ["NotFoundError", "Web Bluetooth API globally disabled.", "ask its IT staff"],
    ["SecurityError", 'Access to the feature "bluetooth" is disallowed by permissions policy.', "whoever hosts it"],
  ]) {
    await page.evaluate(([name, message]) => void (navigator.bluetooth.requestDevice = () => Promise.reject(new DOMException(message, name))), [name, message]);
    await button(page, "Look for a device").click();
    await expect(page.getByText(advice)).toBeVisible();
  }
});
