// Serves dist/ from a sub-path of a plain static server, and fails any test whose page calls
// elsewhere, panics or throws.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { test as base, expect } from "@playwright/test";

export const ROOT = path.resolve(import.meta.dirname, "../../..");
const DATA = process.env.LATIDO_DATA ?? path.join(ROOT, "../shared/data");
export const TARGET = path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
export const LATIDO = path.join(TARGET, "debug/latido");

const SUB_PATH = "/clinic/latido/";
const MEDIA_TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** What a journey may do to the server. */
interface Host {
  isDown?: boolean;
  /** Sends index.html on to its folder, as some static hosts do. */
  redirectsIndex?: boolean;
  /** Changes the page or the service worker, as a new release would. */
  edit?: (name: string, text: string) => string;
}
let host: Host = {};

export const test = base.extend<{ watchdog: void; host: Host }, { site: string }>({
  host: async ({}, use) => {
    await use(host);
    host = {};
  },
  site: [
    async ({}, use) => {
      const server = createServer((request, response) => {
        if (host.isDown) return void response.destroy();
        const url = request.url ?? "";
        if (host.redirectsIndex && url.endsWith("/index.html")) return void response.writeHead(308, { location: SUB_PATH }).end();
        const name = url.startsWith(SUB_PATH) ? path.posix.normalize(url.slice(SUB_PATH.length - 1)).slice(1) || "index.html" : "none";
        const edit = ["index.html", "service-worker.js"].includes(name) ? host.edit : undefined;
        readFile(path.join(ROOT, "dist", name)).then(
          (bytes) => response.writeHead(200, { "content-type": MEDIA_TYPES[path.extname(name)] ?? "" }).end(edit?.(name, bytes.toString()) ?? bytes),
          () => response.writeHead(404).end(),
        );
      });
      await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
      await use(process.env.LATIDO_SITE ?? `http://127.0.0.1:${(server.address() as AddressInfo).port}${SUB_PATH}`);
      server.close();
    },
    { scope: "worker" },
  ],
  baseURL: ({ site }, use) => use(site),
  watchdog: [
    async ({ context, site }, use) => {
      const faults: string[] = [];
      context.on("weberror", (error) => faults.push(String(error.error().stack)));
      context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      context.on("request", (request) => {
        if (!request.url().startsWith(site) && !/^(blob|data):/.test(request.url())) faults.push(request.url());
      });
      await use();
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
});

/** The path of a public recording. Without it the test is skipped; in a CI that has the public data, it fails. */
export function publicData(name: string): string {
  const file = path.join(DATA, name);
  if (process.env.CI && existsSync(DATA)) expect(existsSync(file), `the public data has ${name}`).toBe(true);
  base.skip(!existsSync(file), `${name} is not in the public data (set LATIDO_DATA)`);
  return file;
}

export { expect };
