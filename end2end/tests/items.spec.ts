import { expect, test } from "../support/fixtures.ts";
import type { Person } from "../support/person.ts";

async function submit(editor: Person): Promise<void> {
  await editor.answer("Submit for approval", { Note: "For the next release" }, "Submit");
  await editor.isOn("Submission: Draft of Priya Raman");
}

async function openTask(approver: Person): Promise<void> {
  await approver.page.reload();
  await approver.navigate("Tasks 1", "Tasks");
  await approver.follow("Open the submission: Draft of Priya Raman", "Submission: Draft of Priya Raman");
}

async function setOwner(person: Person, item: string, owner: string): Promise<void> {
  await person.navigate("Items");
  await person.follow(item);
  await person.follow("Edit", `Edit ${item}`);
  await person.fill({ Owner: owner });
  await person.save("Save to my draft", "The change is in your draft.");
}

test("propose, reject, resubmit and approve", async ({ demo, newPerson }) => {
  const [editor, approver, auditor] = [await newPerson(), await newPerson(), await newPerson()];
  await editor.play(demo.url, "Editor");
  await editor.navigate("Items");
  await editor.follow("New item");
  await editor.follow("Application", "New Application");
  await editor.fill({ Name: "Quote Builder", "Annual cost": "lots" });
  await editor.isRefusedBy(422, "Save to my draft", "“lots” is not a number");
  await editor.fill({ "Annual cost": "12000" });
  await editor.save("Save to my draft", "The new item is in your draft.");
  await expect(editor.main).toContainText("This is future state");
  await editor.press("Add a dependency");
  await editor.pick("Other item", "Orders DB");
  await editor.press("Add to my draft", editor.dialog);
  await editor.isTold("The dependency is in your draft.");
  await editor.follow("Review your draft", "Your draft");
  await expect(editor.main).toContainText("Quote Builder → Depends on → Orders DB");
  await expect(editor.main).toContainText("You cannot commit them yourself.");
  await submit(editor);

  await approver.play(demo.url, "Approval User");
  await openTask(approver);
  await expect(approver.main.locator(".summary")).toHaveText(
    /^In all2 changes\s*New items1\s*New dependencies1\s*$/,
  );
  await expect(approver.main).toContainText("For the next release");
  await approver.fill({ "Your comment": "Who will run it?" });
  await approver.save("Comment", "Your comment is added.");
  await approver.answer("Reject", { Reason: "It needs an owner" }, "Reject");
  await approver.isTold("Rejected.");

  await setOwner(editor, "Quote Builder", "Sales IT");
  await editor.follow("Review your draft", "Your draft");
  await expect(editor.main).toContainText("rejected the last submission: It needs an owner");
  await submit(editor);
  await openTask(approver);
  await expect(approver.main).toContainText("Sales IT");
  await approver.answer("Approve", {}, "Approve and commit");
  await approver.isTold("Approved. Committed 2 changes.");
  await expect(approver.main).toContainText("Proposed by Priya RamanApproved by Samuel Achterberg");

  await editor.navigate("Catalog");
  await editor.search("Search the catalog", "quote");
  await editor.follow("Quote Builder");
  await auditor.play(demo.url, "Auditor");
  await auditor.open(`${editor.page.url()}/history`);
  await expect(auditor.row("Created")).toContainText("Approved by Samuel Achterberg");
});

test("an admin cannot commit; a Commit User resolves a conflict and does", async ({ demo, newPerson }) => {
  const [admin, committer] = [await newPerson(), await newPerson()];
  await admin.play(demo.url, "Admin");
  await setOwner(admin, "Report Hub", "Finance IT");
  await setOwner(admin, "Driver App", "Fleet");
  await admin.follow("Review your draft", "Your draft");
  await expect(admin.main).toContainText("You need the privilege");
  await expect(admin.main.getByRole("button", { name: /^Commit/ })).toHaveCount(0);

  await committer.play(demo.url, "Commit User");
  await setOwner(committer, "Report Hub", "Data Team");
  await committer.follow("Review your draft", "Your draft");
  await committer.save("Commit all (1)", "Committed 1 change.");
  await committer.navigate("Changes");
  await committer.follow("Draft of Maren Holt");
  await expect(committer.main).toContainText("The repository now has “Data Team”.");
  await committer.isRefusedBy(409, "Commit all (2)", "Nothing was committed. Report Hub");
  await committer.save("Keep the proposed value", "The conflict is resolved.");
  await committer.tick("Select Report Hub").check();
  await committer.save("Commit the ticked", "Committed 1 change.");
  await committer.answer("Discard", {}, "Discard all");
  await committer.isTold("Discarded 1 change.");

  await admin.navigate("Monitoring", "Audit log");
  await admin.follow("Commits");
  await expect(admin.row("Draft of Maren Holt")).toContainText("Committed by Elif Demir");
  await admin.follow("Draft of Maren Holt", "Commit: Draft of Maren Holt");
  await expect(admin.main.getByRole("list", { name: "Changes" })).toHaveText(/^\s*Report Hub.*Changed\s*$/);
  await expect(admin.main).toContainText("See item history: needs the role Auditor.");
});

