import { spawn } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect } from "../support/fixtures.ts";
import { freePort } from "../support/processes.ts";
import { address, type Company, company, times } from "./company.ts";
import { percentile, report } from "./figures.ts";
import { peakMegabytes, type Request, rate } from "./load.ts";
import { Client, DATABASES, test } from "./site.ts";

const MEMBERS = 10_000;
const LEVELS = ["", "viewer", "editor", "admin"];

/** The same facts, in the form that suits `policy.rego`. */
function facts({ members, groups, nodes, shares }: Company): object {
  const grantees = new Map(members.map(({ email }) => [email, [email]]));
  for (const group of groups) for (const email of group.members) grantees.get(email)?.push(group.key);
  const paths: Record<string, string[]> = {};
  for (const { key, parent } of nodes) paths[key] = [...(paths[parent ?? ""] ?? []), key];
  const byNode: Record<string, Record<string, number>> = {};
  for (const { node, member, group, level } of shares)
    byNode[node] = { ...byNode[node], [member ?? group ?? ""]: LEVELS.indexOf(level) };
  const viewer = { "view.boards": true };
  const editor = { ...viewer, "edit.boards": true };
  return {
    roles: { viewer, editor, approver: viewer, admin: { ...editor, "manage.teamspaces": true } },
    members: Object.fromEntries(
      members.map(({ email, roles, suspended }) => [
        email,
        { roles, suspended, grantees: grantees.get(email) },
      ]),
    ),
    paths,
    shares: byNode,
  };
}

/** Every third is about a board of the member's own department, so that both answers are common. */
const questions = times(60_000, (n) => {
  const member = (n * 7919) % MEMBERS;
  const board = n % 3 ? (n * 104_729) % (5 * MEMBERS) : 250 * Math.floor(member / 50) + (n % 250);
  return {
    subject: { type: "user", id: address("big", member) },
    action: { name: n % 2 ? "view" : "board.edit" },
    resource: { type: "board", id: `b${board}` },
  };
});

for (const database of DATABASES) {
  test(`checks under ten role changes a second on ${database}, beside OPA at rest`, async ({
    folder,
    serve,
  }) => {
    const file = company("big", MEMBERS);
    const site = await serve(database, file);
    await writeFile(join(folder, "data.json"), JSON.stringify(facts(file)));
    const listen = `127.0.0.1:${await freePort()}`;
    const options = [
      "--addr",
      listen,
      "--skip-version-check",
      "--optimize-store-for-read-speed",
      "-l",
      "error",
    ];
    const policy = resolve(import.meta.dirname, "../peers/opa/policy.rego");
    const opa = spawn("opa", ["run", "--server", ...options, policy, "data.json"], { cwd: folder });
    try {
      const [ours, theirs] = [site.program("big", "decisions"), new Client(`http://${listen}`, {})];
      const [ourPath, theirPath] = ["/access/v1/evaluation", "/v0/data/wardroom/evaluation"];
      await expect(() => theirs.send(`POST ${theirPath}`, questions[0])).toPass({ timeout: 60_000 });

      // On PostgreSQL the changes go to the other instance. The role bears on no board.
      const writer = site.program("big", "write").on(site.instances[1].url);
      const { data: members } = JSON.parse((await writer.send("GET /api/v1/members?limit=1000")).text);
      const changing = async <T>(work: () => Promise<T>): Promise<T> => {
        let [isDone, changes] = [false, 0];
        const began = performance.now();
        const changer = (async () => {
          for (; !isDone; changes++) {
            const role = `/api/v1/members/${members[Math.floor(changes / 2) % 1000].id}/roles/reviewer`;
            await writer.send(`${changes % 2 ? "DELETE" : "PUT"} ${role}`, changes % 2 ? undefined : {});
            await setTimeout(Math.max(0, began + 100 * (changes + 1) - performance.now()));
          }
        })();
        const result = await work();
        isDone = true;
        await changer;
        expect(changes).toBeGreaterThan((performance.now() - began) / 110 - 1);
        return result;
      };

      const allowed = await changing(async () => {
        let count = 0;
        for (const question of questions.slice(0, 5_000)) {
          const [one, other] = [
            await ours.send(`POST ${ourPath}`, question),
            await theirs.send(`POST ${theirPath}`, question),
          ];
          const { decision } = JSON.parse(one.text);
          if (decision !== JSON.parse(other.text).decision)
            throw new Error(`${JSON.stringify(question)}: ${one.text}`);
          count += Number(decision);
        }
        return count / 50;
      });
      const load = ({ url, headers }: Client, path: string): Promise<number> =>
        rate(
          folder,
          url,
          questions.map((body): Request => ({ path, headers, body })),
          16,
          8,
        );
      const [own, peer]: [number[], number[]] = [[], []];
      for (let round = 0; round < 3; round++) {
        peer.push(await load(theirs, theirPath));
        own.push(await changing(() => load(ours, ourPath)));
      }
      const [ourRate, theirRate] = [percentile(own, 0.5), percentile(peer, 0.5)];
      report(
        `Checks a second on ${database}, ${allowed}% allowed: Wardroom, OPA, ratio`,
        ourRate,
        theirRate,
        ourRate / theirRate,
      );
      const [used, peak] = [await peakMegabytes(site.instances[0].pid), await peakMegabytes(opa.pid)];
      report("Peak resident MB: Wardroom, OPA, share", used, peak, used / peak);
    } finally {
      opa.kill();
    }
  });
}
