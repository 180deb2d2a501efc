// An auditor's questions, a request from refusal to its end, and joiners, movers and leavers.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import type { Person } from "../support/person.ts";

const DAY = 86_400_000;

function inDays(days: number): string {
  return new Date(Date.now() + days * DAY).toISOString().slice(0, 10);
}

async function ask(person: Person, topic: string): Promise<void> {
  await person.main.getByRole("navigation", { name: "Questions" }).getByRole("link", { name: topic }).click();
  await expect(person.main.getByRole("heading", { name: topic })).toBeVisible();
  await person.ready();
}

test("an auditor learns who held Admin, who reaches inside, and how two differ", async ({
  demo,
  newPerson,
}) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.follow("Amara Diallo");
  for (const ticked of [true, false]) {
    await admin.tick("Admin").setChecked(ticked);
    await admin.confirm("Save roles", "Being an admin", "Saved the roles of Amara Diallo.");
    await admin.open(admin.page.url());
  }
  await admin.save("Save roles", "Nothing has changed.");
  await admin.tab("History");
  await expect(admin.main.locator("tbody tr")).toHaveText([
    /By Maren Holt.*Ended.*The role Admin/s,
    /By Maren Holt.*Began.*The role Admin/s,
    /When the history began.*The role Reviewer/s,
  ]);
  await admin.follow("Their events in the audit log", "Audit log");
  await admin.search("Search who and what", "admin");
  await expect(admin.main.locator("tbody tr")).toHaveText([/took Admin/, /gave Admin/]);

  await admin.open(`${demo.url}/o/harborline/questions`);
  await admin.press("Answer");
  await expect(admin.main.locator("tbody tr")).toHaveText([
    /Amara(?!.*Still held)/s,
    /Arjun.*Still held/s,
    /Maren.*Still held/s,
  ]);
  expect(await admin.download("Export")).toContain(
    '"amara@harborline.example","Amara Diallo","The role Admin",',
  );
  await admin.fill({ "Last day": "2020-01-01" });
  await admin.press("Answer");
  await expect(admin.main).toContainText("The history of access begins on");

  await admin.open(`${demo.url}/o/harborline/access?action=view&node=finance`);
  await expect(admin.row("Noor Haddad")).toHaveCount(0);
  await admin.follow("See who reaches anything inside", "Access");
  await expect(admin.row("Noor Haddad")).toContainText(
    "Finance Systems / ERP replacement / Target landscape",
  );

  await ask(admin, "How do two differ?");
  await admin.pick("Member", "Jonas Weber");
  await admin.pick("Colleague", "Priya Raman");
  await admin.press("Answer");
  await expect(admin.row("The group Platform Team").last()).toHaveText(/No\s*Yes/);
});

test("idle members are suspended together", async ({ start, folder, newPerson }) => {
  const [server, ann] = [await start("serve"), await newPerson()];
  await ann.signUp(server.url, "Ann Lee", "ann@acme.example", "Acme");
  const file = JSON.parse(await server.command("org", "export", "acme"));
  const [id, longAgo] = [
    "00000000-0000-7000-8000-000000000001",
    Math.floor((Date.now() - 200 * DAY) / 1_000),
  ];
  Object.assign(file.organization, { slug: "older", plan: "express" });
  file.members.push({ email: "bo@acme.example", name: "Bo Berg", roles: ["editor"] });
  file.records.members["bo@acme.example"] = id;
  file.records.activity[id] = [longAgo, longAgo];
  await writeFile(join(folder, "older.json"), JSON.stringify(file));
  await server.command("org", "import", "older.json");

  await ann.open(`${server.url}/o/older/questions?tab=idle`);
  await expect(ann.main.locator("tbody tr")).toHaveText([/Bo Berg/]);
  await ann.tick("Tick Bo Berg").check();
  await ann.confirm("Suspend the ticked", "Bo Berg", "Suspended Bo Berg");
  await expect(ann.main).toContainText("Nothing to list");
});

