import { expect, test } from "../support/fixtures.ts";

test("a Teamspace Admin's guidelines narrow what an editor can do", async ({ demo, newPerson }) => {
  const [lead, editor] = [await newPerson(), await newPerson()];
  await lead.play(demo.url, "Teamspace Admin");
  await lead.follow("Platform");
  await lead.press("Edit the guidelines");
  await lead.fill(
    { "What members should know": "Name boards after their wave.", "Forbidden words": "draft" },
    lead.dialog,
  );
  await lead.tick("Only admins may share").check();
  await lead.press("Save", lead.dialog);
  await lead.isTold("Saved the guidelines.");

  await editor.play(demo.url, "Editor");
  await editor.follow("Platform");
  await expect(editor.main).toContainText("Name boards after their wave.");
  await expect(editor.main.getByRole("button", { name: "Edit the guidelines" })).toHaveCount(0);
  await editor.isRefused(422, () => editor.answer("New board", { Name: "DRAFT plan" }, "Create board"));
  await expect(editor.dialog.getByLabel("Name")).toHaveAccessibleDescription(/guidelines forbid “draft”/);
  await editor.press("Cancel", editor.dialog);
  await editor.follow("Identity and access");
  await editor.openDetails();
  await expect(editor.main.getByRole("link", { name: /^(Share|Move)$/ })).toHaveCount(0);

  await editor.navigate("My profile");
  await editor.follow("Can I, and why?");
  await editor.main.getByLabel("Action or privilege").selectOption("Share a board");
  await editor.pick("Teamspace, folder or board", "Identity and access");
  await editor.press("Explain");
  await expect(editor.main.getByRole("status")).toContainText(
    "You cannot share the board Identity and access.The teamspace’s guidelines say",
  );
  await expect(editor.main.getByRole("listitem").filter({ hasText: "Tomas Okafor" })).toBeVisible();
});

test("an editor searches, moves, transfers, deletes and restores", async ({ demo, newPerson }) => {
  const editor = await newPerson();
  await editor.play(demo.url, "Editor");
  await expect(editor.main.getByRole("region", { name: "Shared with me" })).toContainText("Interfaces today");
  await editor.search("Search teamspaces", "a");
  await expect(editor.row("Wave 3")).toContainText("Board in Platform / Cloud migration");
  await expect(editor.main).not.toContainText(/Finance|Target landscape/);
  await editor.follow("Wave 1: web front ends");
  await editor.openDetails();
  await editor.follow("Move", "Move Wave 1: web front ends");
  await editor.confirm(
    "Move to Platform",
    "Priya RamanLosesAdmin on the board Wave 1: web front ends (keeps Editor)",
    "Moved",
  );
  await editor.isOn("Platform");
  await editor.navigate("Home", "Harborline Logistics");
  await editor.follow(
    "Wave 1: web front ends",
    "Wave 1: web front ends",
    editor.main.getByRole("region", { name: "Recent boards" }),
  );
  await editor.openDetails();
  await editor.press("Transfer ownership");
  await editor.pick("New owner", "Femke de Vries");
  await editor.press("Transfer", editor.dialog);
  await editor.isTold("Femke de Vries is the owner now.");

  await editor.answer("Delete", {}, "Delete board");
  await editor.isTold("is in the trash.");
  await expect(editor.row("Wave 1")).toHaveCount(0);
  await editor.navigate("Teamspaces");
  await editor.follow("Trash");
  await editor.save("Restore Wave 1: web front ends", "Restored the board");
  await editor.isOn("Wave 1: web front ends");
});

