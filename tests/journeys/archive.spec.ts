// The clinic's archive: a real Orthanc, which also serves the app.
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { ODD_NAME, button, createAccount, field, go, goToComputer, openSaved, signIn, submitSignIn } from "./support/clinician";
import { inspect } from "./support/looks";
import { enterPatient, pairWithBench, recordByMagnet, setUpBench } from "./support/monitor";
import { LOGIN, test } from "./support/orthanc";
import { heart, open, saveWith, wfdb } from "./support/recordings";
import { LATIDO } from "./support/site";

const STORE = "**/dicom-web/studies";

async function openStudy(page) {
  await createAccount(page, "index.html");
  await open(page, wfdb("rest", heart(10)));
  await saveWith(page, ODD_NAME, "P,1");
  await go(page, "Report");
}

async function setArchive(page, address, user = "", password = "") {
  await goToComputer(page, "Archive");
  await field(page, "Address").fill(address);
  await field(page, "User name").fill(user);
  await field(page, "Archive password").fill(password);
  await button(page, "Save and test").click();
}

/** Puts a generated ECG in the archive, as another system would. Gives the file. */
async function plant(orthanc, id, name) {
  const [source, file] = ["source.edf", "planted.dcm"].map((end) => test.info().outputPath(end));
  execFileSync(LATIDO, ["simulate", source, "--seconds", "10"]);
  execFileSync(LATIDO, ["convert", source, file, "--patient-id", id, "--patient-name", name], { stdio: "ignore" });
  const body = await readFile(file);
  expect((await orthanc.call("/instances", { method: "POST", body })).ok).toBe(true);
  return body;
}

test("a study sent twice is there once, and only its patient's ECGs come back", async ({ page, orthanc }) => {
  await openStudy(page);
  await expect(page.getByText("No archive is set.")).toBeVisible();
  await setArchive(page, `${orthanc.origin.replace("127.0.0.1", "localhost")}/dicom-web`);
  await expect(page.getByRole("alert")).toContainText("security policy does not allow http://localhost");
  await setArchive(page, "/dicom-web");
  await expect(page.getByText("The archive answers.")).toBeVisible();

  await go(page, "Report");
  for (let times = 0; times < 2; times++) {
    await Promise.all([page.waitForResponse(STORE), button(page, "Send to the archive").click()]);
    await expect(page.getByText("Stored in the archive: 1 file.")).toBeVisible();
  }
  const [sent, ...others] = await orthanc.instances();
  expect(others).toEqual([]);
  const tags = await (await orthanc.call(`/instances/${sent}/simplified-tags`)).json();
  expect(tags).toMatchObject({ PatientID: "P,1", PatientName: ODD_NAME, StudyDate: "20261221" });

  await plant(orthanc, "P-1", ODD_NAME);
  const strangers = await plant(orthanc, "P,1", "Li^Bo");
  await button(page, "Find earlier ECGs").click();
  const listed = page.getByRole("list", { name: "Earlier ECGs" }).getByRole("button");
  await expect(listed).toHaveText(["21 Dec 2026, 14:00 · Resting ECG"]);
  await expect(page.getByText("Not shown: 1 ECG with this ID")).toBeVisible();
  await listed.click();
  await expect(page.locator(".report-tools .strip-paper")).toBeVisible();
  await inspect(page, "earlier");

  // An archive that lists one patient's file and hands over another's.
  const body = Buffer.concat([Buffer.from("--b\r\nContent-Type: application/dicom\r\n\r\n"), strangers, Buffer.from("\r\n--b--")]);
  await page.route("**/instances/*", (route) => route.fulfill({ body }), { times: 1 });
  await listed.click();
  await expect(page.getByRole("alert")).toContainText("does not name this patient");
  await expect(page.locator(".report-tools .strip-paper")).toBeHidden();

  await listed.click();
  await button(page, "Review it in place of this").click();
  await expect(page.getByRole("banner")).toContainText("archive.dcm");
  await goToComputer(page, "Audit");
  await expect(page.getByRole("row", { name: "Resting ECG, to the archive" })).toHaveCount(2);
});