test("each role of the library has a screen of its own", async ({ demo, newPerson }) => {
  const person = await newPerson();
  const ticking = async (role: string, buttons: string[]): Promise<void> => {
    await person.play(demo.url, role);
    await person.navigate("Items");
    await person.tick("Select Driver App").check();
    await expect(person.main.getByRole("group", { name: "For the ticked" }).getByRole("button")).toHaveText(
      buttons,
    );
  };
  await ticking("Item Copier", ["Copy"]);
  await person.save("Copy", "1 item copied in your draft.");
  await expect(person.row("Copy of Driver App")).toContainText("New");
  await ticking("Item Deleter", ["Propose deleting"]);
  await person.save("Propose deleting", "1 item marked for deletion");
  await ticking("Mass Updater", ["Update"]);
  await person.main.getByLabel("Field", { exact: true }).selectOption("Criticality");
  await person.fill({ "New value": "low" });
  await person.save("Update", "1 item changed in your draft.");
  await expect(person.row("Driver App")).toContainText("before: Medium after: Low");
  await ticking("Item Editor", ["Propose deleting"]);
  await person.follow("Driver App", "Edit Driver App");

  await person.play(demo.url, "Item Creator");
  await person.navigate("Items");
  await person.follow("New item");
  await person.follow("Server", "New Server");
  await person.fill({ Name: "web-03" });
  await person.save("Save to my draft", "The new item is in your draft.");
  await person.follow("web-03", "Edit web-03");
  await person.play(demo.url, "Item Browser");
  await person.navigate("Items");
  await expect(person.row("Driver App").locator("a, input")).toHaveCount(0);
  await person.play(demo.url, "Reviewer");
  await person.navigate("Catalog");
  await person.follow("Database", "Catalog");
  await person.follow("Ledger DB");
  await expect(person.main.getByRole("button")).toHaveCount(0);
});

test("a new shape takes an upload whose columns are matched, and is exported", async ({
  demo,
  newPerson,
}) => {
  const person = await newPerson();
  await person.play(demo.url, "Shape Editor");
  await person.isOn("Shapes");
  await person.answer("New shape", { Name: "Scanner" }, "Create shape");
  await person.isOn("Scanner");
  await person.press("New field");
  await person.fill({ Label: "Bought" }, person.dialog);
  await person.dialog.getByLabel("Type").selectOption("Date");
  await person.press("Save", person.dialog);
  await person.isTold("Adds the field Bought.");

  await person.play(demo.url, "Commit User");
  await person.navigate("Items");
  await person.follow("Upload", "Upload items");
  const buffer = Buffer.from("Device;Purchased\nDock 1;03/04/2026\n");
  await person.main.getByLabel("File").setInputFiles({ name: "scanners.csv", mimeType: "text/csv", buffer });
  await person.press("Preview");
  await person.isOn("Preview of scanners.csv");
  await person.main.getByLabel("Device").selectOption("Name");
  await person.main.getByLabel("Purchased").selectOption("Bought");
  await person.main.getByLabel("Shape for rows").selectOption("Scanner");
  await person.save("Update the preview", "The preview is up to date.");
  await expect(person.row("Dock 1")).toContainText("could be 2026-04-03 or 2026-03-04");
  await person.main.getByLabel("Dates").selectOption("day-first");
  await person.press("Update the preview");
  await expect(person.row("Dock 1")).toContainText("To add");
  await person.press("Apply");
  await person.isOn("Result of scanners.csv");
  await person.follow("Review your draft", "Your draft");
  await person.save("Commit all (1)", "Committed 1 change.");

  await person.navigate("Items");
  await person.follow("Export", "Export items");
  await person.follow("Scanner", "Export items");
  await expect(person.tick("Status")).toHaveCount(0);
  await person.press("New column set");
  await person.dialog.getByRole("textbox", { name: "Name" }).fill("Scanners");
  await person.press("Save", person.dialog);
  await person.isTold("The column set is saved.");
  expect(await person.download("Download Scanners")).toContain('"Dock 1","Scanner","","2026-04-03"');
});
