import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspection.ts";
import { PASSWORD, type Person } from "../support/person.ts";
import { linkIn, readMail } from "../support/processes.ts";

const DEPARTMENTS = ["Finance", "Research, Development", "Kundenservice Süd", "Logistics"];

/** Made-up people in the layout of Entra ID's download. The last four accounts are disabled. */
function directory(): string {
  const row = (_: unknown, n: number): string =>
    `p${n}@nord.example,Zoë Müller ${n},Müller,${n % 9 ? `p${n}@nord.example` : ""},Zoë,Member,Clerk,` +
    `"${DEPARTMENTS[n % 4]}",${n < 400 ? "True" : "False"},Hesse`;
  const header =
    "\ufeffuserPrincipalName,displayName,surname,mail,givenName,userType,jobTitle,department,accountEnabled,state";
  return [header, ...Array.from({ length: 404 }, row)].join("\r\n");
}

async function look(person: Person, screen: string): Promise<void> {
  if (person.javascript) await inspect(person, screen);
}

async function accept(person: Person, link: string, organization: string, name?: string): Promise<void> {
  await person.open(link);
  await person.isOn(`Join ${organization}`);
  await person.fill({ ...(name ? { "Your name": name } : {}), "Choose a password": PASSWORD });
  await person.save("Accept the invitation", "You have joined");
}

test("from sign-up through one directory export to each joiner's teamspace", async ({
  start,
  folder,
  newPerson,
}) => {
  const [server, ann] = [await start("serve"), await newPerson()];
  await ann.signUp(server.url, "Ann Lee", "ann@nord.example", "Nord");
  await ann.navigate("Members");
  await ann.upload("Upload", "exportUsers.csv", directory());
  await ann.isOn("Preview of exportUsers.csv");

  await test.step("on Free, the preview leads to the plans and keeps the file", async () => {
    const preview = ann.page.url();
    await ann.follow("See the plans", "Plan");
    await ann.main.getByRole("radio", { name: /^Enterprise/ }).check();
    await ann.save("Change plan", "You are on the Enterprise plan.");
    await ann.open(preview);
    await ann.save("Update the preview", "The preview is up to date.");
  });

  await test.step("what is ticked after the preview is previewed, not passed over", async () => {
    await ann.tick("Create the groups").check();
    await ann.main.getByLabel("Role of new people").selectOption("Viewer");
    await ann.save("Apply", "Nothing was applied yet");
    await expect(ann.main).toContainText("That takes 400 seats and adds €9,600 a month.");
    await expect(ann.main).toContainText("To invite: 400To skip: 4");
    await expect(ann.row("p1@nord.example")).toContainText(
      "in the group Research, Development. Viewer is the",
    );
    await look(ann, "directory-preview");
    await ann.press("Apply");
    await ann.isOn("Result of exportUsers.csv");
  });

  for (const department of DEPARTMENTS) {
    await ann.navigate("Teamspaces");
    await ann.answer("New teamspace", { Name: `${department} space` }, "Create teamspace");
    await ann.isOn(`${department} space`);
    await ann.openSharing(`${department} space`);
    await ann.pick("Person or group", department);
    await ann.save("Share", `Shared with ${department}.`);
  }

  const outbox = join(folder, "wardroom-data/mail");
  await expect
    .poll(async () => (await readMail(outbox)).length, { timeout: 90_000, intervals: [2_000] })
    .toBe(400);
  const mails = await readMail(outbox);
  for (const [n, department] of DEPARTMENTS.entries()) {
    const [joiner, mail] = [
      await newPerson(),
      mails.find(({ to }) => to?.[0]?.address === `p${n}@nord.example`),
    ];
    await accept(joiner, mail ? linkIn(mail) : "", "Nord");
    await joiner.navigate("Teamspaces");
    await expect(joiner.main.getByRole("link", { name: / space$/ })).toHaveText([`${department} space`]);
  }

  await test.step("one step makes them all Viewers", async () => {
    await ann.open(`${server.url}/o/nord/tasks`);
    await look(ann, "tasks-intended");
    const all = "Give to all (4 members invited to be Viewer)";
    await ann.confirm(all, "Zoë Müller 0", "Gave 4 members the intended role Viewer, in place of Editor.");
    await ann.navigate("Members");
    await ann.search("Search members", "muller, zoe");
    await expect(ann.main.locator("tbody .badge")).toHaveText(Array(4).fill("Viewer"));
  });

  await test.step("those who have not answered are revoked in one step", async () => {
    await ann.follow("Invitations", "Members");
    await ann.tick("Tick p10@").check();
    await ann.tick("Not only the ticked: all 396").check();
    await look(ann, "invitations-bulk");
    await ann.press("Revoke these");
    await ann.press("Revoke", ann.dialog);
    await ann.isTold("Revoked 396 invitations.");
  });
});

