import { newBoard } from "../support/canvas.ts";
import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspection.ts";
import type { Person } from "../support/person.ts";
import { python } from "../support/processes.ts";

const SECRET = "correct horse";

async function connect(admin: Person, url: string): Promise<void> {
  await admin.navigate("Connections");
  await admin.fill({
    "Instance URL": url,
    "Client id or user name": "wardroom",
    "Client secret or password": "wrong",
  });
  await admin.isRefusedBy(409, "Connect", "no token for this client id and secret");
  await admin.fill({ "Client secret or password": SECRET });
  await admin.save("Connect", "ServiceNow is the repository now.");
}

test("from connecting servicenow to an approved board arriving there @javascript", async ({
  start,
  cmdb,
  newPerson,
}) => {
  const demo = await start("demo", "--allowed-hosts", "127.0.0.1");
  const [admin, editor, approver] = [await newPerson(), await newPerson(), await newPerson()];
  await python("support/pysnc_client.py", "seed", cmdb);
  await admin.play(demo.url, "Admin");
  await connect(admin, cmdb);
  await expect(admin.main).toContainText("2 from ServiceNow");
  await expect(admin.main.getByRole("progressbar")).toHaveCount(0);
  await admin.save("Test the connection", "The connection works");
  expect(await admin.page.content()).not.toContain(SECRET);
  await inspect(admin, "servicenow");

  await editor.play(demo.url, "Editor");
  const canvas = await newBoard(editor, "Partners");
  await canvas.draw("Service", "Partner API", 300, 120);
  await editor.press("Repository");
  await canvas.panel.getByRole("button", { name: "Place Partner Portal" }).click();
  await editor.press("Data");
  await editor.press("Add its neighbours");
  await expect(canvas.figure("Partner Portal → Runs on → lnx-01")).toBeAttached();
  await canvas.connect("Partner API", "lnx-01");
  await canvas.is("Saved");
  await canvas.openExplorer();
  await editor.answer("Submit for approval", {}, "Submit");
  await editor.isOn("Submission: Partners");

  await approver.play(demo.url, "Approval User");
  await approver.open(editor.page.url());
  await approver.press("Approve");
  await expect(approver.dialog).toContainText("with the organization’s integration account");
  await approver.press("Approve and commit", approver.dialog);
  await expect(approver.main).toContainText("Committed 2 changes.");
  expect(JSON.parse(await python("support/pysnc_client.py", "read", cmdb))).toEqual({
    items: [
      ["Partner API", "integration"],
      ["Partner Portal", "admin"],
      ["lnx-01", "admin"],
    ],
    relationships: [
      ["Partner API", "Depends on::Used by", "lnx-01"],
      ["Partner Portal", "Runs on::Runs", "lnx-01"],
    ],
  });
  expect(demo.output).not.toContain(SECRET);
});

test("a Commit User's own servicenow ACLs refuse a change, and Monitoring says why", async ({
  start,
  cmdb,
  newPerson,
}) => {
  const demo = await start("demo", "--allowed-hosts", "127.0.0.1");
  const [admin, committer] = [await newPerson(), await newPerson()];
  await admin.play(demo.url, "Admin");
  await connect(admin, cmdb);
  await committer.play(demo.url, "Commit User");
  await committer.open(`${demo.url}/o/harborline/items/new?shape=server`);
  await committer.fill({ Name: "web-03" });
  await committer.save("Save to my draft", "The new item is in your draft.");
  await committer.follow("Review your draft", "Your draft");
  await committer.follow("Your ServiceNow account");
  await committer.fill({ "User name": "intern", Password: SECRET });
  await committer.save("Link my account", "your own ServiceNow account");
  if (committer.javascript) await inspect(committer, "servicenow-account");
  await committer.open(`${demo.url}/o/harborline/changes/draft`);
  await expect(committer.main).toContainText("with your own account intern");
  await committer.press("Commit all (1)");
  await expect(async () => {
    if (!committer.javascript) await committer.page.reload();
    await expect(committer.main).toContainText("The repository refused it: Operation Failed", {
      timeout: 1_000,
    });
  }).toPass();

  await admin.navigate("Monitoring", "Audit log");
  await admin.follow("Commits");
  await admin.follow("Draft of Elif Demir", "Commit: Draft of Elif Demir");
  await expect(admin.row("web-03")).toContainText("RefusedOperation Failed: ACL Exception Insert Failed");
  if (admin.javascript) await inspect(admin, "commit");
});
