// A real Orthanc that also serves the app, set up as docs/integrate/archive.md describes.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { test as base, expect } from "@playwright/test";
import { ROOT } from "./site";

export const LOGIN = { username: "clinic", password: "archive secret" };
const PROGRAM = process.env.ORTHANC ?? "/usr/sbin/Orthanc";
const PLUGINS = process.env.ORTHANC_PLUGINS ?? "/usr/share/orthanc/plugins";

export interface Orthanc {
  origin: string;
  /** Calls its own REST API. */
  call: (path: string, init?: RequestInit) => Promise<Response>;
  /** The IDs of the files that it holds. */
  instances: () => Promise<string[]>;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Builds the library that keeps Orthanc off every other interface. */
function loopbackOnly(folder: string): NodeJS.ProcessEnv {
  const [source, library] = [path.join(import.meta.dirname, "loopback.rs"), path.join(folder, "loopback.so")];
  execFileSync("rustc", ["--edition=2024", "--crate-type=cdylib", source, "-o", library]);
  return { ...process.env, LD_PRELOAD: library };
}

/** As Linux writes them: in hex, with the last byte first. */
async function hostsListeningOn(port: number): Promise<string[]> {
  const listening = new RegExp(`(\\w+):${port.toString(16).padStart(4, "0")} 0+:0000 0A`, "gi");
  return [...(await readFile("/proc/net/tcp", "utf8")).matchAll(listening)].map(([, host]) => host);
}

export const test = base.extend<{ orthanc: Orthanc }>({
  orthanc: async ({}, use) => {
    const [folder, port] = await Promise.all([mkdtemp(path.join(tmpdir(), "latido-orthanc-")), freePort()]);
    const settings = {
      HttpPort: port,
      RemoteAccessAllowed: false,
      DicomServerEnabled: false,
      StorageDirectory: folder,
      IndexDirectory: folder,
      DefaultEncoding: "Utf8",
      AuthenticationEnabled: true,
      RegisteredUsers: { [LOGIN.username]: LOGIN.password },
      Plugins: ["libOrthancDicomWeb.so", "libServeFolders.so"].map((name) => path.join(PLUGINS, name)),
      DicomWeb: { Enable: true, Root: "/dicom-web/" },
      ServeFolders: { "/latido": path.join(ROOT, "dist") },
    };
    await writeFile(path.join(folder, "orthanc.json"), JSON.stringify(settings));
    const server = spawn(PROGRAM, [path.join(folder, "orthanc.json")], { stdio: "ignore", env: loopbackOnly(folder) });
    const ended = once(server, "exit");
    const origin = `http://127.0.0.1:${port}`;
    const headers = { authorization: `Basic ${btoa(`${LOGIN.username}:${LOGIN.password}`)}` };
    const call: Orthanc["call"] = (path, init) => fetch(origin + path, { ...init, headers });
    const instances = async (): Promise<string[]> => (await (await call("/instances")).json()) as string[];
    try {
      await expect(instances).toPass({ timeout: 30_000, intervals: [100] });
      if (process.platform === "linux") expect(await hostsListeningOn(port)).toEqual(["0100007F"]);
      await use({ origin, call, instances });
    } finally {
      server.kill("SIGKILL");
      await ended;
      await rm(folder, { recursive: true });
    }
  },
  baseURL: ({ orthanc }, use) => use(`${orthanc.origin}/latido/index.html`),
  httpCredentials: LOGIN,
});