test("a contractor reaches one board, for a month, and nothing else", async ({ demo, newPerson }) => {
  const [editor, admin, kim] = [await newPerson(), await newPerson(), await newPerson()];
  const lastDay = new Date(Date.now() + 30 * 86_400_000).toISOString().slice(0, 10);
  await editor.play(demo.url, "Editor");
  await editor.navigate("Teamspaces");
  await editor.search("Search", "Wave 1: web front ends");
  await editor.follow("Wave 1: web front ends");
  await editor.openSharing("Wave 1: web front ends");
  await editor.fill(
    { "Person or group": "kim@agency.example", "Last day": lastDay },
    editor.page.locator("#share"),
  );
  await editor.main.getByText("Options for someone who is not a member yet").click();
  await editor.main.getByLabel("They join as").selectOption("Viewer only");
  await look(editor, "sharing-newcomer");
  await editor.save("Share", "nothing is shared yet");

  await admin.play(demo.url, "Admin");
  await admin.open(`${demo.url}/o/harborline/tasks`);
  await expect(admin.row("kim@agency.example")).toContainText("They join as Viewer, until");
  await admin
    .row("kim@agency.example")
    .getByRole("button", { name: /^Invite/ })
    .click();
  await admin.isTold("Invited kim@agency.example");
  await editor.open(editor.page.url());
  await expect(editor.main).toContainText("They get their share when they join.");

  await kim.readDemoMail(demo.url, "Open the invitation", "Join Harborline Logistics");
  await expect(kim.main).toContainText("Viewer of the board Wave 1: web front ends, until");
  await accept(kim, kim.page.url(), "Harborline Logistics", "Kim Ek");
  await expect(kim.main.getByRole("link", { name: "Wave 1: web front ends" })).toBeVisible();
  await look(kim, "contractor-home");
  for (const path of ["items", "items.csv", "items.xlsx", "catalog", "members"]) {
    expect((await kim.page.request.get(`${demo.url}/o/harborline/${path}`)).status(), path).toBe(403);
  }
  await admin.navigate("Members");
  await admin.search("Search members", "kim");
  await admin.follow("Kim Ek");
  await expect(admin.main).toContainText("After it, they count as suspended.");
  await admin.tab("Shares");
  await expect(admin.main.getByRole("row").filter({ hasText: "Wave 1: web front ends" })).toHaveCount(1);
});

test("an Archi model arrives with its relations, and leaves as a workbook", async ({ demo, newPerson }) => {
  const person = await newPerson();
  const upload = async (name: string, edit = (text: string): string => text): Promise<void> => {
    const buffer = Buffer.from(edit(await readFile(join("../app/testbed/cases/files", name), "utf8")));
    await person.navigate("Items");
    await person.follow("Upload", "Upload items");
    await person.main.getByLabel("File").setInputFiles({ name, mimeType: "text/csv", buffer });
    await person.press("Preview");
    await person.isOn(`Preview of ${name}`);
  };
  await person.play(demo.url, "Commit User");
  await upload("i-archi-elements.csv", (text) => `${text}"id-9","Gadget","Dock scanner","",""\n`);
  await look(person, "archi-elements");
  await person.main.getByLabel("Shape: Gadget").selectOption("Server");
  await person.save("Apply", "Nothing was applied yet");
  await expect(person.row("Dock scanner")).toContainText("To addServer.");
  await person.press("Apply");
  await person.isOn("Result of i-archi-elements.csv");

  await upload("i-archi-relations.csv");
  await expect(person.row("srv-01")).toContainText("To addBilling → Uses → srv-01.");
  await person.press("Apply");
  await person.isOn("Result of i-archi-relations.csv");
  await person.follow("Review your draft", "Your draft");
  await person.main.getByRole("button", { name: /^Commit all/ }).click();
  await person.isTold("Committed 4 changes.");

  await person.navigate("Items");
  await person.search("Search items", "srv-01");
  await person.follow("Export", "Export items");
  await expect(person.main).toContainText(
    /The export has 1 of \d+ committed items, filtered by the search “srv-01”\./,
  );
  await look(person, "exports-filtered");
  const started = person.page.waitForEvent("download");
  await person.press("Download for Excel");
  const buffer = await readFile(await (await started).path());
  await person.open(`${demo.url}/o/harborline/upload`);
  await person.main
    .getByLabel("File")
    .setInputFiles({ name: "items.xlsx", mimeType: "application/zip", buffer });
  await person.press("Preview");
  await expect(person.main.locator("tbody tr")).toHaveText([/srv-01.*Unchanged/]);
});
