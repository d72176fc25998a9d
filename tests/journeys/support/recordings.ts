// Made-up recordings whose beats are known, and the ways to open them.
import type { Page } from "@playwright/test";
import { button, field, go } from "./clinician";

export interface Upload {
  name: string;
  mimeType: string;
  buffer: Buffer;
}

export const RATE_HZ = 200;
export const TWELVE_LEADS = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];

export const upload = (name: string, content: string | Buffer): Upload => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});

/** In µV: a beat in the middle of each second but the `skipped` ones, and a little noise. */
export function heart(seconds: number, skipped: number[] = []): Int16Array {
  const wave = (t: number, at: number, width: number, size: number): number => size * Math.exp(-(((t - at) / width) ** 2));
  const beat = Array.from({ length: RATE_HZ }, (_, n) => {
    const t = n / RATE_HZ - 0.5;
    return wave(t, -0.16, 0.03, 120) + wave(t, 0, 0.014, 1200) + wave(t, 0.03, 0.012, -250) + wave(t, 0.26, 0.06, 300);
  });
  const samples = new Int16Array(seconds * RATE_HZ);
  let noise = 1;
  for (let second = 0; second < seconds; second++) {
    const size = skipped.includes(second) ? 0 : 1;
    for (let n = 0; n < RATE_HZ; n++) {
      noise = (Math.imul(noise, 1664525) + 1013904223) | 0;
      samples[second * RATE_HZ + n] = size * beat[n] + (noise >> 28);
    }
  }
  return samples;
}

/** A WFDB record from 14:00 on 21 Dec 2026, with `samples` in each of `leads`. */
export function wfdb(name: string, samples: Int16Array, leads = ["II"]): Upload[] {
  const frames = new Int16Array(samples.length * leads.length);
  for (let n = 0; n < frames.length; n++) frames[n] = samples[Math.floor(n / leads.length)];
  const header = [
    `${name} ${leads.length} ${RATE_HZ} ${samples.length} 14:00:00 21/12/2026`,
    ...leads.map((lead) => `${name}.dat 16 1000/mV 16 0 0 0 0 ${lead}`),
  ];
  return [upload(`${name}.hea`, header.join("\n") + "\n"), upload(`${name}.dat`, Buffer.from(frames.buffer))];
}

export async function open(page: Page, files: Upload[] | string[]): Promise<void> {
  await page.getByRole("banner").getByRole("link", { name: "Latido" }).click();
  await page.getByLabel("Open a file").setInputFiles(files);
}

export async function saveWith(page: Page, name: string, id: string): Promise<void> {
  await go(page, "Save");
  await field(page, "Family name").fill(name);
  await field(page, "Patient ID").fill(id);
  await button(page, "Save").click();
}

/** Taps the first lead of the strip at `seconds`, which must be in view. */
export async function tapAt(page: Page, seconds: number): Promise<void> {
  const paper = page.locator(".strip-paper[data-start-s]");
  const fact = async (name: string): Promise<number> => Number(await paper.getAttribute(`data-${name}`));
  const [inView, rowS] = [seconds - (await fact("start-s")), await fact("row-s")];
  const x = (await fact("left-px")) + (inView % rowS) * (await fact("mm-per-s")) * (await fact("px-per-mm"));
  await paper.click({ position: { x, y: Math.floor(inView / rowS) * (await fact("row-px")) + 60 } });
}