test("a monitor's recording is not sent twice by a later opening, and its visit keeps the conclusion", async ({ page, orthanc }) => {
  const send = async () => {
    await button(page, "Send to the archive").click();
    await expect(page.getByText("Stored in the archive: 1 file.")).toBeVisible();
  };
  await createAccount(page, "index.html");
  await setArchive(page, "/dicom-web");
  await setUpBench(page);
  await pairWithBench(page);
  await enterPatient(page, "Bo Li", "M-1");
  await go(page, "Report");
  await field(page, "Conclusion").fill("Nothing new.");
  await go(page, "Overview");
  await recordByMagnet(page);
  await go(page, "Report");
  await send();

  await page.reload();
  await signIn(page);
  await openSaved(page, "Bo Li");
  await go(page, "Report");
  await expect(field(page, "Conclusion")).toHaveValue("Nothing new.");
  await send();
  expect(await orthanc.instances()).toHaveLength(1);
  await button(page, "Find earlier ECGs").click();
  await expect(page.getByRole("list", { name: "Earlier ECGs" })).toContainText("Simulated: Monitor recording 1");
});

test("an archive that refuses, is down or is slow leaves the study queued until it is taken", async ({ page, orthanc }) => {
  await page.clock.install();
  await openStudy(page);
  await setArchive(page, "/dicom-web", LOGIN.username, "wrong");
  await expect(page.getByRole("alert")).toContainText("refused access");
  await go(page, "Report");
  await button(page, "Send to the archive").click();
  await expect(page.getByText(/Not sent yet. The archive refused access.* stays queued/)).toBeVisible();

  let network = (route) => route.abort("connectionrefused");
  await page.route(STORE, (route) => network(route));
  await setArchive(page, "/dicom-web", LOGIN.username, LOGIN.password);
  const queued = page.locator(".queue li");
  await expect(queued).toContainText("cannot be reached");
  await page.reload();
  await submitSignIn(page);
  await expect(page.getByText("cannot be reached").or(page.getByText("could not be sent yet"))).toBeVisible();
  await goToComputer(page, "Archive");
  await inspect(page, "archive");

  network = (route) => route.fulfill({ json: {} });
  await button(page, "Try now").click();
  await expect(queued).toContainText("did not confirm");
  network = () => undefined;
  await Promise.all([page.waitForRequest(STORE), button(page, "Try now").click()]);
  await page.clock.fastForward(31_000);
  await expect(queued).toContainText("took too long");
  expect(await orthanc.instances()).toEqual([]);

  network = (route) => route.continue();
  await page.clock.fastForward("08:00");
  await expect(page.getByText("Nothing is waiting.")).toBeVisible();
  expect(await orthanc.instances()).toHaveLength(1);
});

test("a token goes with each request, a busy archive is left alone, and a conflict is not retried", async ({ page, orthanc }) => {
  await page.clock.install();
  await openStudy(page);
  const tokens = new Set();
  let [posts, answer]: [number, object] = [0, { status: 429, headers: { "Retry-After": "600" } }];
  await page.route("**/dicom-web/**", (route) => {
    tokens.add(route.request().headers().authorization);
    if (route.request().method() === "GET") return route.fulfill({ json: [] });
    posts++;
    return route.fulfill(answer);
  });
  await goToComputer(page, "Archive");
  await field(page, "Address").fill("/dicom-web");
  await field(page, "Access token").fill("Bearer t.1");
  await button(page, "Save and test").click();
  await expect(page.getByText("The archive answers.")).toBeVisible();
  await go(page, "Report");
  await button(page, "Send to the archive").click();
  await expect(page.getByText("The archive is busy")).toBeVisible();

  answer = { status: 409, json: {} };
  await goToComputer(page, "Archive");
  await page.clock.fastForward("05:00");
  await button(page, "Try now").click();
  await inspect(page, "archive-busy");
  expect(posts).toBe(1);
  await page.clock.fastForward("05:30");
  await expect(page.locator(".queue li")).toContainText("will not take this");
  await page.getByRole("heading", { name: "Waiting to be sent" }).click();
  await page.clock.fastForward("08:30");
  await button(page, "Withdraw").hover();
  expect(posts).toBe(2);
  await Promise.all([page.waitForResponse(STORE), button(page, "Try now").click()]);
  expect([posts, [...tokens], await orthanc.instances()]).toEqual([3, ["Bearer t.1"], []]);
});
