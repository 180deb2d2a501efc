import { join } from "node:path";
import { Secret, TOTP } from "otpauth";
import { expect, test } from "../support/fixtures.ts";
import { PASSWORD } from "../support/person.ts";
import { linkIn, readMail } from "../support/processes.ts";

const ANN = "ann@acme.example";
const NEW_PASSWORD = "amber kettle meadow";
const password = { "Current password": PASSWORD };

test("the owner of an address takes over the account that someone else made with it", async ({
  server,
  smtp,
  newPerson,
}) => {
  const [squatter, ann] = [await newPerson(), await newPerson()];
  await squatter.signUp(server.url, "Not Ann", ANN, "Squat");
  await ann.open(linkIn(await smtp.next(ANN, "Confirm")));
  await ann.follow("reset its password", "Reset your password");
  await ann.fill({ "Email address": ANN });
  await ann.press("Send the link");
  await expect(ann.main).toContainText("a link is on its way");
  await ann.open(linkIn(await smtp.next(ANN, "Reset")));
  await ann.fill({ "New password": "password1" });
  await ann.isRefused(422, () => ann.press("Set the password"));
  await expect(ann.main.getByRole("alert")).toContainText("too easy to guess");
  await ann.fill({ "New password": NEW_PASSWORD });
  await ann.save("Set the password", "Your new password is set.");

  await squatter.page.reload();
  await squatter.isRefused(422, () => squatter.signIn(ANN));
});

test("address, password, sign-ins, organizations and deletion", async ({ server, smtp, newPerson }) => {
  const [ann, phone] = [await newPerson(), await newPerson()];
  await ann.signUp(server.url, "Ann Lee", "ann@typo.example", "Acme");
  await ann.open(`${server.url}/account`);
  await ann.answer("Change address", { "New address": ANN, ...password }, "Send the link");
  await ann.isTold(`Open the link in the mail to ${ANN}`);
  await ann.confirmAddress(linkIn(await smtp.next(ANN)));

  await phone.open(`${server.url}/login`);
  await phone.signIn(ANN);
  await phone.isOn("Acme");
  await ann.open(`${server.url}/account/security`);
  await expect(ann.main.getByText("Chrome on Linux · 127.0.0.1")).toHaveCount(2);
  await ann.save("End Chrome on Linux · 127.0.0.1", "Ended 1 sign-in.");
  await phone.page.reload();
  await phone.isOn("Sign in");
  await ann.fill({ ...password, "New password": NEW_PASSWORD });
  await ann.save("Change password", "Password changed.");

  await ann.follow("Profile", "Your account");
  await expect(ann.main).toContainText(`${ANN} Confirmed`);
  await ann.answer("New organization", { Name: "Second" }, "Create organization");
  await ann.isOn("Second");
  await ann.page.locator("[popovertarget=organization-menu]").click();
  await ann.follow("Acme", "Acme", ann.page.locator("#organization-menu"));
  await ann.navigate("Settings");
  await ann.fill({ Name: "Acme Ltd", Description: "Anvils" });
  await ann.save("Save", "Saved the organization’s data.");
  await ann.save("Turn on Strict separation", "Strict separation is on.");
  await ann.page.locator("[popovertarget=organization-menu]").click();
  await ann.follow("About this organization", "Organization", ann.page.locator("#organization-menu"));
  await expect(ann.main).toContainText(/Acme Ltd.*Anvils.*Strict separationOn/);
  await ann.navigate("Settings");
  const confirmed = { "Current password": NEW_PASSWORD };
  await ann.answer(
    "Delete organization",
    { "Type acme to confirm": "acme", ...confirmed },
    "Delete organization",
  );
  await ann.isTold("The organization has been deleted.");
  await ann.answer("Delete account", confirmed, "Delete account");
  await expect(ann.main).toContainText("Your account has been deleted.");
  await ann.isRefused(422, () => ann.signIn(ANN, NEW_PASSWORD));
});