test("a viewer's request to edit is granted until a day, and ends with it", async ({ demo, newPerson }) => {
  const [viewer, admin] = [await newPerson(), await newPerson()];
  await viewer.play(demo.url, "Viewer");
  await viewer.follow("Finance Systems");
  await viewer.follow("E-invoicing");
  await viewer.follow("View only", "E-invoicing");
  await viewer.answer(
    "Request edit access",
    { "What you need it for": "The new format" },
    "Send the request",
  );
  await viewer.isTold("Your request is noted.");
  await viewer.follow("1 request", "Your requests");
  await expect(viewer.row("Editor access to the board E-invoicing")).toContainText("Waiting");

  await admin.play(demo.url, "Admin");
  await admin.readDemoMail(demo.url, "Open your tasks", "Tasks");
  await expect(admin.row("Jonas Weber")).toContainText("lack a role. The least that does is Editor.");
  await admin.press("Grant the request of Jonas Weber");
  await admin.fill({ "Last day": inDays(2) }, admin.dialog);
  await admin.confirm(
    "Give the role",
    "Editor on the teamspace Finance Systems until",
    "on request",
    admin.dialog,
  );

  await viewer.open(viewer.page.url());
  await expect(viewer.row("E-invoicing")).toContainText(
    /Granted\s*Maren Holt gave you the role Editor until/,
  );
  await viewer.readDemoMail(demo.url, "Open it", "E-invoicing");
  await expect(viewer.main.getByRole("link", { name: "View only" })).toHaveCount(0);

  await admin.open(`${demo.url}/o/harborline/questions?tab=ending`);
  await expect(admin.row("Jonas Weber")).toContainText("The role Editor");
  await admin.open(`${demo.url}/o/harborline/access?action=board.edit&node=E-invoicing&who=Jonas+Weber`);
  for (const [days, verdict] of [
    [2, "will be able"],
    [3, "will not be able"],
  ] as const) {
    await admin.fill({ "On the day": inDays(days) });
    await admin.press("Explain");
    await expect(admin.main.getByRole("status")).toContainText(
      `Jonas Weber ${verdict} to edit the board E-invoicing.`,
    );
  }
});

test("someone joins a team, moves on, is signed out and leaves", async ({ demo, newPerson }) => {
  const [admin, jonas] = [await newPerson(), await newPerson()];
  await jonas.play(demo.url, "Viewer");
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.follow("Jonas Weber");
  await admin.press("Same access as…");
  await admin.pick("Colleague", "Priya Raman");
  await admin.confirm(
    "Review the change",
    "Editor on the teamspace Platform",
    "the group Platform Team",
    admin.dialog,
  );

  await admin.tab("Groups");
  await admin.press("Change groups");
  await admin.tick("Leave Platform Team").check();
  await admin.pick("Join", "Service Desk");
  await admin.confirm(
    "Review the change",
    "Editor on the teamspace Platform",
    "into the group Service Desk",
    admin.dialog,
  );

  await admin.press("Last day");
  await admin.fill({ "Member until": "2099-03-03" }, admin.dialog);
  await admin.confirm("Save", "after 3 March 2099", "Set the last day", admin.dialog);

  await admin.answer("End sign-ins", {}, "End them");
  await admin.isTold("Ended the sign-ins of Jonas Weber");
  await jonas.isRefused(403, () => jonas.open(`${demo.url}/o/harborline`));
  await jonas.isOn("Sign in again");
  await jonas.play(demo.url, "Viewer");

  await admin.navigate("Members");
  await admin.follow("Zainab Yusuf");
  await admin.press("Delete member");
  await expect(admin.dialog).toContainText(/API tokens\s*None.*Draft.*Submissions.*Reviews/s);
  await admin.pick("New owner of their work", "Elif Demir");
  await admin.confirm(
    "Delete member",
    "Editor on the teamspace Finance Systems",
    "was made an Editor of 1 place",
    admin.dialog,
  );
});
