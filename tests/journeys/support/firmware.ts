// An instrument's real firmware in a native process: crates/simulator/examples/peripheral.rs.
import { spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { TARGET, test as base } from "./site";

const PERIPHERAL = path.join(TARGET, "debug/examples/peripheral");
const TICK_MS = 100;

export interface Reply {
  answer: unknown;
  packets: number[][];
  wire: number[];
  connected: boolean;
}

export class Firmware {
  private readonly process;
  private readonly lines;
  private queue: Promise<unknown> = Promise.resolve();
  private isStopped = false;

  constructor(instrument: string) {
    this.process = spawn(PERIPHERAL, [instrument]);
    this.lines = createInterface(this.process.stdout)[Symbol.asyncIterator]();
  }

  /** One thing at a time, as on a radio. A step fails when its page or link has just gone. */
  inTurn<T>(step: () => Promise<T>): Promise<T | undefined> {
    return (this.queue = this.queue.then(step).catch(() => undefined)) as Promise<T | undefined>;
  }

  /** Only from within a turn. */
  async tell(line: string): Promise<Reply> {
    this.process.stdin.write(`${line}\n`);
    return JSON.parse((await this.lines.next()).value);
  }

  /** Lets its time run, no faster than the computer's, and passes on what it sends. */
  async run(deliver: (reply: Reply) => Promise<void>): Promise<void> {
    while (!this.isStopped) {
      await this.inTurn(async () => deliver(await this.tell(`advance ${TICK_MS}`)));
      await sleep(TICK_MS);
    }
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.queue;
    this.process.kill();
  }
}

export const test = base.extend<{ instrument: string; firmware: Firmware }>({
  instrument: ["monitor", { option: true }],
  firmware: async ({ instrument }, use) => {
    const firmware = new Firmware(instrument);
    await use(firmware);
    await firmware.stop();
  },
});
