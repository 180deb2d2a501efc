import { join } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import { linkIn, readMail } from "../support/processes.ts";

test("an error in a dialog stands beside its field and keeps what was typed", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  const description = "</textarea><b>bold</b> &amp; more";
  await admin.play(demo.url, "Admin");
  await admin.navigate("Roles");
  await admin.press("New role");
  await admin.fill({ Name: "auditor", Description: description }, admin.dialog);
  await admin.isRefused(422, () => admin.press("Create role", admin.dialog));
  await expect(admin.dialog.getByLabel("Name")).toHaveAccessibleDescription(
    "There is already a role named auditor.",
  );
  await expect(admin.dialog.getByLabel("Description")).toHaveValue(description);

  await admin.fill({ Name: "<b>Q&A</b>" }, admin.dialog);
  await admin.press("Create role", admin.dialog);
  await admin.isOn("<b>Q&A</b>");
  await expect(admin.page).toHaveTitle("<b>Q&A</b> · Wardroom");
  await expect(admin.main.getByLabel("Description", { exact: true })).toHaveValue(description);
});

test("someone with temporary access shares for no longer than they have it", async ({ demo, newPerson }) => {
  const consultant = await newPerson();
  await consultant.play(demo.url, "Consultant");
  await consultant.follow("Target landscape");
  await consultant.openSharing("Target landscape");
  const lastDay = consultant.page.locator("#share").getByLabel("Last day");
  const ownLastDay = await lastDay.inputValue();
  await consultant.pick("Person or group", "Service Desk");
  await lastDay.fill("2099-01-01");
  await consultant.isRefused(403, () => consultant.press("Share"));
  await expect(lastDay).toHaveAccessibleDescription(/cannot outlast it/);
  await lastDay.fill(ownLastDay);
  await consultant.press("Share");
  await consultant.isTold("Shared with Service Desk.");
  await consultant.confirm(
    "Remove Service Desk",
    "LoseViewer on the board Target landscape",
    "Removed the share",
  );
  await expect(consultant.row("Service Desk")).toHaveCount(0);
});

test("deleting a member passes what they own to someone else", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.follow("Priya Raman");
  await admin.press("Delete member");
  await admin.pick("New owner of their work", "Lukas Novak");
  await admin.confirm(
    "Delete member",
    "Lukas NovakGainsAdmin on the folder Cloud migration",
    "Deleted Priya",
    admin.dialog,
  );
  await admin.navigate("Teamspaces");
  await admin.follow("Platform");
  await expect(admin.row("Cloud migration")).toContainText("Lukas Novak");
});

test("without an SMTP server, mail goes to a file and its link to the terminal", async ({
  start,
  newPerson,
}) => {
  const [server, ann] = [await start("serve"), await newPerson()];
  await ann.signUp(server.url, "Ann Lee", "ann@acme.example", "Acme");
  await ann.navigate("Plan");
  await ann.main.getByRole("radio", { name: /^Express/ }).check();
  await ann.press("Change plan");
  await ann.isTold("Express");
  await ann.navigate("Members");
  await ann.invite("Ben <ben@acme.example>; oops", "Not invited: “oops” is not an email address.");

  await expect.poll(() => server.output).toContain("/invite/");
  const mails = await readMail(join(server.folder, "wardroom-data/mail"));
  expect(mails.map(linkIn)).toEqual(server.output.match(/http:\S+\/invite\/\w+/g));
});

test("the demo's mailbox has the invitations", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Members");
  await admin.invite("new@harborline.example", "Invited new@harborline.example.");
  await admin.readDemoMail(demo.url, "Open the invitation", "Join Harborline Logistics");
  await expect(admin.main).toContainText("You are signed in as maren@harborline.example.");
  await admin.press("Sign out");
  await expect(admin.main.getByLabel("Choose a password")).toBeVisible();
});

test("searching and picking work by keyboard, without a page load @javascript", async ({
  demo,
  newPerson,
}) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  let loads = 0;
  admin.page.on("load", () => loads++);
  await admin.navigate("Members");
  const search = admin.main.getByRole("searchbox");
  await search.pressSequentially("de vries", { delay: 230 });
  await expect(admin.main.locator("tbody tr")).toHaveText([/Femke de Vries/]);
  await expect(search).toBeFocused();
  await expect(search).toHaveValue("de vries");
  await admin.search("Search members", "100% & more");
  await expect(admin.main).toContainText("Nothing matches");
  await expect(search).toHaveValue("100% & more");

  await admin.navigate("Teamspaces");
  await admin.follow("Warehouse Operations");
  await admin.openSharing("Warehouse Operations");
  await admin.page.getByRole("combobox", { name: "Person or group" }).fill("ha br");
  await expect(admin.page.getByRole("listbox").getByRole("option")).toHaveText([/Hannah Brandt/]);
  for (const key of ["ArrowDown", "Enter", "Enter"]) await admin.page.keyboard.press(key);
  await admin.isTold("Shared with Hannah Brandt.");
  expect(loads).toBe(0);
});

test("text typed before the wasm arrives is kept @javascript", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  let release = () => {};
  const held = new Promise<void>((resolve) => {
    release = resolve;
  });
  await admin.page.route("**/*.wasm", (route) => held.then(() => route.continue()));
  await admin.page.goto(`${demo.url}/o/harborline/roles/auditor`);
  await admin.fill({ Name: "Inspector", Description: "Typed early" });
  await admin.tick("Copy items").check();
  release();
  await admin.ready();
  await admin.confirm("Save role", "Copy items", "Saved the role Inspector.");
  await expect(admin.main.getByLabel("Description", { exact: true })).toHaveValue("Typed early");
  await expect(admin.tick("Copy items")).toBeChecked();
});

test("a page whose part of the wasm cannot be fetched says so, and works without it @javascript", async ({
  demo,
  newPerson,
}) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.page.route("**/split_administration.wasm", (route) => route.fulfill({ status: 404 }));
  await admin.page.getByRole("link", { name: "Administration" }).click();
  await admin.main.getByRole("link", { name: "Load it again" }).click();
  await expect(admin.main.getByRole("heading", { level: 1 })).toHaveText("Members");
  await admin.page.waitForLoadState("networkidle");
  await expect(admin.page.locator("html[data-hydrated]")).toHaveCount(0);
  expect(admin.errors.splice(0).filter((error) => !/404|split|WebAssembly/.test(error))).toEqual([]);
});

test("a proxy's own refusal of a large request names the cause @javascript", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.open(`${demo.url}/account`);
  await admin.page.route("**/api/accounts/rename", (route) =>
    route.fulfill({ status: 413, contentType: "text/html", body: "<h1>413 Request Entity Too Large</h1>" }),
  );
  await admin.isRefusedBy(413, "Save name", "larger than the server in front of Wardroom lets through");
});

test("the sidebar on a phone has a button that closes it", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.page.setViewportSize({ width: 390, height: 800 });
  await admin.play(demo.url, "Admin");
  const sidebar = admin.page.locator("#sidebar");
  await admin.page.getByRole("button", { name: "Menu" }).click();
  await admin.press("Close", sidebar);
  await expect(sidebar).toBeHidden();
});
