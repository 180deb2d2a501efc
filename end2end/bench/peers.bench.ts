import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import { binary } from "../support/processes.ts";
import { report } from "./figures.ts";
import { command, cookie, cookieOf, peakMegabytes, populate, type Request, rate, send } from "./load.ts";
import { organization } from "./organization.ts";

const peers = resolve(import.meta.dirname, "../peers");

test("one decision, beside Cedar", () => {
  const args = [
    "run",
    "--quiet",
    "--locked",
    "--release",
    "--example=decide",
    "--target-dir",
    join(process.env.CARGO_TARGET_DIR ?? dirname(binary), "cedar"),
  ];
  const printed = execFileSync("cargo", args, {
    cwd: join(peers, "cedar"),
    input: organization("big", 1),
    encoding: "utf8",
  });
  const { wardroom, cedar, allowed } = JSON.parse(printed);
  report(
    `One decision in ns, ${allowed}% of them allowed: Wardroom, Cedar, ratio`,
    wardroom,
    cedar,
    cedar / wardroom,
  );
});

for (const scale of [0.1, 1]) {
  const members = 10_000 * scale;
  test(`${members} members, beside Better Auth`, async ({ folder, start }) => {
    populate(folder, "data", scale);
    const token = command(folder, "", "token", "create", "big", "--scope", "decisions", "--data-dir", "data");
    const ours = await start("serve", "--data-dir", "data", "--requests-per-minute", "100000000");
    const ask = (n: number, action: string, resource: object): Request => ({
      path: "/access/v1/evaluation",
      headers: { authorization: `Bearer ${token}` },
      body: {
        subject: { type: "user", id: `member${(n * 7919) % members}@big.example` },
        action: { name: action },
        resource,
      },
    });
    const privileges = Array.from({ length: 1_000 }, (_, n) =>
      ask(n, "view.usermanagement", { type: "organization", id: "big" }),
    );
    const boards = Array.from({ length: 30_000 }, (_, n) =>
      ask(n, "board.edit", { type: "board", id: `b${(n * 104_729) % (10 * members)}` }),
    );
    const page: Request = { path: "/o/big/members", headers: { cookie: await cookie(ours.url) } };
    expect(await send(ours.url, privileges[0] as Request)).toContain('"decision":true');
    expect(await send(ours.url, boards[1] as Request)).toContain("no share in force");
    expect((await send(ours.url, page)).match(/name="members\[\]"/g)).toHaveLength(50);

    const peer = spawn(process.execPath, ["server.js", join(folder, "peer.sqlite"), String(members)], {
      cwd: join(peers, "better-auth"),
      env: { NODE_ENV: "production" },
      stdio: ["ignore", "pipe", "inherit"],
    });
    try {
      const { url, organizationId, ...credentials } = JSON.parse(String(await once(peer.stdout, "data")));
      const signIn = {
        method: "POST",
        headers: { "content-type": "application/json", origin: url },
        body: JSON.stringify(credentials),
      };
      const headers = { cookie: cookieOf(await fetch(`${url}/api/auth/sign-in/email`, signIn)), origin: url };
      const check = {
        path: "/api/auth/organization/has-permission",
        headers,
        body: { organizationId, permissions: { member: ["create"] } },
      };
      const list = {
        path: `/api/auth/organization/list-members?limit=50&organizationId=${organizationId}`,
        headers,
      };
      expect(JSON.parse(await send(url, check)).success).toBe(true);
      expect(JSON.parse(await send(url, list))).toMatchObject({ total: members, members: { length: 50 } });

      const warmed = async (url: string, requests: Request[]): Promise<number> => {
        await rate(folder, url, requests, 16, 3);
        return rate(folder, url, requests, 16, 10);
      };
      const [checks, lists] = [await warmed(url, [check]), await warmed(url, [list])];
      const peak = await peakMegabytes(peer.pid);
      for (const [what, requests, theirs] of [
        ["Checks of a privilege", privileges, checks],
        ["Members pages", [page], lists],
        ["Checks on 30,000 boards", boards, checks],
      ] as const) {
        const own = await warmed(ours.url, [...requests]);
        report(
          `${what} a second, ${members} members: Wardroom, Better Auth, ratio`,
          own,
          theirs,
          own / theirs,
        );
        const used = await peakMegabytes(ours.pid);
        report("Peak resident MB so far: Wardroom, Better Auth, share", used, peak, used / peak);
      }
    } finally {
      peer.kill();
    }
  });
}
