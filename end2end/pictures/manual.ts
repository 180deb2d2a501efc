// Takes the pictures in the manual.

import { resolve } from "node:path";
import { Canvas } from "../support/canvas.ts";
import { expect, test } from "../support/fixtures.ts";
import { PASSWORD, type Person } from "../support/person.ts";

async function take({ page }: Person, name: string, height = 760): Promise<void> {
  await page.setViewportSize({ width: 1280, height });
  await page.mouse.move(0, 0);
  await page.screenshot({ path: resolve(import.meta.dirname, `../../docs/pictures/${name}.png`), animations: "disabled" });
}

test("setting up", async ({ server, newPerson }) => {
  const ann = await newPerson();
  await ann.signUp(server.url, "Ann Lee", "ann@acme.example", "Acme");
  await take(ann, "first-steps", 640);
});

test("an organization at work", async ({ demo, newPerson }) => {
  const [admin, kim, viewer] = [await newPerson(), await newPerson(), await newPerson()];
  await admin.play(demo.url, "Admin");
  await admin.follow("Target landscape");
  await new Canvas(admin).select("Ledger DB");
  await take(admin, "board", 800);
  await admin.openSharing("Target landscape");
  await take(admin, "sharing", 800);
  await admin.closeSharing("Target landscape");
  await admin.open(`${demo.url}/o/harborline/roles`);
  await take(admin, "roles");
  await admin.navigate("Members");
  await take(admin, "members");
  await admin.press("Invite");
  await admin.fill({ "Email addresses": "kim@harborline.example" });
  await take(admin, "inviting", 640);
  await admin.dialog.getByText("Groups, a share and a last day").click();
  await admin.pick("Share with them", "Interfaces today");
  await admin.save("Send invitations", "Invited");

  await kim.readDemoMail(demo.url, "Open the invitation", "Join Harborline Logistics");
  await take(kim, "invitation", 860);
  await kim.fill({ "Your name": "Kim Ek", "Choose a password": PASSWORD });
  await kim.save("Accept the invitation", "You have joined");
  await take(kim, "joined", 640);

  await viewer.play(demo.url, "Viewer");
  await viewer.navigate("My profile");
  await viewer.main.getByText("You can open and read").click();
  await take(viewer, "profile");
  await viewer.open(`${demo.url}/o/harborline/me/why?action=board.edit&node=Target+landscape`);
  await expect(viewer.main).toContainText("You cannot edit");
  await take(viewer, "why");
});
