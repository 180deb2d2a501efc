// What one organization's large work costs, and what it costs another on the same server.

import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { expect } from "../support/fixtures.ts";
import { PASSWORD } from "../support/person.ts";
import { binary } from "../support/processes.ts";
import { address, type Company, company, type Member, times } from "./company.ts";
import { percentile, report } from "./figures.ts";
import { peakMegabytes } from "./load.ts";
import { type Answer, Client, DATABASES, type Database, test } from "./site.ts";

const slug = "big";

function inventory(rows: number, padding = ""): string {
  const row = (n: number): string =>
    `System ${(n * 7919) % rows},Application,Operational,Team ${n % 40}${padding},${n}.5,2031-03-${10 + (n % 18)}`;
  return ["name,shape,status,owner,annual_cost,end_of_life", ...times(rows, row)].join("\n");
}

/** Reports how long `work` takes, and the slowest `probe` meanwhile against the median of 40 at rest. */
async function beside(
  database: Database,
  what: string,
  probe: () => Promise<Answer>,
  work: () => Promise<unknown>,
): Promise<void> {
  const [usual, during]: [number[], number[]] = [[], []];
  while (usual.length < 40) {
    usual.push((await probe()).ms);
    await setTimeout(5);
  }
  let isDone = false;
  const probing = (async () => {
    while (!isDone) {
      during.push((await probe()).ms);
      await setTimeout(5);
    }
  })();
  const began = performance.now();
  await work().finally(() => {
    isDone = true;
  });
  const seconds = (performance.now() - began) / 1000;
  await probing;
  const [median, slowest] = [percentile(usual, 0.5), Math.max(...during)];
  report(
    `${database}, ${what}: its s; the other's usual and slowest ms, ratio`,
    seconds,
    median,
    slowest,
    slowest / median,
  );
}

/** A chain of 15 folders with one beside each, under 800 shares that end on different days. */
function withDatedShares(file: Company): Company {
  const folder = (key: string, parent: string) => ({
    key,
    kind: "folder",
    name: key,
    parent,
    owner: address(slug, 0),
  });
  const folders = times(15, (n) => [
    folder(`deep${n}`, n ? `deep${n - 1}` : "t1"),
    folder(`side${n}`, `deep${n}`),
  ]);
  const share = (n: number) => ({
    node: "t1",
    member: address(slug, 1_000 + n),
    level: "editor",
    expires: new Date(Date.now() + (n + 2) * 86_400_000).toISOString(),
  });
  return {
    ...file,
    nodes: [...file.nodes, ...folders.flat()],
    shares: [...file.shares, ...times(800, share)],
  };
}

function withIntendedRoles(file: Company): Company {
  const intending = (member: Member, n: number): Member =>
    n < 1_000 ? member : { ...member, intended_role: "shape_editor" };
  return { ...file, members: file.members.map(intending) };
}

