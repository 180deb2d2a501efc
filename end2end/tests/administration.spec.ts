import { expect, test } from "../support/fixtures.ts";
import { PASSWORD } from "../support/person.ts";

test("members are filtered, given a role in bulk, suspended and restored", async ({ demo, newPerson }) => {
  const [admin, jonas] = [await newPerson(), await newPerson()];
  await jonas.play(demo.url, "Viewer");
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.main.getByLabel("Filter by group").selectOption("Controlling");
  if (!admin.javascript) await admin.press("Filter");
  await expect(admin.main.locator("tbody tr")).toHaveText([/Hannah/, /Lena/, /Zainab/]);

  await admin.tick("Tick Hannah").check();
  await admin.tick("Tick Lena").check();
  await admin.main.getByLabel("The role").selectOption("Commit User");
  await admin.fill({ "Last day, if any": "2099-03-03" });
  await admin.press("Review the change");
  await admin.press("Back", admin.dialog);
  await expect(admin.row("Lena")).not.toContainText("Commit User");
  await admin.confirm(
    "Review the change",
    "Hannah Brandt and Lena FischerGainCommit changes until 3 March 2099",
    "Gave 2 members",
  );
  await expect(admin.row("Lena")).toContainText("Commit User · until 3 March 2099");

  await admin.navigate("Members");
  await admin.follow("Jonas Weber");
  await admin.tab("Shares");
  await expect(admin.row("Finance Systems")).toContainText("only Viewer without “Edit boards”");
  await admin.answer("Suspend", {}, "Suspend");
  await admin.isTold("Suspended Jonas Weber (");
  await jonas.isRefused(403, () => jonas.navigate("Teamspaces", "You do not have access"));
  await jonas.follow("Go to Home", "Your membership is suspended");
  await expect(jonas.main.getByRole("region", { name: "Your sign-in" })).toContainText(
    /suspended.*Switch organization.*Sign out/s,
  );
  await admin.answer("Restore", {}, "Restore");
  await admin.isTold("Restored Jonas Weber (");
  await jonas.page.reload();
  await jonas.follow("Finance Systems");

  await jonas.open(`${demo.url}/account`);
  await jonas.answer("Leave Harborline Logistics", {}, "Leave");
  await jonas.isTold("You have left Harborline Logistics.");
  await admin.navigate("Plan");
  await admin.main.getByRole("table").getByRole("link").click();
  await expect(admin.row("Jonas Weber (jonas@harborline.example) left")).toContainText("19 seats");
});

test("ticked members join a group, and are suspended together", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  const change = async (what: string, ...names: string[]): Promise<void> => {
    for (const name of names) await admin.tick(`Tick ${name}`).check();
    await admin.main.getByLabel("For the ticked members").selectOption(what);
  };
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await change("Add to a group", "Hannah", "Mateo");
  await expect(admin.main.getByLabel("The role")).toBeHidden();
  await admin.pick("The group", "Controlling");
  await admin.confirm(
    "Review the change",
    "Mateo Rossi",
    "to the group Controlling. One other was in Controlling to begin with.",
  );
  await expect(admin.row("Mateo Rossi")).toContainText("Controlling");

  await change("Suspend", "Hannah", "Mateo");
  await admin.confirm("Review the change", "This changes the rights of 2 members", "Suspended 2 members.");
  await admin.follow("Mateo Rossi");
  await admin.tab("Groups");
  await admin.follow("Controlling");
  await admin.tab("Shares");
  await expect(admin.row("Finance Systems")).toBeVisible();
});

test("a group carries a role with a custom privilege", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Roles");
  await admin.follow("Custom privileges", "Roles");
  await admin.answer("New privilege", { Key: "gate.open", Label: "Open the gate" }, "Create privilege");
  await admin.isTold("Created the privilege Open the gate.");
  await admin.navigate("Roles");
  await admin.follow("Shape Editor");
  await admin.answer("Copy", { "Name of the copy": "Gatekeeper" }, "Create role");
  await admin.isOn("Gatekeeper");
  await admin.tick("Open the gate").check();
  await admin.save("Save role", "Saved the role Gatekeeper.");
  await admin.open(`${demo.url}/o/harborline/matrix?q=gate`);
  await expect(admin.row("gate.open").getByRole("img", { name: "Its own" })).toHaveCount(1);

  await admin.navigate("Members");
  await admin.follow("Groups", "Members");
  await admin.answer("New group", { Name: "Yard" }, "Create group");
  await admin.isOn("Yard");
  await admin.tab("Name and roles");
  await admin.tick("Gatekeeper").check();
  await admin.save("Save group", "Saved the group Yard.");
  await admin.tab("Members");
  await admin.press("Add a member");
  await admin.pick("Member", "Kenji Mori");
  await admin.confirm("Add", "Kenji MoriGainsOpen the gate", "Added Kenji Mori", admin.dialog);

  await admin.navigate("Roles");
  await admin.follow("Gatekeeper");
  await admin.press("Delete role");
  await admin.dialog.getByLabel("Replace it with").selectOption("Commit User");
  await admin.confirm(
    "Delete role",
    "GainsCommit changesLosesOpen the gate",
    "Deleted the role Gatekeeper.",
    admin.dialog,
  );
});

