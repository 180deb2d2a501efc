import { expect, test } from "../support/fixtures.ts";

test("the only admin gets the roles that they lack from where they miss them", async ({
  start,
  newPerson,
}) => {
  const [server, ann] = [await start("serve"), await newPerson()];
  await ann.signUp(server.url, "Ann Lee", "ann@acme.example", "Acme");
  await ann.follow("Create a teamspace", "Teamspaces");
  await expect(ann.page.getByRole("dialog", { name: "New teamspace" })).toBeVisible();

  await ann.open(`${server.url}/o/acme/items/new?shape=server`);
  await ann.fill({ Name: "web-01" });
  await ann.save("Save to my draft", "The new item is in your draft.");
  const item = ann.page.url();
  await ann.navigate("Home", "Acme");
  await ann.follow("1 change", "Your draft");
  await expect(ann.main).not.toContainText("Ask Ann");
  await ann.follow("Give yourself Commit User", "Commit changes");
  await ann.confirm("Give the role", "Ann LeeGainsCommit changes", "the role Commit User.");
  await ann.isOn("Your draft");
  await ann.save("Commit all (1)", "Committed 1 change.");

  await ann.open(item);
  await expect(ann.main).toContainText("Copy items: needs the role Item Copier.");
  await ann.follow("See item history");
  await ann.confirm("Give the role", "GainsSee item history", "Created the role See item history.");
  await ann.isOn("web-01");
  await expect(ann.main.getByRole("link", { name: "History", exact: true })).toBeVisible();
});

test("appointing an approver shares the board too", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.tick("Tick Samuel").check();
  await admin.main.getByLabel("For the ticked members").selectOption("Suspend");
  await admin.confirm("Review the change", "Samuel", "Suspended");
  await admin.navigate("Changes");
  await admin.follow("Target landscape");
  await admin.follow("Appoint an approver", "Approve changes");
  await admin.pick("Member", "Kenji Mori");
  await admin.confirm(
    "Give the role",
    /Approve changes.*Viewer on the board Target landscape/,
    "Shared the board Target landscape",
  );
  await admin.answer("Submit for approval", {}, "Submit");
  await admin.isOn("Submission: Target landscape");
  await expect(admin.main).toContainText("to Kenji Mori");
});
