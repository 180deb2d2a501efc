import { cp } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import { percentile, report } from "./figures.ts";
import { command, cookie, populate, type Request, rate, send } from "./load.ts";
import { ADMIN } from "./organization.ts";

/** A small organization with 20 members, a teamspace and 20 boards. */
function neighbour(n: number): string {
  const members = Array.from({ length: 20 }, (_, m) => ({
    email: `m${m}@o${n}.example`,
    name: `Member ${m}`,
    roles: ["admin"],
  }));
  const boards = members.map(({ email }, b) => ({
    key: `b${b}`,
    kind: "board",
    name: `Board ${b}`,
    parent: "t",
    owner: email,
  }));
  const nodes = [
    { key: "t", kind: "teamspace", name: "Team", parent: null, owner: `m0@o${n}.example` },
    ...boards,
  ];
  const shares = members.map(({ email }) => ({ node: "t", member: email, level: "editor" }));
  return JSON.stringify({
    format: 1,
    organization: { slug: `o${n}`, name: "Other", plan: "enterprise" },
    members,
    nodes,
    shares,
  });
}

test("pages at a tenth of the size, at full size, and among 1,000 other organizations", async ({
  folder,
  start,
}) => {
  populate(folder, "small", 0.1);
  populate(folder, "large", 1);
  await cp(join(folder, "large"), join(folder, "crowded"), { recursive: true });
  for (let n = 0; n < 1_000; n++)
    command(folder, neighbour(n), "org", "import", "-", "--data-dir", "crowded");

  const sites = [];
  for (const data of ["small", "large", "crowded"]) {
    const token = command(
      folder,
      "",
      "token",
      "create",
      "big",
      "--scope",
      "read",
      "--as",
      ADMIN,
      "--data-dir",
      data,
    );
    const { url } = await start("serve", "--data-dir", data);
    const found = await send(url, {
      path: "/api/v1/nodes?q=team+7",
      headers: { authorization: `Bearer ${token}` },
    });
    const teamspace = JSON.parse(found).data.find((node: { key: string }) => node.key === "t7").id;
    sites.push({ url, teamspace, headers: { cookie: await cookie(url) } });
  }
  const pages = [
    ["Home", "", "Team 1"],
    ["Teamspace", "/teamspaces/ID", "Folder 9"],
    ["Sharing", "/teamspaces/ID/sharing", "Group 18"],
    ["Member search", "/members?q=member777%40", "member777@big.example"],
    ["Audit log", "/audit", "Edited the board"],
  ] as const;
  for (const [name, path, expected] of pages) {
    const rounds: number[][] = sites.map(() => []);
    for (let round = 0; round < 3; round++) {
      for (const [place, { url, teamspace, headers }] of sites.entries()) {
        const request: Request = { path: `/o/big${path.replace("ID", teamspace)}`, headers };
        expect(await send(url, request)).toContain(expected);
        rounds[place]?.push(1_000 / (await rate(folder, url, [request], 1, 2)));
      }
    }
    const [small = 0, large = 0, crowded = 0] = rounds.map((times) => percentile(times, 0.5));
    report(
      `${name} in ms: a tenth, full, crowded; their ratios to the first`,
      small,
      large,
      crowded,
      large / small,
      crowded / small,
    );
  }
});