test("two admins editing one role do not overwrite each other", async ({ demo, newPerson }) => {
  const [one, other] = [await newPerson(), await newPerson()];
  for (const admin of [one, other]) {
    await admin.play(demo.url, "Admin");
    await admin.open(`${demo.url}/o/harborline/roles/reviewer`);
  }
  await one.fill({ Name: "Reader" });
  await one.save("Save role", "Saved the role Reader.");
  await other.tick("Copy items").check();
  await other.isRefused(409, () => other.press("Save role"));
  await expect(other.main.getByRole("alert")).toContainText("Someone else changed Reader");
  await expect(other.tick("Copy items")).toBeChecked();
  await other.follow("See their version", "Reader");
  await expect(other.tick("Copy items")).not.toBeChecked();
});

test("an upload is previewed, applied, and its intended role becomes a task", async ({ demo, newPerson }) => {
  const [admin, ada] = [await newPerson(), await newPerson()];
  const file =
    "Staff\n\nE-Mail;Role\nkenji@harborline.example;Viewer\nada@harborline.example;Commit User\noops;\n";
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.isRefused(422, () => admin.upload("Upload", "staff.csv", "name\n"));
  await expect(admin.dialog.getByRole("alert")).toContainText("has a header, but no rows below it");
  await admin.press("Cancel", admin.dialog);
  await admin.upload("Upload", "staff.csv", file);
  await admin.isOn("Preview of staff.csv");
  await expect(admin.main.locator("tbody tr")).toHaveText([
    /Line 4To change/,
    /Line 5To invite/,
    /Line 6Refused/,
  ]);
  await admin.press("Apply");
  await admin.isOn("Result of staff.csv");
  await admin.navigate("Members");
  expect(await admin.download("Export")).toContain('"Kenji Mori","viewer; shape_editor"');

  await ada.readDemoMail(demo.url, "Open the invitation", "Join Harborline Logistics");
  await ada.fill({ "Your name": "Ada Stone", "Choose a password": PASSWORD });
  await ada.save("Accept the invitation", "You have joined");
  await admin.open(`${demo.url}/o/harborline/tasks`);
  await expect(admin.row("Ada Stone")).toContainText("Was invited to be Commit UserIt adds: Commit changes.");
  await admin.save("Give the role for Ada Stone", "the intended role Commit User");
  await expect(admin.main).toContainText("Nothing is waiting for you");
  await ada.navigate("My profile");
  await ada.unfold();
  await expect(ada.row("publish.items")).toContainText("Commit User");
});

test("the data model is downloaded, edited, and uploaded with a diff", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Data model");
  const file = await admin.download("Download the data model");
  await admin.upload("Upload a data model", "model.json", file.replace('"audit.items"', '"copy.items"'));
  await admin.isOn("Preview of model.json");
  await expect(admin.row("Role Auditor")).toContainText("Adds copy.items. Drops audit.items.");
  await expect(admin.main).toContainText("Lena FischerGainsCopy itemsLosesSee item history");
  await admin.press("Apply");
  await admin.isOn("Result of model.json");
  await admin.open(`${demo.url}/o/harborline/roles/auditor`);
  await expect(admin.tick("Copy items")).toBeChecked();
});

test("pending invitations are resent and revoked", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.press("Invite");
  await admin.fill({ "Email addresses": "Roy, Bo <bo@x.example>;\ncy@x.example" });
  if (admin.javascript)
    await expect(admin.main).toContainText("This takes up to 2 seats and adds up to €24 a month.");
  await admin.save("Send invitations", "Invited 2 of 2.");
  await admin.page.locator(".toast .dismiss").click();
  await admin.follow("Invitations", "Members");
  await admin.save("Resend bo@x.example", "Invited bo@x.example again");
  await admin.save("Revoke cy@x.example", "Revoked the invitation of cy@x.example.");
  await expect(async () => {
    await admin.page.reload();
    await expect(admin.main.locator("tbody tr")).toHaveText([/bo@x.example.*Sent/], { timeout: 500 });
  }).toPass();
});