test("an authenticator app, recovery codes, and an organization that requires them", async ({
  start,
  newPerson,
}) => {
  const [server, ann] = [await start("serve"), await newPerson()];
  await ann.signUp(server.url, "Ann Lee", ANN, "Acme");
  await ann.navigate("Settings");
  await ann.isRefused(409, () => ann.press("Turn on Require a second factor"));
  await ann.follow("Add one", "Your account");
  await ann.answer("Set up an app", password, "Continue");
  const app = new TOTP({ secret: Secret.fromBase32(await ann.main.locator(".secret").innerText()) });
  await ann.fill({ "Code from the app": app.generate() });
  await ann.press("Turn on");
  await expect(ann.dialog.getByRole("listitem")).toHaveCount(10);
  const recoveryCode = await ann.dialog.getByRole("listitem").first().innerText();
  const codes = (await ann.dialog.getByRole("listitem").allInnerTexts()).join("\n");
  for (const _ of [1, 2, 3]) await ann.page.keyboard.press("Escape");
  expect(await ann.download("Download", ann.dialog)).toBe(`${codes}\n`);
  if (ann.javascript) {
    await ann.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await ann.press("Copy", ann.dialog);
    await expect(ann.dialog).toContainText("Copied.");
    expect(await ann.page.evaluate("navigator.clipboard.readText()")).toBe(codes);
  }
  await ann.press("I have saved them", ann.dialog);
  await ann.follow("Go on to where you were", "Settings");
  await ann.save("Turn on Require a second factor", "A second factor is now required.");

  for (const code of [app.generate({ timestamp: Date.now() + 30_000 }), recoveryCode]) {
    await ann.signOut();
    await ann.signIn(ANN);
    await ann.isOn("One more step");
    await ann.open(`${server.url}/o/acme/roles`);
    await ann.signIn(ANN);
    await ann.isOn("One more step");
    await ann.fill({ Code: code });
    await ann.press("Continue");
    await ann.isOn("Roles");
  }

  await ann.open(`${server.url}/account/security`);
  await expect(ann.main).toContainText("You have 9 codes left.");
  await ann.answer("Remove the app", password, "Continue");
  await ann.isTold("Removed the authenticator app.");
  await ann.isRefused(403, () => ann.open(`${server.url}/o/acme`));
  await ann.isOn("You need a second factor");
  await expect(ann.main.getByRole("region", { name: "Your sign-in" })).toContainText(
    /Switch organization.*Sign out/s,
  );
  await ann.follow("Add a second factor", "Your account");
});

test("a passkey signs in by itself, serves as the second step, and stops when removed @javascript", async ({
  start,
  newPerson,
}) => {
  const [server, ann] = [await start("serve"), await newPerson()];
  const url = server.url.replace("127.0.0.1", "localhost");
  const devtools = await ann.page.context().newCDPSession(ann.page);
  await devtools.send("WebAuthn.enable");
  // As in Safari 17 with a password manager's extension: nothing converts to or from JSON.
  await ann.page.addInitScript(`
    delete PublicKeyCredential.parseCreationOptionsFromJSON;
    delete PublicKeyCredential.parseRequestOptionsFromJSON;
    PublicKeyCredential.prototype.toJSON = () => { throw new TypeError("Illegal invocation"); };
  `);
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  await ann.signUp(url, "Ann Lee", ANN, "Acme");
  await ann.open(`${url}/account/security`);
  await ann.answer("Add a passkey", { Name: "Laptop", ...password }, "Continue");
  await expect(ann.dialog.getByRole("listitem")).toHaveCount(10);
  await ann.press("I have saved them", ann.dialog);
  await expect(ann.main).toContainText("never used");

  await ann.signOut();
  const sent = ann.page.waitForRequest("**/finish-passkey-sign-in");
  await ann.press("Use a passkey");
  await ann.isOn("Acme");
  await ann.signOut();
  await ann.page.request.post(`${url}/api/accounts/begin-passkey-sign-in`);
  const replayed = await ann.page.request.post((await sent).url(), { data: (await sent).postData() });
  expect(replayed.status(), "an answer to an earlier challenge").toBe(422);

  // An update of the authenticator turns on the backup flags of the passkeys that it has.
  const { credentials } = await devtools.send("WebAuthn.getCredentials", { authenticatorId });
  const credentialId = credentials[0]?.credentialId ?? "";
  const backedUp = { authenticatorId, credentialId, backupEligibility: true, backupState: true };
  await devtools.send("WebAuthn.setCredentialProperties", backedUp);
  await ann.signIn(ANN);
  await ann.isOn("One more step");
  await ann.press("Use a passkey");
  await ann.isOn("Acme");

  // After a reset it has to follow the new password once.
  const latestLink = async (count: number) => {
    const mails = () => readMail(join(server.folder, "wardroom-data/mail"));
    const links = async () => (await mails()).map(linkIn).filter((link) => link.includes("/confirm/"));
    await expect.poll(links).toHaveLength(count);
    return String((await links()).at(-1)).replace("127.0.0.1", "localhost");
  };
  await ann.page.request.post(`${url}/api/accounts/request-verification`);
  await ann.confirmAddress(await latestLink(1));
  const elsewhere = (await newPerson()).page.request;
  await elsewhere.post(`${url}/api/accounts/request-reset`, { form: { email: ANN } });
  const token = (await latestLink(2)).split("/").at(-1) ?? "";
  await elsewhere.post(`${url}/api/accounts/reset-password`, { form: { token, password: PASSWORD } });
  await ann.open(`${url}/login`);
  await ann.isRefusedBy(422, "Use a passkey", "The password has been reset");
  await ann.signIn(ANN);
  await ann.isOn("One more step");
  for (const isLast of [false, true]) {
    await ann.press("Use a passkey");
    await ann.isOn("Acme");
    if (!isLast) await ann.signOut();
  }
  await ann.open(`${url}/account/security`);
  await ann.answer("Remove Laptop", password, "Remove passkey");
  await ann.isTold("Removed the passkey.");
  await ann.signOut();
  await ann.isRefused(422, () => ann.press("Use a passkey"));
  await expect(ann.main.getByRole("alert")).toContainText("That passkey was not accepted.");

  await ann.open(`${server.url}/login`);
  await ann.press("Use a passkey");
  await expect(ann.main.getByRole("alert")).toContainText("open it as localhost");
});
