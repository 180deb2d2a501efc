import { spawnSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import { binary } from "../support/processes.ts";
import { report } from "./figures.ts";

const organization = JSON.stringify({
  format: 1,
  organization: { slug: "acme", name: "Acme", plan: "enterprise" },
  members: [{ email: "ann@acme.example", name: "Ann", roles: ["admin", "publisher"] }],
});

/** Runs a command, and returns its output, its seconds and its peak memory in MB. */
function timed(folder: string, args: string[], input = ""): [string, number, number] {
  const run = spawnSync("/usr/bin/time", ["-f", "%e %M", binary, ...args], {
    cwd: folder,
    input,
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  expect(run.status, run.stderr).toBe(0);
  const [seconds = 0, kilobytes = 0] = (run.stderr.trim().split("\n").at(-1) ?? "").split(" ").map(Number);
  return [run.stdout, seconds, kilobytes / 1024];
}

for (const rows of [10_000, 100_000]) {
  test(`uploading and committing ${rows} items`, async ({ folder }) => {
    const row = (_: unknown, n: number): string =>
      `System ${(n * 7919) % rows},Application,Operational,Team ${n % 40},${n}.5,2031-03-${10 + (n % 18)}`;
    const file = ["name,shape,status,owner,annual_cost,end_of_life", ...Array.from({ length: rows }, row)];
    await writeFile(join(folder, "items.csv"), file.join("\n"));
    timed(folder, ["org", "import", "-"], organization);
    const [, ...upload] = timed(folder, ["items", "import", "acme", "items.csv", "--as", "ann@acme.example"]);
    const [, ...commit] = timed(folder, ["items", "commit", "acme", "--as", "ann@acme.example"]);
    expect(timed(folder, ["items", "export", "acme"])[0].trim().split("\n")).toHaveLength(rows + 1);
    report(`${rows} rows: upload s, MB; commit s, MB`, ...upload, ...commit);
  });
}
