import { fork, type ChildProcess } from "node:child_process";
import type { AddressInfo } from "node:net";
import type { Program } from "../compile/program.js";

export interface Job {
  readonly program: Program;
  readonly listensItself: boolean;
  readonly app: string | undefined;
  readonly port: number | undefined;
  readonly host: string | undefined;
  /** The warnings that loading has shown already. */
  readonly warned: readonly string[];
}

export interface Listening {
  readonly "di-http"?: AddressInfo;
}

function urlOf({ address, port }: AddressInfo): string {
  const host = ["0.0.0.0", "::"].includes(address) ? "localhost" : address.includes(":") ? `[${address}]` : address;
  return `http://${host}:${port}`;
}

/** One run of the user's app, in a process of its own. */
export class ServerProcess {
  /** Its exit code, or 0 if it was asked to stop. */
  readonly exited: Promise<number>;
  readonly #child: ChildProcess;
  #stopping = false;

  constructor(job: Job, onListening: (url: string, port: number) => void) {
    const child = fork(new URL("./child.js", import.meta.url), {
      execArgv: [...process.execArgv, "--enable-source-maps"],
      env: { ...job.program.env, ...process.env, ...(job.port !== undefined && { PORT: String(job.port) }) },
    });
    child.on("message", (message: Listening | null) => {
      const address = message?.["di-http"];
      if (address?.port) onListening(urlOf(address), address.port);
    });
    child.send(job, () => {});
    this.#child = child;
    this.exited = new Promise((resolve) => child.on("exit", (code) => resolve(code ?? (this.#stopping ? 0 : 1))));
  }

  get isStopping(): boolean {
    return this.#stopping;
  }

  /** Lets it finish its requests and dispose, for at most `deadline` milliseconds. */
  async stop(deadline: number): Promise<void> {
    if (!this.#stopping) this.#child.kill("SIGTERM");
    this.#stopping = true;
    const timer = setTimeout(() => this.#child.kill("SIGKILL"), deadline);
    await this.exited;
    clearTimeout(timer);
  }
}
