// A generated organization. At scale 1 it has 10,000 members, 500 groups, 200 teamspaces of 10 folders with
// 50 boards each, and 100,000 audit events. The same scale always gives the same file.

import { times } from "./company.ts";

export const ADMIN = "member0@big.example";

const GIVEN = ["Ada", "Ben", "Cleo", "Dev", "Eva", "Finn", "Gita", "Hugo", "Ines", "Jon"];

export function organization(slug: string, scale: number): string {
  const [members, groups, teamspaces] = [10_000 * scale, 500 * scale, 200 * scale];
  const email = (n: number): string => `member${n % members}@big.example`;
  const roles = (n: number): string[] =>
    n < 5 ? ["admin"] : [n % 5 ? "editor" : "viewer", ...(n % 20 === 1 ? ["publisher"] : [])];
  const nodes = times(teamspaces, (t) => [
    { key: `t${t}`, kind: "teamspace", name: `Team ${t}`, parent: null, owner: ADMIN },
    ...times(10, (f) => ({
      key: `f${10 * t + f}`,
      kind: "folder",
      name: `Folder ${f}`,
      parent: `t${t}`,
      owner: email(50 * t + f),
    })),
    ...times(500, (b) => ({
      key: `b${500 * t + b}`,
      kind: "board",
      name: `Board ${b}`,
      parent: `f${10 * t + (b % 10)}`,
      owner: email(50 * t + (b % 50)),
    })),
  ]);
  const shares = times(teamspaces, (t) => [
    ...times(3, (n) => ({
      node: `t${t}`,
      group: `g${(Math.floor(2.5 * t) + n) % groups}`,
      level: n ? "editor" : "viewer",
    })),
    ...times(10, (n) => ({ node: `t${t}`, member: email(50 * t + n), level: n ? "editor" : "admin" })),
    ...times(50, (n) => ({ node: `b${500 * t + 10 * n}`, member: email(997 * t + 13 * n), level: "viewer" })),
  ]);
  const event = (n: number): object => {
    const summary = `Edited the board Board ${n % 500}`;
    return {
      sequence: n + 1,
      at: 1_700_000_000 + n,
      actor_name: "Ada",
      kind: "node.changed",
      summary,
      detail: "{}",
      search_text: summary.toLowerCase(),
      hash: "generated",
    };
  };
  return JSON.stringify({
    format: 1,
    organization: { slug, name: slug, plan: "enterprise" },
    members: times(members, (n) => ({
      email: email(n),
      name: `${GIVEN[n % 10]} Family${Math.floor(n / 10)}`,
      roles: roles(n),
      suspended: n % 100 === 99,
    })),
    groups: times(groups, (g) => ({
      key: `g${g}`,
      name: `Group ${g}`,
      members: times(40, (n) => email(20 * g + n)),
    })),
    nodes: nodes.flat(),
    shares: shares.flat(),
    records: { tables: { audit_events: times(100_000 * scale, event) } },
  });
}