test("a viewer asks for a board and a privilege, and those who can grant them do", async ({
  demo,
  newPerson,
}) => {
  const [viewer, lead, admin] = [await newPerson(), await newPerson(), await newPerson()];
  await lead.play(demo.url, "Teamspace Admin");
  await lead.follow("Platform");
  await lead.follow("Network target state");
  const link = lead.page.url();

  await viewer.play(demo.url, "Viewer");
  await viewer.isRefused(404, () => viewer.open(link));
  await expect(viewer.main).not.toContainText("Network");
  await viewer.answer("Request access", { "What you need it for": "Costing" }, "Send the request");
  await viewer.isTold("Your request is noted.");
  await viewer.isRefused(403, () => viewer.open(`${demo.url}/o/harborline/audit`));
  await viewer.answer("Request access", {}, "Send the request");
  await viewer.isTold("Your request is noted.");

  await lead.page.reload();
  await lead.navigate("Tasks 1", "Tasks");
  await expect(lead.row("Jonas Weber")).toContainText(
    "Asks to be Viewer on the board Network target stateCosting",
  );
  await lead.save("Grant the request of Jonas Weber", "Shared the board Network target state");
  await viewer.readDemoMail(demo.url, "Open it", "Network target state");

  await admin.play(demo.url, "Admin");
  await admin.navigate("Tasks 1", "Tasks");
  await admin.press("Grant the request of Jonas Weber");
  await admin.confirm("Give the role", "Open Monitoring", "the role Auditor, on request", admin.dialog);
  await viewer.open(`${demo.url}/o/harborline/audit`);
  await viewer.search("Search who and what", "tomas shared");
  await expect(viewer.main.locator("tbody tr")).toHaveCount(1);
  await viewer.main.locator("summary").click();
  await expect(viewer.main.locator("ins")).toContainText("viewer");
  expect((await viewer.download("Export")).trim().split("\n")).toHaveLength(2);
});

test("an admin asks why and who can, and views as a member", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Access");
  await admin.main.getByLabel("Action or privilege").selectOption("Edit a board");
  await admin.press("Explain");
  await expect(admin.main.getByRole("alert")).toHaveText("Choose the teamspace, folder or board.");
  await admin.pick("Teamspace, folder or board", "Target landscape");
  await admin.press("Explain");
  await expect(admin.main.locator("tbody tr")).toHaveText([
    /Arjun/,
    /Maren/,
    /Noor.*shared on the board/,
    /Zainab/,
  ]);
  expect(await admin.download("Export")).toContain('"Noor Haddad","board.edit","Target landscape"');
  await admin.pick("Member", "Jonas Weber");
  await admin.press("Explain");
  await expect(admin.main.getByRole("status")).toContainText(
    /Jonas Weber cannot edit.*only Viewer without “Edit boards”/,
  );

  await admin.navigate("Members");
  await admin.follow("Noor Haddad");
  await admin.press("View as");
  await admin.isOn("Harborline Logistics");
  await expect(admin.main.locator(".cards .name")).toHaveText(["Target landscape"]);
  await admin.follow("Target landscape");
  await expect(admin.main).toContainText("You are viewing as Noor Haddad.");
  await expect(admin.main.getByRole("group", { name: "Palette" })).toHaveCount(0);
  await admin.openDetails();
  await admin.isRefused(403, () => admin.answer("Edit", { Name: "Changed" }, "Save"));
  await expect(admin.dialog).toContainText("nothing can be changed");
  await admin.press("Cancel", admin.dialog);
  await admin.save("Stop viewing", "You are yourself again.");
  await admin.navigate("Monitoring", "Audit log");
  await expect(admin.main.locator("tbody tr")).toContainText([/Stopped viewing/, /Began to view/]);
});

test("an admin starts a review, the Teamspace Admin decides, and the record exports", async ({
  demo,
  newPerson,
}) => {
  const [admin, lead] = [await newPerson(), await newPerson()];
  const title = "Review: The teamspace Platform";
  await admin.play(demo.url, "Admin");
  await admin.navigate("Access");
  await admin.follow("Reviews", "Access");
  await admin.press("Review a teamspace");
  await admin.pick("Teamspace", "Platform");
  await admin.press("Start the review", admin.dialog);
  await admin.isOn(title);

  await lead.play(demo.url, "Teamspace Admin");
  await lead.navigate("Tasks 1", "Tasks");
  await lead.follow("Open the review: The teamspace Platform", title);
  const revoke = "Revoke Samuel Achterberg (samuel@harborline.example): Is Viewer on the teamspace Platform";
  await lead.confirm(revoke, "Samuel AchterbergLosesViewer on the teamspace Platform", "Revoked 1 grant.");
  await lead.save("Keep the 3 undecided on this page", "Kept 3 grants.");
  await lead.navigate("Teamspaces");
  await lead.follow("Platform");
  await lead.openSharing("Platform");
  await expect(lead.row("Samuel")).toHaveCount(0);
  await expect(lead.row("Maren Holt")).toContainText("The role Admin manages all teamspaces");

  await admin.page.reload();
  await admin.ready();
  await admin.answer("Sign off", {}, "Sign off");
  await admin.isTold("The review is signed off.");
  expect(await admin.download("Export the record")).toMatch(/Samuel.*"revoked","Tomas Okafor.*"Maren Holt/);
});
