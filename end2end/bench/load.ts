// Setting up a server with a generated organization, and loading it with wrk.

import { execFile, execFileSync } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { PASSWORD } from "../support/person.ts";
import { binary } from "../support/processes.ts";
import { ADMIN, organization } from "./organization.ts";

export interface Request {
  path: string;
  headers: Record<string, string>;
  body?: unknown;
}

export function command(folder: string, input: string, ...args: string[]): string {
  return execFileSync(binary, args, { cwd: folder, input, encoding: "utf8", stdio: "pipe" }).trim();
}

export function populate(folder: string, data: string, scale: number): void {
  command(folder, organization("big", scale), "org", "import", "-", "--data-dir", data);
  command(folder, PASSWORD, "account", "set-password", ADMIN, "--data-dir", data);
}

export async function cookie(url: string): Promise<string> {
  const body = new URLSearchParams({ email: ADMIN, password: PASSWORD });
  return cookieOf(await fetch(`${url}/api/accounts/sign-in`, { method: "POST", body }));
}

export function cookieOf(response: Response): string {
  expect(response.status).toBe(200);
  return response.headers.get("set-cookie")?.split(";")[0] ?? "";
}

export async function send(url: string, { path, headers, body }: Request): Promise<string> {
  const posted = body ? { method: "POST", body: JSON.stringify(body) } : {};
  return (
    await fetch(url + path, { headers: { ...headers, "content-type": "application/json" }, ...posted })
  ).text();
}

/** Sends the requests in turn, and returns how many were answered in a second. Every answer must be a success. */
export async function rate(
  folder: string,
  url: string,
  requests: Request[],
  connections: number,
  seconds: number,
): Promise<number> {
  const formatted = requests.map(({ path, headers, body }) => {
    const content = body ? JSON.stringify(body) : "";
    const lines = Object.entries({
      ...headers,
      host: new URL(url).host,
      "content-type": "application/json",
      "content-length": Buffer.byteLength(content),
    }).map(([name, value]) => `${name}: ${value}`);
    return [`${body ? "POST" : "GET"} ${path} HTTP/1.1`, ...lines, "", content].join("\t");
  });
  // The requests are data: a script with this many constants does not load, and wrk would then ask for `/`.
  const [script, data] = [join(folder, "requests.lua"), join(folder, "requests.txt")];
  await writeFile(data, formatted.join("\n"));
  await writeFile(
    script,
    `local all, n = {}, 0
     function init() for line in io.lines([[${data}]]) do all[#all + 1] = line:gsub("\\t", "\\r\\n") end end
     function request() n = n % #all + 1 return all[n] end`,
  );
  const { stdout, stderr } = await promisify(execFile)("wrk", [
    "-t1",
    `-c${connections}`,
    `-d${seconds}s`,
    "--timeout",
    "10s",
    "-s",
    script,
    url,
  ]);
  expect(stderr).toBe("");
  expect(stdout).not.toMatch(/Non-2xx|Socket errors/);
  return Number(stdout.match(/Requests\/sec:\s*([\d.]+)/)?.[1]);
}

export async function peakMegabytes(pid: number | undefined): Promise<number> {
  return Number((await readFile(`/proc/${pid}/status`, "utf8")).match(/VmHWM:\s*(\d+)/)?.[1]) / 1024;
}
