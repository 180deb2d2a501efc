// A PostgreSQL server on loopback, with its default settings and a new database.

import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "./processes.ts";

/** Debian keeps the programs off the `PATH`. */
const DEBIAN = "/usr/lib/postgresql";
/** PostgreSQL refuses to run as root. */
const NOBODY = 65534;

/** Returns its URL, and a function that stops it and deletes its data. */
export async function startPostgres(): Promise<[string, () => void]> {
  const folders = existsSync(DEBIAN)
    ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin"))
    : [];
  const env = { PATH: [...folders, process.env.PATH].join(":"), LC_ALL: "C" };
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const run = (program: string, ...args: string[]): string =>
    execFileSync(program, args, { cwd: "/", env, encoding: "utf8", ...user }).trim();

  const port = await freePort();
  const data = run("mktemp", "-d");
  run("initdb", "--no-sync", "--auth=trust", "--username=wardroom", "--encoding=UTF8", data);
  run(
    "pg_ctl",
    "start",
    "--wait",
    "-D",
    data,
    "-l",
    join(data, "log"),
    "-o",
    `-h 127.0.0.1 -p ${port} -k ''`,
  );
  const stop = (): void => {
    run("pg_ctl", "stop", "-D", data, "-m", "immediate");
    run("rm", "-rf", data);
  };
  return [`postgres://wardroom@127.0.0.1:${port}/postgres`, stop];
}