for (const database of DATABASES) {
  test(`another organization during large work on ${database}`, async ({ folder, serve }) => {
    const site = await serve(
      database,
      withIntendedRoles(withDatedShares(company(slug, 20_000))),
      company("small", 50),
    );
    const [admin, api, neighbour] = [
      await site.browser(slug, 0),
      site.program(slug, "write"),
      site.program("small", "write"),
    ];
    const board = await neighbour.id("nodes", "", "b0");
    let renames = 0;
    const write = (): Promise<Answer> =>
      neighbour.send(`PATCH /api/v1/nodes/${board}`, { name: `Name ${renames++}` });

    await beside(database, "edit the Viewer role", write, async () => {
      const { version } = JSON.parse((await api.send("GET /api/v1/roles/viewer")).text);
      await admin.submit("roles/update", {
        slug,
        role: "viewer",
        version,
        name: "Viewer",
        "privileges[]": "view.boards",
      });
    });

    await site.browser("small", 7);
    const stranger = new Client(admin.url, {});
    const signIn = (): Promise<Answer> =>
      stranger.submit("accounts/sign-in", { email: address("small", 7), password: PASSWORD });
    const move = {
      slug,
      node: await api.id("nodes", "&q=deep0", "deep0"),
      destination: await api.id("nodes", "&q=team+2", "t2"),
    };
    await beside(database, "preview a move, beside sign-ins", signIn, async () => {
      expect((await admin.post("teamspaces/move", move)).text).toContain("Editor on the folder deep0");
    });

    const upload = async (kind: string, file: string): Promise<void> => {
      const upload = JSON.parse((await admin.upload(`uploads/${kind}`, slug, file)).text)
        .go_to.split("/")
        .at(-1);
      const state = async () =>
        JSON.parse((await admin.send("POST /api/uploads/page", { slug, upload, listing: {} })).text);
      await admin.submit("uploads/apply", { slug, upload, shown: (await state()).digest });
      while (!(await state()).applied) await setTimeout(1_000);
    };
    // Made beforehand, since the probe shares this thread.
    const items = inventory(100_000);
    await beside(database, "upload 100,000 rows", write, () => upload("items", items));
    await beside(database, "commit them", write, async () => {
      expect(JSON.parse((await api.send("POST /api/v1/draft/commit")).text)).toMatchObject({
        state: "done",
        changes: 100_000,
      });
    });
    await beside(database, "give 19,000 members a role by upload", write, async () => {
      await upload(
        "members",
        ["email,roles", ...times(19_000, (n) => `${address(slug, 1_000 + n)},reviewer`)].join("\n"),
      );
      expect((await admin.send("GET /o/big/members?holding=reviewer")).text).toMatch(/19,?000 members/);
    });
    await beside(database, "start and cancel a review of all roles", write, async () => {
      const review = JSON.parse((await admin.submit("reviews/start-for-roles", { slug })).text)
        .go_to.split("/")
        .at(-1);
      while ((await admin.send(`GET /o/big/reviews/${review}`)).text.includes("Listing the grants"))
        await setTimeout(500);
      await admin.submit("reviews/cancel", { slug, review });
    });

    const directory = site.program(slug, "scim");
    const everybody = await directory.send(`GET /scim/v2/Groups/${await api.id("groups", "", "everybody")}`);
    const crew = JSON.stringify({ displayName: "Crew", members: JSON.parse(everybody.text).members });
    const group = JSON.parse((await directory.send("POST /scim/v2/Groups", { displayName: "Crew" })).text).id;
    await beside(database, "put 20,000 members in a group by SCIM", write, async () => {
      const target = `PUT /scim/v2/Groups/${group}?excludedAttributes=members`;
      expect((await directory.attempt(target, crew)).status).toBe(200);
    });
    await beside(database, "share with that group, and five seconds of its mail", write, async () => {
      await admin.submit("sharing/share", {
        slug,
        node: move.destination,
        who: "group:crew",
        level: "viewer",
      });
      await setTimeout(5_000);
    });
    await beside(database, "delete that group", write, () => admin.submit("groups/delete", { slug, group }));
    await beside(database, "replace a role that 19,000 hold", write, () =>
      admin.submit("roles/delete", { slug, role: "reviewer", replacement: "view_browse" }),
    );
    await beside(database, "give 19,000 members their intended role", write, () =>
      admin.submit("tasks/intended-roles", { slug, role: "*", shown: "19000", give: "true" }),
    );
    await beside(database, "delete and erase the organization", write, async () => {
      await admin.submit("organizations/delete", { slug, confirmation: slug, current: PASSWORD });
      await promisify(execFile)(binary, ["org", "erase", slug, ...site.storage]);
    });
    const file = join(folder, "again.json");
    await writeFile(file, JSON.stringify(company(slug, 20_000)));
    await beside(database, "import it again", write, () =>
      promisify(execFile)(binary, ["org", "import", file, ...site.storage]),
    );
  });

  test(`large and tangled organizations on ${database}`, async ({ serve }) => {
    const role = (n: number) => ({
      key: `r${n}`,
      name: `Role ${n}`,
      includes: times(n, (other) => `r${other}`),
    });
    const full = company("full", 50);
    for (const [teamspace, boards] of Object.entries({ few: 1_000, many: 10_000 })) {
      const node = (key: string, kind: string, parent: string | null) => ({
        key,
        kind,
        name: key,
        parent,
        owner: address("full", 0),
      });
      full.nodes.push(
        node(teamspace, "teamspace", null),
        ...times(boards, (n) => node(`${teamspace[0]}-${n}`, "board", teamspace)),
      );
    }
    const site = await serve(
      database,
      company("plain", 50),
      { ...company("tangled", 50), roles: times(480, role) },
      full,
    );

    const creations: number[] = [];
    for (const api of ["plain", "tangled"].map((name) => site.program(name, "write"))) {
      const all = [];
      for (let n = 0; n < 41; n++)
        all.push((await api.send("POST /api/v1/groups", { name: `Group ${n}` })).ms);
      creations.push(percentile(all, 0.5));
    }
    report(
      `${database}, create a group: ms without and with 480 roles that include each other`,
      ...creations,
    );

    const [admin, api] = [await site.browser("full", 0), site.program("full", "write")];
    const nodes = [await api.id("nodes", "&q=few", "few"), await api.id("nodes", "&q=many", "many")];
    for (const action of ["teamspaces/delete", "trash/restore", "teamspaces/delete", "trash/destroy"]) {
      const ms = [];
      for (const node of nodes) ms.push((await admin.submit(action, { slug: "full", node })).ms);
      report(`${database}, ${action}: ms for 1,000 and 10,000 boards`, ...ms);
    }
  });
}

test("twelve previews of a large file at once", async ({ serve }) => {
  const slugs = times(4, (n) => `company${n}`);
  const site = await serve("SQLite", ...slugs.map((name) => company(name, 50)));
  const [file, uploads] = [inventory(100_000, " of the department that looks after this system"), []] as [
    string,
    (() => Promise<Answer>)[],
  ];
  for (const name of slugs) {
    for (const member of [0, 1, 2]) {
      const client = await site.browser(name, member);
      uploads.push(() => client.upload("uploads/items", name, file));
    }
  }
  const answers = await Promise.all(uploads.map((upload) => upload()));
  const slowest = Math.max(...answers.map(({ ms }) => ms)) / 1000;
  report(
    "MB in the file; s until the last of twelve previews; peak resident MB",
    file.length / 2 ** 20,
    slowest,
    await peakMegabytes(site.instances[0].pid),
  );
});
