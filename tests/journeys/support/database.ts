// The browser's database, as it is on the disk.
import type { Page } from "@playwright/test";

type Entries = Record<string, string>;

/** Writes `entries`, in base 64, into the database, and removes those that are null. */
export async function write(page: Page, entries: Record<string, string | null>): Promise<void> {
  await change(page, entries, false);
}

/** As `write`, and gives all that the database then holds. */
export function database(page: Page, entries: Record<string, string | null> = {}): Promise<Entries> {
  return change(page, entries, true);
}

function change(page: Page, entries: Record<string, string | null>, isRead: boolean): Promise<Entries> {
  return page.evaluate(async ([entries, isRead]) => {
    const result = <T>(request: IDBRequest<T>): Promise<T> => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const opening = indexedDB.open("latido", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("entries");
    const table = (await result(opening)).transaction("entries", "readwrite").objectStore("entries");
    for (const [name, text] of Object.entries(entries)) {
      if (text === null) table.delete(name);
      else table.put(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)), name);
    }
    const range = isRead ? null : "";
    const [names, values] = await Promise.all([result(table.getAllKeys(range)), result<Uint8Array[]>(table.getAll(range))]);
    opening.result.close();
    const text = (bytes: Uint8Array): string => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    return Object.fromEntries(names.map((name, n) => [name, text(values[n])]));
  }, [entries, isRead] as const);
}

/** A virtual device saves its memory every 40 ms, which no hand but a test's can beat with a reload. */
export async function benchSaved(page: Page): Promise<void> {
  await page.evaluate(() => new Promise((later) => setTimeout(later, 100)));
  // This queues behind that write.
  await database(page);
}

/** Makes every write fail as on a full disk, or succeed again. */
export function fillStorage(page: Page, isFull: boolean): Promise<void> {
  return page.evaluate((isFull) => {
    type Put = IDBObjectStore["put"];
    const table = IDBObjectStore.prototype as unknown as { put: Put; realPut?: Put };
    table.realPut ??= table.put;
    const refuse = (): never => {
      throw new DOMException("", "QuotaExceededError");
    };
    table.put = isFull ? refuse : table.realPut;
  }, isFull);
}
