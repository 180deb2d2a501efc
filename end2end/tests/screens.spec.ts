import { Canvas } from "../support/canvas.ts";
import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspection.ts";
import { PASSWORD } from "../support/person.ts";

test("every screen is accessible and fits a phone @javascript", async ({ demo, newPerson }) => {
  test.slow();
  const person = await newPerson();
  const visit = async (path: string, screen: string) => {
    await person.open(demo.url + path);
    await inspect(person, screen);
  };
  const follow = async (link: string, screen: string, heading = link) => {
    await person.follow(link, heading);
    await inspect(person, screen);
  };
  await visit("/signup", "sign-up");
  await visit("/login", "sign-in");
  await person.page.goto(`${demo.url}/demo`);
  await inspect(person, "demo");

  await person.play(demo.url, "Admin");
  await inspect(person, "home");
  await visit("/account", "account");
  await visit("/o/harborline/plan", "plan");
  await visit("/o/harborline/roles", "roles");
  await follow("Editor", "role");
  await person.tick("Import items").uncheck();
  await person.tick("Copy items").check();
  await person.press("Save role");
  await expect(person.dialog).toContainText("Nothing is saved until you confirm.");
  await inspect(person, "preview");
  for (const name of ["matrix", "privileges", "data-model", "settings", "organization", "tasks", "groups"]) {
    await visit(`/o/harborline/${name}`, name);
  }
  await follow("Platform Team", "group");
  for (const tab of ["Name and roles", "Shares"]) {
    await person.tab(tab);
    await inspect(person, `group-${tab.split(" ").at(-1)?.toLowerCase()}`);
  }
  await visit("/o/harborline/rights/audit.items", "right");
  await visit("/o/harborline/search?q=plat", "search");
  await person.page.keyboard.press("Control+k");
  await person.page.keyboard.type("len");
  await expect(person.dialog).toContainText("Lena Fischer");
  await inspect(person, "palette");
  await visit(`/o/harborline/statements/${new Date().toISOString().slice(0, 7)}`, "statement");
  await visit("/account/security", "security");
  await visit("/forgot-password", "forgotten");
  await visit("/login/second-step", "second-step");
  await person.open(`${demo.url}/o/harborline/members`);
  await person.tick("Tick Amara").check();
  await inspect(person, "members-bulk");
  await person.upload(
    "Upload",
    "staff.csv",
    "email;roles;desk\nkenji@harborline.example;viewer\nnew@x.example\noops",
  );
  await person.isOn("Preview of staff.csv");
  await inspect(person, "upload");
  await visit("/o/harborline/members", "members");
  await person.press("Invite");
  await inspect(person, "invite");
  await person.press("Cancel", person.dialog);
  await person.invite("ada@harborline.example, oops", "Invited 1 of 2.");
  await person.follow("Invitations", "Members");
  await expect(person.row("ada@")).toBeVisible();
  await inspect(person, "invitations");
  await person.open(`${demo.url}/o/harborline/members`);
  await follow("Priya Raman", "member");
  for (const tab of ["Groups", "Shares", "Privileges", "History"]) {
    await person.tab(tab);
    await inspect(person, `member-${tab.toLowerCase()}`);
  }
  await person.press("Delete member");
  await inspect(person, "member-delete");
  await visit("/o/harborline/teamspaces", "teamspaces");
  await follow("Finance Systems", "teamspace");
  await person.openSharing("Finance Systems");
  await inspect(person, "teamspace-sharing");
  await person.closeSharing("Finance Systems");
  await person.follow("ERP replacement");
  await person.follow("Target landscape");
  await person.openDetails();
  await inspect(person, "board-details");
  await follow("Share", "sharing", "Share Target landscape");

  await visit("/o/harborline/access?action=board.edit&node=erp-target", "who-can");
  await visit("/o/harborline/access?action=board.edit&node=erp-target&who=Jonas+Weber", "why");
  await visit("/o/harborline/questions?right=role:editor", "question-held");
  await visit("/o/harborline/questions?tab=inside&node=finance", "question-inside");
  await visit("/o/harborline/questions?tab=compare&who=Jonas+Weber&other=Priya+Raman", "question-compare");
  await visit("/o/harborline/me/mail", "own-mail");
  await visit("/o/harborline/reviews", "reviews");
  await person.answer("Review a teamspace", { Teamspace: "finance" }, "Start the review");
  await person.isOn("Review: The teamspace Finance Systems");
  await person.save(
    "Keep Jonas Weber (jonas@harborline.example): Is Editor on the teamspace Finance Systems",
    "Kept",
  );
  await inspect(person, "review");
  await person.navigate("Teamspaces");
  await person.follow("Platform");
  await person.follow("Identity and access");
  await person.openDetails();
  await follow("Move", "move", "Move Identity and access");
  await person.press("Move to Finance Systems");
  await expect(person.dialog).toBeVisible();
  await inspect(person, "move-preview");
  await person.press("Back", person.dialog);
  await person.follow("Identity and access");
  await person.openDetails();
  await person.answer("Delete", {}, "Delete board");
  await person.isTold("is in the trash");
  await person.press("Edit the guidelines");
  await inspect(person, "guidelines");
  await visit("/o/harborline/trash", "trash");
  await person.open(`${demo.url}/o/harborline/audit`);
  await person.main.getByText("Kept 1 grant").click();
  await inspect(person, "audit");
  await visit("/o/harborline/mail", "mail");
  await visit("/o/harborline", "home-recent");
  await person.navigate("Members");
  await person.follow("Noor Haddad");
  await person.press("View as");
  await person.isOn("Harborline Logistics");
  await inspect(person, "view-as");

  await person.play(demo.url, "Viewer");
  await person.follow("Finance Systems");
  await person.isRefused(403, () => person.open(`${demo.url}/o/harborline/plan`));
  await person.answer("Request access", { "What you need it for": "The yearly budget" }, "Send the request");
  await person.isTold("Your request is noted.");
  await visit("/o/harborline/me/requests", "own-requests");
  await person.play(demo.url, "Admin");
  await visit("/o/harborline/tasks", "tasks-open");

  await person.play(demo.url, "Commit User");
  await visit("/o/harborline/me", "profile");
  await person.isRefused(403, () => visit("/o/harborline/roles", "refusal"));

  await person.signOut();
  await person.page.goto(`${demo.url}/demo/mailbox`);
  await inspect(person, "mailbox");
  await follow("Open the invitation", "welcome", "Join Harborline Logistics");
  await person.signUp(demo.url, "Ann Lee", "ann@acme.example", "Acme");
  await inspect(person, "home-new");
  await person.open(`${demo.url}/account/security`);
  await person.answer("Set up an app", { "Current password": PASSWORD }, "Continue");
  await expect(person.main.getByRole("img", { name: "QR code" })).toBeVisible();
  await inspect(person, "authenticator");
});

