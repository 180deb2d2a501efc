import { expect, test } from "../support/fixtures.ts";
import type { Person } from "../support/person.ts";

async function addServers(person: Person, url: string, names: string[]): Promise<void> {
  for (const name of names) {
    const form = { slug: "harborline", shape: "server", "values[name]": name };
    expect((await person.page.request.post(`${url}/api/items/create`, { form })).ok()).toBe(true);
  }
}

test("Enter copies where a copy is named, and commits nothing from a tick", async ({ demo, newPerson }) => {
  const person = await newPerson();
  await person.play(demo.url, "Item Copier");
  await person.navigate("Items");
  await person.tick("Select Driver App").check();
  await person.fill({ "Name of a single copy": "Rider App" });
  await person.page.keyboard.press("Enter");
  await person.isTold("1 item copied");
  await expect(person.row("Rider App")).toContainText("New");

  await person.play(demo.url, "Commit User");
  await addServers(person, demo.url, ["one", "two"]);
  await person.open(`${demo.url}/o/harborline/changes/draft`);
  await person.tick("Select one").check();
  await person.page.keyboard.press("Enter");
  await person.save("Commit the ticked", "Committed 1 change.");
});

test("deleting a new item asks first", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await addServers(admin, demo.url, ["A new one"]);
  await admin.navigate("Items");
  await admin.tick("Select A new one").check();
  await admin.tick("Select Driver App").check();
  await admin.press("Propose deleting");
  await expect(admin.dialog).toContainText("This discards 1 new item for good: A new one.");
  await admin.press("Confirm", admin.dialog);
  await admin.isTold("Discarded 1 new item. 1 item marked for deletion in your draft.");
});

test("an old tab keeps a colleague's change, and shows a conflict before it replaces one", async ({
  demo,
  newPerson,
}) => {
  const [mine, theirs] = [await newPerson(), await newPerson()];
  const saves = async (person: Person, fields: Record<string, string>) => {
    await person.fill(fields);
    await person.save("Save", "Saved the organization’s data.");
  };
  for (const person of [mine, theirs]) {
    await person.play(demo.url, "Admin");
    await person.open(`${demo.url}/o/harborline/settings`);
  }
  await saves(theirs, { Description: "Theirs" });
  await saves(mine, { Name: "Harborline Group" });
  await expect(mine.main.getByLabel("Description")).toHaveValue("Theirs");

  await theirs.fill({ Name: "Harborline AG" });
  await theirs.isRefusedBy(409, "Save", "Someone has changed this to “Harborline Group”");
  await theirs.save("Save", "Saved the organization’s data.");
  await expect(theirs.main.getByLabel("Name", { exact: true })).toHaveValue("Harborline AG");
});

test("typing outlives other forms, Back and a network cut, and leaving it warns @javascript", async ({
  demo,
  newPerson,
}) => {
  const admin = await newPerson();
  const { page } = admin;
  await admin.play(demo.url, "Admin");
  await admin.navigate("Items");
  await admin.follow("Driver App");
  await admin.follow("Edit", "Edit Driver App");
  const owner = admin.main.getByLabel("Owner");
  await owner.fill("Fleet");
  await admin.press("Add a dependency");
  await admin.pick("Other item", "Report Hub");
  await admin.press("Add to my draft", admin.dialog);
  await admin.isTold("The dependency is in your draft.");
  await expect(owner).toHaveValue("Fleet");
  await expect(admin.main.getByRole("button", { name: "Add a dependency" })).toBeFocused();

  const warnings: string[] = [];
  page.once("dialog", (dialog) => dialog.dismiss().then(() => warnings.push(dialog.message())));
  await page.getByRole("link", { name: "Home" }).click();
  await expect.poll(() => warnings).toEqual([expect.stringContaining("not saved")]);
  await page.goBack();
  await admin.isOn("Driver App");

  await page.context().setOffline(true);
  await page.goForward();
  await expect(admin.main).toContainText("Wardroom could not be reached.");
  await expect(page.getByRole("navigation", { name: "Main" })).toContainText("Teamspaces");
  await admin.main.getByRole("link", { name: "Try again" }).click();
  await page.context().setOffline(false);
  await expect(owner).toHaveValue("Fleet");
  await admin.save("Save to my draft", "The change is in your draft.");
  await admin.navigate("Members");
  await admin.press("Invite");
  await admin.fill({ "Email addresses": "new@harborline.example" });
  await page.keyboard.press("Escape");
  await admin.search("Search members", "vries");
  await expect(admin.main.locator("tbody tr")).toHaveCount(1);
  await expect(admin.main.getByLabel("Email addresses")).toHaveValue("new@harborline.example");
  await expect(admin.main).toContainText("This takes up to 1 seat");

  await admin.follow("Femke de Vries");
  await admin.tick("Auditor").check();
  await admin.tab("Groups");
  page.once("dialog", (dialog) => dialog.dismiss().then(() => warnings.push(dialog.message())));
  await page.getByRole("link", { name: "Back to work" }).click();
  await expect.poll(() => warnings).toHaveLength(2);
  await admin.tab("Roles");
  await expect(admin.tick("Auditor")).toBeChecked();
  expect(admin.errors.splice(0).filter((error) => !error.includes("ERR_INTERNET_DISCONNECTED"))).toEqual([]);
});

test("a form whose answer was lost counts once @javascript", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.open(`${demo.url}/o/harborline/items/new?shape=server`);
  await admin.fill({ Name: "Only once" });
  await admin.page.route("**/api/items/create", (route) => route.fetch().then(() => route.abort()), {
    times: 1,
  });
  await admin.press("Save to my draft");
  await expect(admin.main.getByRole("alert")).toContainText("could not be reached");
  await admin.save("Save to my draft", "The new item is in your draft.");
  await admin.open(`${demo.url}/o/harborline/items?q=only+once`);
  await expect(admin.row("Only once")).toHaveCount(1);
  expect(admin.errors.splice(0)).toEqual([expect.stringContaining("ERR_FAILED")]);
});

