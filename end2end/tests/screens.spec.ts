// Visits every screen in light and dark, at desktop and phone width. With SCREENSHOTS=FOLDER it
// also saves a picture of each.

import { join } from "node:path";
import axe from "axe-core";
import { expect, test } from "../support/fixtures.ts";
import { PASSWORD, type Person } from "../support/person.ts";

const looks = [
  { name: "desktop", width: 1280, height: 800, colorScheme: "light" },
  { name: "phone", width: 390, height: 844, colorScheme: "dark" },
] as const;

async function inspect({ page }: Person, screen: string): Promise<void> {
  await page.evaluate(axe.source);
  for (const { name, width, height, colorScheme } of looks.toReversed()) {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${screen}-${name}.png`), fullPage: true });
    }
    const found = await page.evaluate(async () => {
      const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
      const { violations } = await (window as unknown as { axe: typeof axe }).axe.run({ runOnly });
      const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
      return document.documentElement.scrollWidth > window.innerWidth
        ? [...faults, "scrolls sideways"]
        : faults;
    });
    expect.soft(found, `${screen} on a ${name}`).toEqual([]);
  }
}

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
  await person.fill({ "Email addresses": "ada@harborline.example, oops" });
  await person.press("Send invitations");
  await person.isTold("Invited 1 of 2.");
  await person.follow("Invitations", "Members");
  await expect(person.row("ada@")).toBeVisible();
  await inspect(person, "invitations");
  await person.open(`${demo.url}/o/harborline/members`);
  await follow("Priya Raman", "member");
  await person.press("Delete member");
  await inspect(person, "member-delete");
  await visit("/o/harborline/teamspaces", "teamspaces");
  await follow("Finance Systems", "teamspace");
  await person.follow("ERP replacement");
  await follow("Target landscape", "board");
  await follow("Share", "sharing", "Share Target landscape");

  await person.play(demo.url, "Commit User");
  await visit("/o/harborline/me", "profile");
  await person.isRefused(403, () => visit("/o/harborline/roles", "refusal"));
  await person.play(demo.url, "Shape Editor");
  await inspect(person, "no-screen");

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