test("so does every screen of items and changes @javascript", async ({ demo, newPerson }) => {
  test.slow();
  const person = await newPerson();
  const visit = async (path: string, screen: string) => {
    await person.open(`${demo.url}/o/harborline/${path}`);
    await inspect(person, screen);
  };
  await person.play(demo.url, "Admin");
  for (const name of ["shapes", "catalog", "exports", "commits"]) await visit(name, name);
  await visit("shapes/application", "shape");
  await person.press("Edit Status");
  await inspect(person, "field");
  await visit("upload", "item-upload");
  const buffer = Buffer.from(
    "Name;Shape;Owner;Desk\nReport-Hub;Application;Ann;4\nDriver App;Application;Fleet\nX;Y",
  );
  await person.main.getByLabel("File").setInputFiles({ name: "items.csv", mimeType: "text/csv", buffer });
  await person.press("Preview");
  await person.isOn("Preview of items.csv");
  await inspect(person, "matching");
  await person.save("Apply", "The file has been applied.");
  await person.open(`${demo.url}/o/harborline/items?shape=application`);
  await person.tick("Select Anchor ERP").check();
  await inspect(person, "items");
  await person.save("Propose deleting", "marked for deletion");
  await person.follow("Driver App");
  await inspect(person, "item");
  const history = `${person.page.url()}/history`;
  await person.follow("Edit", "Edit Driver App");
  await inspect(person, "item-form");
  await visit("changes", "changes");
  await visit("changes/draft", "explorer");
  await person.answer("Submit for approval", { Note: "From the inventory." }, "Submit");
  await person.isTold("Submitted.");
  const submission = person.page.url();
  await person.play(demo.url, "Approval User");
  await person.open(submission);
  await inspect(person, "submission");
  await person.answer("Approve", {}, "Approve and commit");
  await person.isTold("Approved.");
  await person.play(demo.url, "Auditor");
  await person.open(history);
  await inspect(person, "history");
  await person.open(`${demo.url}/o/harborline/commits`);
  await person.follow("Draft of Maren Holt", "Commit: Draft of Maren Holt");
  await inspect(person, "committed");
});

test("so does a board, in the editor and in presentation mode @javascript", async ({ demo, newPerson }) => {
  test.slow();
  const person = await newPerson();
  const show = async (screen: string) => inspect(person, screen, () => person.press("Fit to the window"));
  await person.play(demo.url, "Admin");
  await person.follow("Target landscape");
  await show("board");
  await person.openSharing("Target landscape");
  await inspect(person, "board-sharing");
  await person.closeSharing("Target landscape");
  await new Canvas(person).select("Ledger DB");
  await show("data-panel");
  for (const tab of ["Repository", "Indicators"]) {
    await person.press(tab);
    await show(`board-${tab.toLowerCase()}`);
  }
  await person.press("Edit End of life");
  await show("indicator");
  await person.main.getByRole("button", { name: /^Explorer/ }).click();
  await expect(person.main).toContainText("Submit for approval");
  await show("board-explorer");
  await person.press("Keyboard shortcuts");
  await inspect(person, "shortcuts");
  await person.press("Close", person.dialog);
  await person.follow("Present", "Target landscape");
  await person.main.getByRole("link", { name: "Next frame" }).click();
  await person.main.getByText("4 items").click();
  await person.main.getByRole("complementary").getByRole("link", { name: "E-Invoice Hub" }).click();
  await show("presentation");
  await person.navigate("Home", "Harborline Logistics");
  await person.follow("Wave 1: web front ends");
  await show("board-wave");
  await person.navigate("Home", "Harborline Logistics");
  await person.follow("Interfaces today");
  await show("board-arranged");
});
