import { Secret, TOTP } from "otpauth";
import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspection.ts";
import { PASSWORD } from "../support/person.ts";
import { linkIn } from "../support/processes.ts";

const OLGA = "olga@host.example";

test("an operator with a second factor suspends an organization, whose members are told why", async ({
  server,
  smtp,
  newPerson,
}) => {
  const [olga, ann] = [await newPerson(), await newPerson()];
  await ann.signUp(server.url, "Ann Lee", "ann@acme.example", "Acme");
  await ann.navigate("Plan");
  await ann.main.getByRole("radio", { name: /^Express/ }).check();
  await ann.save("Change plan", "You are on the Express plan.");

  await olga.signUp(server.url, "Olga Marsh", OLGA, "Host");
  await olga.confirmAddress(linkIn(await smtp.next(OLGA)));
  await olga.isRefused(404, () => olga.open(`${server.url}/operator`));
  await expect(server.command("operator", "add", OLGA)).rejects.toThrow("has no second factor");
  await olga.open(`${server.url}/account/security`);
  await olga.answer("Set up an app", { "Current password": PASSWORD }, "Continue");
  const app = new TOTP({ secret: Secret.fromBase32(await olga.main.locator(".secret").innerText()) });
  await olga.fill({ "Code from the app": app.generate() });
  await olga.press("Turn on");
  await expect(olga.dialog.getByRole("listitem")).toHaveCount(10);
  await server.command("operator", "add", OLGA);
  await olga.open(`${server.url}/account`);
  await olga.follow("Open the console", "Operator’s console");
  await expect(olga.row("acme")).toContainText(/Express1 of 25 seats.* of 5 GB/);

  await olga.answer("Suspend acme", { Reason: "Write to us about <b>spam</b>." }, "Suspend");
  await olga.isTold("acme is suspended.");
  await ann.isRefused(403, () => ann.open(`${server.url}/o/acme/members`));
  await ann.isOn("This organization is suspended");
  await expect(ann.main).toContainText("They write: “Write to us about <b>spam</b>.” Nothing in it is lost.");
  if (olga.javascript) await Promise.all([inspect(olga, "console"), inspect(ann, "organization-suspended")]);

  await olga.save("Resume acme", "acme is open again.");
  await olga.tab("Statements");
  await expect(olga.row("acme")).toContainText(/Expressup to 1 seatThis statement€/);
  if (olga.javascript) await inspect(olga, "console-statements");
  await ann.open(`${server.url}/o/acme/audit`);
  await expect(ann.main).toContainText(`Operator (${OLGA})`);
});
