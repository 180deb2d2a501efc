import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspection.ts";
import type { Person } from "../support/person.ts";
import { CLIENT, startProvider } from "../support/provider.ts";

const stops: (() => void)[] = [];
test.afterEach(() => {
  for (const stop of stops.splice(0)) stop();
});

async function setUp(admin: Person): Promise<void> {
  await admin.navigate("Connections");
  await admin.follow("Single sign-on", "Connections");
  const [issuer, stop] = await startProvider(await admin.main.getByText(/\/callback$/).innerText());
  stops.push(stop);
  await admin.fill({ "Issuer URL": issuer, ...CLIENT });
  await admin.save("Save", "Saved the provider.");
}

async function atProvider(person: Person, email: string): Promise<void> {
  await person.page.getByLabel("Login").fill(email);
  await person.press("Go on");
}

test("a provider signs members in to its own organization, and to nothing else", async ({
  start,
  newPerson,
  request,
}) => {
  const server = await start("serve", "--allowed-hosts", "127.0.0.1");
  const [ada, mallory, visitor] = [await newPerson(), await newPerson(), await newPerson()];
  await ada.signUp(server.url, "Ada Byron", "ada@first.example", "First");
  await setUp(ada);
  await ada.main.getByRole("link", { name: "Test the sign-in" }).click();
  await atProvider(ada, "ada@first.example");
  await expect(ada.main).toContainText("This person would sign in as Ada Byron");
  await expect(ada.row("email_verified")).toContainText("true");
  if (ada.javascript) await inspect(ada, "sso-test");
  await ada.follow("Back to the settings", "Connections");
  await ada.save("Require it", "Single sign-on is required now.");
  if (ada.javascript) await inspect(ada, "sso");

  await visitor.open(`${server.url}/o/first/members`);
  await visitor.follow("Use single sign-on", "Single sign-on");
  if (visitor.javascript) await inspect(visitor, "find-provider");
  await visitor.press("Continue");
  await atProvider(visitor, "ada@first.example");
  await visitor.isOn("Members");
  await visitor.signOut();
  await visitor.page.context().clearCookies();

  await mallory.signUp(server.url, "Mallory", "mallory@second.example", "Second");
  await setUp(mallory);
  await server.command("org", "set-plan", "second", "express");
  const headers = {
    authorization: `Bearer ${(await server.command("token", "create", "second", "--scope", "scim")).trim()}`,
  };
  await expect(
    await request.post(`${server.url}/scim/v2/Users`, { headers, data: { userName: "ada@first.example" } }),
  ).toBeOK();
  await visitor.page.goto(`${server.url}/sso/second`);
  await atProvider(visitor, "ada@first.example");
  await visitor.isOn("Second");
  expect(await visitor.page.content()).not.toContain("First");
  for (const path of ["/o/first", "/account", "/account/security"]) {
    await visitor.open(server.url + path);
    await visitor.isOn("Sign in");
  }

  await visitor.page.context().clearCookies();
  await visitor.page.goto(`${server.url}/sso/first`);
  await visitor.isRefused(403, () => atProvider(visitor, "mallory@second.example"));
  await expect(visitor.main).toContainText("is not a member of First");
  if (visitor.javascript) await inspect(visitor, "sso-refused");
});
