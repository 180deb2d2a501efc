import { expect, test } from "../support/fixtures.ts";
import { PASSWORD, type Person } from "../support/person.ts";
import { linkIn } from "../support/processes.ts";

async function create(person: Person, kind: string, name: string): Promise<string> {
  await person.press(`New ${kind}`);
  await person.fill({ Name: name, Description: `About ${name}` }, person.dialog);
  await person.press(`Create ${kind}`, person.dialog);
  await person.isOn(name);
  return person.page.url();
}

async function share(person: Person, node: string, name: string, level: string): Promise<void> {
  await person.openSharing(node);
  await person.pick("Person or group", name);
  await person.page.locator("#share").getByLabel("Level").selectOption(level);
  await person.press("Share");
  await person.isTold(`Shared with ${name}.`);
  await expect(person.row(name)).toContainText(`${level}Shared here`);
  await person.closeSharing(node);
}

test("sign up, invite, assign roles, share a board", async ({ server, smtp, newPerson }) => {
  const [ann, ben] = [await newPerson(), await newPerson()];
  const invitation = ann.page.locator("#invite");

  await test.step("a new organization is on Free, where inviting is refused", async () => {
    await ann.signUp(server.url, "Ann Lee", "ann@acme.example", "Acme");
    await expect(ann.page).toHaveURL(`${server.url}/o/acme`);
    await ann.navigate("Members");
    await expect(ann.main.locator("tbody tr")).toHaveText([/Ann Lee.*Admin/]);
    await ann.press("Invite");
    await ann.fill({ "Email addresses": "ben@acme.example" });
    await ann.isRefused(409, () => ann.press("Send invitations"));
    await expect(invitation.getByRole("alert")).toContainText(
      "The Free plan has no invitations. Express allows it",
    );
    await expect(invitation.getByLabel("Email addresses")).toHaveValue("ben@acme.example");
    await ann.follow("See the plans", "Plan", invitation.getByRole("alert"));
  });

  const link = await test.step("on Express, the invitation arrives by SMTP", async () => {
    await ann.main.getByRole("radio", { name: /^Express/ }).check();
    await ann.press("Change plan");
    await ann.isTold("You are on the Express plan.");
    await ann.navigate("Members");
    await expect(invitation).toContainText("Confirm your address before you invite anyone");
    await ann.confirmAddress(linkIn(await smtp.next("ann@acme.example")));
    await ann.navigate("Members");
    await ann.press("Invite");
    await ann.fill({ "Email addresses": "ben@acme.example" });
    await invitation.getByLabel("Role").selectOption("Admin");
    const adds = ann.javascript ? "adds up to" : "adds";
    await expect(invitation).toContainText(`${adds} €12 a month. 1 of 25 seats are in use.`);
    await ann.press("Send invitations");
    await ann.isTold("Invited ben@acme.example.");

    const mail = await smtp.next("ben@acme.example");
    expect(mail.subject).toBe("Ann Lee invited you to Acme on Wardroom");
    expect(mail.html).toContain(`href="${linkIn(mail)}"`);
    return linkIn(mail);
  });

  await test.step("the colleague joins as exactly Editor", async () => {
    await ben.open(link);
    await ben.isOn("Join Acme");
    await expect(ben.main).toContainText(
      /Ann Lee invited.*You can open shared boards.*give you the role Admin/,
    );
    await ben.fill({ "Your name": "Ben Okoro", "Choose a password": PASSWORD });
    await ben.press("Accept the invitation");
    await ben.isOn("Acme");
    await expect(ben.page.getByRole("navigation", { name: "Main" }).getByRole("link")).toContainText([
      "Home",
      "Teamspaces",
      "My profile",
    ]);
    await expect(ben.page.getByRole("link", { name: "Members" })).toHaveCount(0);
    await expect(ben.main).toContainText("Nothing is shared with you yet");
    await expect(ben.main).toContainText("ask Ann Lee (ann@acme.example)");
    await ann.open(`${server.url}/o/acme/members`);
    await expect(ann.row("Ben Okoro").locator(".badge")).toHaveText(["Editor"]);

    await ben.isRefused(403, () => ben.open(`${server.url}/o/acme/members`));
    await expect(ben.main).toContainText(
      "“Manage members” (view.usermanagement) for this. The role Admin gives it. Ask Ann Lee",
    );
    await ben.isRefused(404, () => ben.open(link));
    await expect(ben.main).toContainText("This invitation has been used.");
  });

  await test.step("the admin redefines a default role and adds one", async () => {
    await ann.navigate("Roles");
    await ann.follow("Viewer");
    await expect(ann.tick("Manage members")).toBeDisabled();
    await ann.tick("See item history").check();
    await ann.confirm("Save role", /Ann Lee and Ben OkoroGainSee item history/, "Saved the role Viewer.");

    await ann.navigate("Roles");
    await ann.press("New role");
    await ann.fill({ Name: "Budget Owner" }, ann.dialog);
    await ann.press("Create role", ann.dialog);
    await ann.isOn("Budget Owner");
    await ann.tick("Manage the plan").check();
    await ann.save("Save role", "Saved the role Budget Owner.");
    await expect(ann.tick("Manage the plan")).toBeChecked();
  });

  await test.step("the admin finds the colleague and edits their roles", async () => {
    await ann.navigate("Members");
    await ann.search("Search members", "okoro");
    await expect(ann.main.locator("tbody tr")).toHaveText([/Ben Okoro/]);
    await ann.follow("Ben Okoro");
    await ann.tick("Budget Owner").check();
    await ann.confirm("Save roles", /Ben OkoroGainsManage the plan/, "Saved the roles of Ben Okoro.");
  });

  const hidden = await test.step("the admin shares a teamspace, and one board of another", async () => {
    await ann.navigate("Teamspaces");
    await create(ann, "teamspace", "Platform");
    await create(ann, "folder", "Migrations");
    await create(ann, "board", "CRM exit");
    await ann.follow("Platform");
    await share(ann, "Platform", "Ben Okoro", "Viewer");

    await ann.navigate("Teamspaces");
    const finance = await create(ann, "teamspace", "Finance");
    const salaries = await create(ann, "board", "Salaries");
    await ann.follow("Finance");
    await create(ann, "board", "Ledger");
    await share(ann, "Ledger", "Ben Okoro", "Editor");
    return [finance, salaries];
  });

  await test.step("the colleague sees what was shared and nothing else", async () => {
    await ben.open(`${server.url}/o/acme/teamspaces`);
    await expect(ben.main.locator(".cards .name")).toHaveText(["Platform", "Ledger"]);
    await ben.follow("Platform");
    await ben.follow("Migrations");
    await ben.follow("CRM exit");
    await ben.openDetails();
    await expect(ben.main.getByRole("button")).toHaveText(["Request edit access"]);
    await ben.navigate("Teamspaces");
    await ben.follow("Ledger");
    expect(await ben.page.content()).not.toMatch(/Salaries/);
    await ben.openDetails();
    await expect(ben.main.getByRole("button", { name: "Edit", exact: true })).toBeVisible();
    await ben.page.reload();
    expect(await ben.page.content()).not.toMatch(/Finance|Salaries/);
    for (const url of hidden) {
      await ben.isRefused(404, () => ben.open(url));
      await ben.isOn("Nothing here");
    }
  });

  await test.step("their profile says why", async () => {
    await ben.navigate("My profile");
    await expect(ben.main).toContainText(
      /You can choose the plan\..*You are Editor of Ledger\. You are Viewer of Platform\./,
    );
    await ben.unfold();
    await expect(ben.row("view.billing")).toContainText("Budget Owner");
    await expect(ben.row("audit.items")).toContainText("Editor, which includes Viewer");
    await expect(ben.row("Platform")).toContainText("Viewer, shared on the teamspace Platform.");
    await expect(ben.row("Ledger")).toContainText("Editor, shared on the board Ledger.");
  });

  await test.step("deleting the colleague asks first, then ends their access", async () => {
    await ann.navigate("Members");
    await ann.follow("Ben Okoro");
    await ann.press("Delete member");
    await expect(ann.dialog).toContainText("Ben Okoro (ben@acme.example) loses access at once");
    await ann.press("Cancel", ann.dialog);
    await expect(ann.dialog).toBeHidden();
    await ann.press("Delete member");
    await ann.confirm("Delete member", "Editor on the board Ledger", "Deleted Ben Okoro", ann.dialog);
    await expect(ann.main.locator("tbody tr")).toHaveText([/Ann Lee/]);
    await ben.isRefused(404, () => ben.open(`${server.url}/o/acme`));
    await ben.isOn("Your membership has ended");
    await ben.press("Sign out");
    await ben.isOn("Sign in");
  });

  await test.step("after signing out and in, the admin is back where they wanted to be", async () => {
    await ann.signOut();
    await ann.open(`${server.url}/o/acme/roles`);
    await ann.isRefused(422, () => ann.signIn("ann@acme.example", "a wrong guess"));
    await expect(ann.main.getByRole("alert")).toHaveText("That address and password do not match.");
    // With the key, since Firefox would count so quick a second click as a double click.
    await ann.fill({ Password: PASSWORD });
    await ann.main.getByLabel("Password").press("Enter");
    await ann.isOn("Roles");
  });
});