test("ticks count on every page of a list @javascript", async ({ demo, newPerson }) => {
  const committer = await newPerson();
  await committer.play(demo.url, "Commit User");
  await addServers(
    committer,
    demo.url,
    Array.from({ length: 52 }, (_, number) => `host-${10 + number}`),
  );
  await committer.open(`${demo.url}/o/harborline/changes/draft`);
  await committer.tick("Select host-10").check();
  await committer.follow("Next", "Your draft");
  await committer.tick("Select host-61").check();
  await expect(committer.main).toContainText("Also ticked, but not on this page: 1 change.");
  await committer.follow("Previous", "Your draft");
  await expect(committer.tick("Select host-10")).toBeChecked();
  await committer.save("Commit the ticked", "Committed 2 changes.");
  await expect(committer.main).not.toContainText("Also ticked");
});

test("the second click of a slow double click misses the next row", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.open(`${demo.url}/o/harborline/members`);
  await admin.invite("a@harborline.example, b@harborline.example", "Invited 2");
  await admin.open(`${demo.url}/o/harborline/invitations?q=%40harborline`);
  const rows = admin.main.locator("tbody tr");
  const count = await rows.count();
  await rows.first().getByRole("button", { name: "Revoke" }).click();
  await expect(rows).toHaveCount(count - 1);
  await expect(rows.first().getByRole("button", { name: "Revoke" })).toHaveCSS("animation-name", "settle");
});

test("an input method's Enter only confirms its text, and a long URL wraps @javascript", async ({
  demo,
  newPerson,
}) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.open(`${demo.url}/o/harborline/groups`);
  await admin.follow("Platform Team");
  const devtools = await admin.page.context().newCDPSession(admin.page);
  const compose = (text: string) =>
    devtools.send("Input.imeSetComposition", {
      text,
      selectionStart: text.length,
      selectionEnd: text.length,
    });
  await admin.press("Add a member");
  await compose("ha");
  await expect(admin.dialog.getByRole("option").first()).toBeVisible();
  await devtools.send("Input.dispatchKeyEvent", {
    type: "rawKeyDown",
    key: "Enter",
    windowsVirtualKeyCode: 229,
  });
  await devtools.send("Input.insertText", { text: "ha" });
  await expect(admin.dialog.getByRole("combobox")).toHaveValue("ha");
  await admin.press("Cancel", admin.dialog);
  await admin.main.getByRole("searchbox").focus();
  await compose("priya");
  await devtools.send("Input.insertText", { text: "priya" });
  await expect(admin.page).toHaveURL(/q=priya/);

  const message = `https://example.com/${"a".repeat(180)}`;
  const viewer = await newPerson();
  await viewer.play(demo.url, "Viewer");
  await viewer.page.request.post(`${demo.url}/api/requests/ask`, {
    form: { slug: "harborline", wanted: "view.billing", message },
  });
  await admin.open(`${demo.url}/o/harborline/tasks`);
  const grant = admin.row(message).getByRole("button", { name: "Grant" });
  await grant.scrollIntoViewIfNeeded();
  expect(await admin.page.evaluate(() => document.documentElement.scrollWidth)).toBe(1280);
  expect(await grant.evaluate((button) => button.getBoundingClientRect().right)).toBeLessThan(1280);
});

test("input never turns up where it was not meant @javascript", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Items");
  await admin.tick("Select Driver App").check();
  await admin.tick("Not only the ticked").check();
  await admin.search("Search items", "driver app");
  await expect(admin.main.locator("tbody tr")).toHaveCount(1);
  await admin.search("Search items", "");
  await expect(admin.tick("Not only the ticked")).not.toBeChecked();
  await admin.fill({ "New value": "10.1.1.1" });
  await admin.main.getByLabel("Filter by shape").selectOption("Application");
  await expect(admin.main.getByLabel("New value")).toHaveValue("");

  await admin.follow("New item", "New Application");
  await admin.fill({ Name: "Abandoned" });
  await admin.page.goBack();
  await admin.isOn("Items");
  await admin.follow("New item", "New Application");
  await expect(admin.main.getByLabel("Name", { exact: true })).toHaveValue("");

  await admin.fill({ Name: "Unsaved" });
  await admin.page.locator("[popovertarget=account-menu]").click();
  const asked = admin.page.waitForEvent("dialog").then((dialog) => dialog.dismiss());
  await admin.page.getByRole("button", { name: "Sign out" }).click();
  await asked;
  await admin.page.keyboard.press("Escape");
  await admin.save("Save to my draft", "The new item is in your draft.");
});

test("a tick that is out of sight is not committed once its change set has changed @javascript", async ({
  demo,
  newPerson,
}) => {
  const committer = await newPerson();
  await committer.play(demo.url, "Commit User");
  await addServers(committer, demo.url, ["one", "two"]);
  await committer.open(`${demo.url}/o/harborline/changes/draft`);
  await committer.tick("Select one").check();
  await addServers(committer, demo.url, ["three"]);
  await committer.search("Search the changes", "three");
  await expect(committer.main).toContainText("Also ticked");
  await committer.isRefused(409, () => committer.press("Commit the ticked"));
});

test("a board's Explorer keeps its ticks behind another panel @javascript", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.follow("Target landscape");
  const explorer = admin.main.getByRole("button", { name: /^Explorer/ });
  await explorer.click();
  await admin.tick("Select").first().check();
  await admin.press("Indicators");
  await explorer.click();
  await expect(admin.tick("Select").first()).toBeChecked();
});
