// Pages, searches and single writes at 2,000 and at 20,000 members. Each timed request follows a write, and no search is
// repeated, so nothing is answered from what an earlier request left behind.

import { expect } from "../support/fixtures.ts";
import { address, company, livedIn } from "./company.ts";
import { percentile, report } from "./figures.ts";
import { type Answer, DATABASES, type Site, test } from "./site.ts";

const ROUNDS = 21;
const TOPICS = ["roadmap", "network", "billing", "migration", "security", "warehouse", "payroll"];
const PATCH = "urn:ietf:params:scim:api:messages:2.0:PatchOp";

type Work = (round: number) => Promise<Answer>;

async function works(site: Site): Promise<[Work, Record<string, Work>]> {
  const [admin, member] = [await site.browser("big", 0), await site.browser("big", 7)];
  const [api, scim, asker] = ["write", "scim", "decisions"].map((scope) => site.program("big", scope));
  if (!api || !scim || !asker) throw new Error("a token is missing");
  const node = (search: string, key: string): Promise<string> => api.id("nodes", `&q=${search}`, key);
  const person = (n: number): Promise<string> => api.id("members", `&q=member${n}%40`, address("big", n));
  const [teamspace, other, board] = [
    await node("team+0", "t0"),
    await node("team+1", "t1"),
    await node("plan+100", "b100"),
  ];
  const [everybody, eve, finn] = [
    await api.id("groups", "", "everybody"),
    await person(14),
    await person(16),
  ];
  const slug = "big";

  const page =
    (client: typeof admin, path: string | ((round: number) => string), expected: string): Work =>
    async (round) => {
      const answer = await client.send(`GET ${typeof path === "string" ? path : path(round)}`);
      expect(answer.text.includes(expected), `${expected} at ${path}`).toBe(true);
      return answer;
    };
  const either =
    (even: Work, odd: Work): Work =>
    (round) =>
      round % 2 ? odd(round) : even(round);
  const broad = (round: number): string => `${TOPICS[round % 7]?.slice(0, 4 + Math.floor(round / 7))}`;
  const user = { type: "user", id: address("big", 7) };
  const search =
    (kind: string, body: object): Work =>
    async () => {
      const answer = await asker.send(`POST /access/v1/search/${kind}`, body);
      expect(JSON.parse(answer.text).results.length).toBeGreaterThan(10);
      return answer;
    };
  const patch =
    (operation: object): Work =>
    () =>
      scim.send(`PATCH /scim/v2/Groups/${everybody}`, { schemas: [PATCH], Operations: [operation] });
  const made: string[] = [];
  const review = JSON.parse((await admin.submit("reviews/start-for-roles", { slug })).text).go_to;
  await expect(() => page(admin, review, "Revoke")(0)).toPass({ timeout: 60_000 });

  const all: Record<string, Work> = {};
  for (const [who, client] of Object.entries({ Admin: admin, Member: member })) {
    Object.assign(all, {
      [`${who}: search boards, few hits`]: page(
        client,
        (round) => `/o/big/teamspaces?q=plan+${1100 + round}`,
        "plan 11",
      ),
      [`${who}: search boards, many hits`]: page(
        client,
        (round) => `/o/big/teamspaces?q=${broad(round)}`,
        " plan ",
      ),
      [`${who}: home`]: page(client, "/o/big", "Team 0"),
      [`${who}: teamspaces`]: page(client, "/o/big/teamspaces", "Team 0"),
      [`${who}: a teamspace`]: page(client, `/o/big/teamspaces/${teamspace}`, "Folder 4"),
      [`${who}: search in a teamspace`]: page(
        client,
        (round) => `/o/big/teamspaces/${teamspace}?q=${broad(round)}`,
        " plan ",
      ),
      [`${who}: a board`]: page(client, `/o/big/boards/${board}`, "plan 100"),
      [`${who}: sharing`]: page(client, `/o/big/boards/${board}/sharing`, "Everybody"),
      [`${who}: where to move`]: page(client, `/o/big/move/${board}`, "Team 0"),
      [`${who}: own rights`]: page(client, "/o/big/me", "Everybody"),
      [`${who}: trash`]: page(client, "/o/big/trash", "Trash"),
      [`${who}: tasks`]: page(client, "/o/big/tasks", "Tasks"),
      [`${who}: changes`]: page(client, "/o/big/changes", "Changes"),
      [`${who}: people picker`]: (round: number) =>
        client.send("POST /api/sharing/candidates", { slug, node: board, typed: `family${round}` }),
      [`${who}: rename a board`]: (round: number) =>
        client.submit("teamspaces/update", { slug, node: board, name: `${round} plan 100` }),
      [`${who}: create a board`]: (round: number) =>
        client.submit("teamspaces/create", { slug, kind: "board", parent: teamspace, name: `New ${round}` }),
      [`${who}: share a board`]: (round: number) =>
        client.submit("sharing/share", {
          slug,
          node: board,
          who: address("big", 101 + round),
          level: "viewer",
        }),
    });
  }
  Object.assign(all, {
    Members: page(admin, "/o/big/members", "Ada Family0"),
    "Members, a late page": page(admin, "/o/big/members?page=39", "Family"),
    "Members, searched": page(admin, (round) => `/o/big/members?q=member${700 + round}%40`, "member7"),
    "Members, searched broadly": page(
      admin,
      (round) => `/o/big/members?q=${["ada", "ben", "cleo"][round % 3]}`,
      "Family",
    ),
    "Members by role": page(admin, "/o/big/members?holding=viewer", "Family"),
    "Members by group": page(admin, `/o/big/members?group=${everybody}`, "Family"),
    "Members by state": page(admin, "/o/big/members?state=active", "Family"),
    "Members by joining": page(admin, "/o/big/members?sort=joined", "Family"),
    "Members by activity": page(admin, "/o/big/members?sort=idle", "Family"),
    "A member": page(admin, `/o/big/members/${eve}`, "Everybody"),
    Groups: page(admin, "/o/big/groups", "Department 1"),
    "A group": page(admin, `/o/big/groups/${everybody}`, "Ada Family0"),
    Roles: page(admin, "/o/big/roles", "Viewer"),
    "A role": page(admin, "/o/big/roles/viewer", "Viewer"),
    "Who can": page(admin, "/o/big/access?action=view&node=b100", "Ada Family0"),
    Invitations: page(admin, "/o/big/invitations", "Invitations"),
    Plan: page(admin, "/o/big/plan", "Enterprise"),
    Settings: page(admin, "/o/big/settings", "Settings"),
    Organization: page(admin, "/o/big/organization", "big"),
    Directory: page(admin, "/o/big/scim", "SCIM"),
    "Audit log": page(admin, "/o/big/audit", "Family"),
    "Audit log, searched": page(admin, (round) => `/o/big/audit?q=plan+${9_100 + round}`, "Plan 91"),
    "Audit log, by area": page(admin, "/o/big/audit?area=share", "Shared"),
    "Audit log, searched broadly": page(admin, "/o/big/audit?q=board", "of more than"),
    "Audit log, by date": page(admin, "/o/big/audit?to=2023-11-14", "Plan "),
    Reviews: page(admin, "/o/big/reviews", "All roles"),
    "A review": page(admin, review, "Revoke"),
    "A review, undecided": page(admin, `${review}?state=open`, "Revoke"),
    "A review, searched": page(admin, (round) => `${review}?q=member${700 + round}%40`, "member7"),
    "A statement": page(admin, `/o/big/statements/${new Date().toISOString().slice(0, 7)}`, "Enterprise"),
    "AuthZEN resource search": search("resource", {
      subject: user,
      action: { name: "view" },
      resource: { type: "board" },
    }),
    "AuthZEN resource search, to edit": search("resource", {
      subject: user,
      action: { name: "board.edit" },
      resource: { type: "board" },
    }),
    "AuthZEN subject search": search("subject", {
      subject: { type: "user" },
      action: { name: "view" },
      resource: { type: "board", id: "b100" },
    }),
    "REST members": page(api, "/api/v1/members", "member7@"),
    "REST nodes": page(api, (round) => `/api/v1/nodes?q=${broad(round)}`, " plan "),
    "SCIM users": page(scim, "/scim/v2/Users?startIndex=1500", "member"),
    "SCIM user by name": page(scim, `/scim/v2/Users?filter=userName+eq+%22${address("big", 14)}%22`, eve),
    "SCIM user by external id": (round: number) =>
      scim.send(`GET /scim/v2/Users?filter=externalId+eq+%22id${round}%22`),
    "SCIM user by address": page(
      scim,
      `/scim/v2/Users?filter=emails[type+eq+%22work%22].value+eq+%22${address("big", 14)}%22`,
      eve,
    ),
    "SCIM group by external id": (round: number) =>
      scim.send(`GET /scim/v2/Groups?filter=externalId+eq+%22id${round}%22`),
    "SCIM group by name": page(
      scim,
      "/scim/v2/Groups?excludedAttributes=members&filter=displayName+eq+%22Everybody%22",
      everybody,
    ),
    "SCIM: create a user": (round: number) =>
      scim.send("POST /scim/v2/Users", { userName: `new${round}@big.example` }),
    "SCIM: leave and join the large group": either(
      patch({ op: "remove", path: `members[value eq "${finn}"]` }),
      patch({ op: "add", path: "members", value: [{ value: finn }] }),
    ),
    "Give and take a role": either(
      () => admin.submit("members/edit-roles", { slug, member: eve, "roles[]": "publisher" }),
      () => admin.submit("members/edit-roles", { slug, member: eve, "shown[]": "publisher" }),
    ),
    "Suspend and restore": (round: number) =>
      api.send(`PATCH /api/v1/members/${eve}`, { suspended: round % 2 === 1 }),
    Invite: (round: number) =>
      admin.submit("invitations/send", { slug, emails: `guest${round}@x.example`, role: "editor" }),
    "Create a group": (round: number) => admin.submit("groups/create", { slug, name: `Group ${round}` }),
    "Remove a member": async (round: number) =>
      admin.submit("members/remove", { slug, member: await person(301 + round), heir: address("big", 0) }),
    "Trash a board": async (round: number) => {
      made[round] = await node(`plan+${1200 + round}`, `b${1200 + round}`);
      return admin.submit("teamspaces/delete", { slug, node: made[round] });
    },
    "Delete a board for good": (round: number) =>
      admin.submit("trash/destroy", { slug, node: made[round] ?? "" }),
    "Move a board, with its preview": (round: number) =>
      admin.submit("teamspaces/move", { slug, node: board, destination: round % 2 ? teamspace : other }),
    "Edit the Viewer role, with its preview": async (round: number) => {
      const { version, privileges } = JSON.parse((await api.send("GET /api/v1/roles/viewer")).text);
      const wanted: string[] =
        round % 2
          ? privileges.filter((key: string) => key !== "view.contacts")
          : [...privileges, "view.contacts"];
      const fields = Object.entries({ slug, role: "viewer", version, name: "Viewer" }) as [string, string][];
      return admin.submit("roles/update", [
        ...fields,
        ...wanted.map((key): [string, string] => ["privileges[]", key]),
      ]);
    },
  });
  const elsewhere = api.on(site.instances[1].url);
  const role = `/api/v1/members/${await person(18)}/roles/reviewer`;
  return [
    either(
      () => elsewhere.send(`PUT ${role}`, {}),
      () => elsewhere.send(`DELETE ${role}`),
    ),
    all,
  ];
}

for (const database of DATABASES) {
  test(`flat in size on ${database}`, async ({ serve }) => {
    const sites = [];
    for (const size of [2_000, 20_000])
      sites.push(await works(await serve(database, livedIn(company("big", size)))));
    const atFullSize: Record<string, number> = {};
    for (const name of Object.keys(sites[0]?.[1] ?? {})) {
      const times: number[][] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        for (const [place, [write, all]] of sites.entries()) {
          await write(round);
          times[place]?.push((await (all[name] as Work)(round)).ms);
        }
      }
      const [small = 0, large = 0] = times.map((each) => percentile(each, 0.5));
      atFullSize[name] = large;
      report(`${database}, ${name}: ms at 2,000 and 20,000 members, ratio`, small, large, large / small);
    }
    for (const name of ["Move a board, with its preview", "Edit the Viewer role, with its preview"])
      report(
        `${database}, ${name}: times a rename`,
        Number(atFullSize[name]) / Number(atFullSize["Admin: rename a board"]),
      );
  });
}
