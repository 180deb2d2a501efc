// The servers that the tests start, all on loopback.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { type AddressInfo, connect, createServer } from "node:net";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import PostalMime, { type Email } from "postal-mime";

const here = resolve(import.meta.dirname, "..");
export const binary = process.env.WARDROOM_BINARY ?? resolve(here, "../target/debug/wardroom");

async function stop(child: ChildProcess): Promise<void> {
  if (child.exitCode === null && child.kill()) await once(child, "exit");
}

/** A port on loopback that the system has just found free. */
export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** Runs a script or module in the tests' own Python environment, and returns its output. */
export async function python(...args: string[]): Promise<string> {
  const env = { OAUTHLIB_INSECURE_TRANSPORT: "1", PYTHONDONTWRITEBYTECODE: "1" };
  const running = promisify(execFile)(join(here, ".venv/bin/python"), args, { cwd: here, env });
  return (await running.catch((cause) => Promise.reject(new Error(`${cause.message}${cause.stdout}`))))
    .stdout;
}

/** Starts a stand-in, and returns its URL and a function that stops it. */
export async function startStandIn(name: "servicenow" | "stripe"): Promise<[string, () => Promise<void>]> {
  const child = spawn(join(dirname(binary), "examples", name));
  const [line] = await once(child.stdout, "data");
  return [String(line).match(/http:\/\/[\d.:]+/)?.[0] ?? "", () => stop(child)];
}

export class Wardroom {
  url = "";
  /** Standard output and standard error so far. */
  output = "";
  private readonly child: ChildProcess;

  private constructor(
    readonly folder: string,
    args: string[],
  ) {
    this.child = spawn(binary, [...args, "--listen", "127.0.0.1:0"], { cwd: folder, env: {} });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.on("data", (chunk: Buffer) => {
        this.output += chunk;
      });
    }
  }

  static async start(folder: string, args: string[]): Promise<Wardroom> {
    const server = new Wardroom(folder, args);
    await expect.poll(() => server.output).toContain("listening on");
    server.url = server.output.match(/http:\/\/[\d.:]+/)?.[0] ?? "";
    return server;
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Runs a command on this server's data, and returns its output. */
  async command(...args: string[]): Promise<string> {
    return (await promisify(execFile)(binary, args, { cwd: this.folder, env: {} })).stdout;
  }

  async stop(): Promise<void> {
    await stop(this.child);
    expect(this.output).not.toMatch(/panicked|ERROR/);
    expect(this.child.exitCode).toBe(0);
  }
}

/** The messages in a folder, oldest first if their names say so. */
export async function readMail(folder: string): Promise<Email[]> {
  const names = await readdir(folder).catch(() => []);
  const finished = names.filter((name) => !name.endsWith(".part")).sort();
  return Promise.all(finished.map(async (name) => PostalMime.parse(await readFile(join(folder, name)))));
}

export function linkIn(mail: Email): string {
  return mail.text?.match(/http:\/\/\S+/)?.[0] ?? "";
}

/** aiosmtpd, keeping what it receives in a maildir. */
export class Smtp {
  private readonly read = new Set<string | undefined>();

  private constructor(
    private readonly child: ChildProcess,
    private readonly maildir: string,
    readonly url: string,
  ) {}

  static async start(maildir: string): Promise<Smtp> {
    const port = await freePort();

    const args = [
      "-m",
      "aiosmtpd",
      "-n",
      "-l",
      `127.0.0.1:${port}`,
      "-c",
      "aiosmtpd.handlers.Mailbox",
      maildir,
    ];
    const child = spawn(join(here, ".venv/bin/python"), args, { stdio: "inherit" });
    await expect(async () => {
      const socket = connect(port, "127.0.0.1");
      await once(socket, "data");
      socket.end("QUIT\r\n");
    }).toPass({ timeout: 15_000 });
    return new Smtp(child, maildir, `smtp://127.0.0.1:${port}`);
  }

  /** Waits for a message to this address that has not been returned before. */
  async next(to: string, subject = ""): Promise<Email> {
    const wanted = (mail: Email): boolean =>
      mail.to?.[0]?.address === to && !this.read.has(mail.messageId) && !!mail.subject?.includes(subject);
    const find = async (): Promise<Email | undefined> =>
      (await readMail(join(this.maildir, "new"))).find(wanted);
    await expect.poll(find, { message: `a mail to ${to}` }).toBeDefined();
    const mail = (await find()) as Email;
    this.read.add(mail.messageId);
    return mail;
  }

  stop(): Promise<void> {
    return stop(this.child);
  }
}
