// The APIs, from the screens that set them up to the outside tools that test them.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { expect, test } from "../support/fixtures.ts";
import { inspect } from "../support/inspection.ts";
import { python, type Wardroom } from "../support/processes.ts";

const root = resolve(import.meta.dirname, "../..");

async function acme(server: Wardroom, ...token: string[]): Promise<string> {
  await server.command("org", "import", `${root}/app/testbed/cases/acme.json`);
  return (await server.command("token", "create", "acme", ...token)).trim();
}

test("an admin makes a token, sees it used, and revokes it", async ({ demo, newPerson, request }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.navigate("Connections");
  await admin.follow("Tokens", "Connections");
  await admin.press("New token");
  await admin.fill({ Name: "Directory" }, admin.dialog);
  await admin.dialog.getByLabel("What it is for").selectOption("scim");
  await admin.press("Create token", admin.dialog);
  const shown = admin.page.getByRole("dialog", { name: "Copy your token" });
  const headers = { authorization: `Bearer ${await shown.locator("code").innerText()}` };
  if (admin.javascript) await inspect(admin, "new-token");
  await admin.press("I have copied it", shown);

  await admin.follow("SCIM", "Connections");
  await admin.main.getByLabel("Starting role").selectOption("viewer");
  await admin.save("Save", "Saved the starting role.");
  if (admin.javascript) await inspect(admin, "scim");
  const data = { userName: "ada@harborline.example", displayName: "Ada Byron" };
  expect((await request.post(`${demo.url}/scim/v2/Users`, { headers, data })).status()).toBe(201);
  await admin.navigate("Members");
  await expect(admin.row("Ada Byron")).toContainText("Viewer");

  await admin.open(`${demo.url}/o/harborline/tokens`);
  await expect(admin.row("Directory")).toContainText("UTC");
  if (admin.javascript) await inspect(admin, "tokens");
  await admin.row("Directory").getByRole("button", { name: "Revoke" }).click();
  await admin.press("Revoke", admin.dialog);
  await admin.isTold("Revoked the token Directory.");
  expect((await request.get(`${demo.url}/scim/v2/Users`, { headers })).status()).toBe(401);

  await admin.main.getByRole("link", { name: "REST reference" }).click();
  await admin.main.getByText("List the members", { exact: true }).click();
  await expect(admin.main.locator("details[open]")).toContainText("next_cursor");
  if (admin.javascript) await inspect(admin, "reference");
});

test("the manual's example guards a route @javascript", async ({ start, request }) => {
  const server = await start("serve");
  const env = { WARDROOM: server.url, TOKEN: await acme(server, "--scope", "decisions"), PORT: "0" };
  const example =
    (await readFile(`${root}/docs/decisions.md`, "utf8")).match(/```js\n(.*?)\n```/s)?.[1] ?? "";
  expect(example.split("\n").length).toBeLessThanOrEqual(10);
  const report = 'server.on("listening", () => console.log(server.address().port));';
  const service = spawn(process.execPath, ["--input-type=module", "--eval", `${example}\n${report}`], {
    env,
  });
  try {
    const url = `http://127.0.0.1:${String(await once(service.stdout, "data")).trim()}/payroll`;
    const as = (name: string) => request.get(url, { headers: { "x-user": `${name}@acme.example` } });
    expect((await as("auditor")).status()).toBe(200);
    expect((await as("admin")).status()).toBe(403);
    expect(await (await as("admin")).text()).toContain("export.payroll");
  } finally {
    service.kill();
  }
});

test("scim2-tester and scim-sanity pass @javascript", async ({ start }) => {
  const server = await start("serve");
  const [url, token] = [`${server.url}/scim/v2`, await acme(server, "--scope", "scim")];
  expect(await python("support/scim_tester.py", url, token)).toMatch(/^passed: \d{3}\n$/);
  const report = await python(
    "-m",
    "scim_sanity",
    "probe",
    url,
    "--token",
    token,
    "--i-accept-side-effects",
    "--json-output",
  );
  const { passed, failed, errors } = JSON.parse(report).summary;
  expect({ failed, errors }).toEqual({ failed: 0, errors: 0 });
  expect(passed).toBeGreaterThan(15);
});

test("schemathesis finds no server error and no schema mismatch @javascript", async ({ start, folder }) => {
  const server = await start("serve");
  // Not the token's own member, whom it would soon suspend.
  const token = await acme(server, "--scope", "write", "--as", "admin.committer@acme.example");
  const output = await python("support/fuzz_rest.py", server.url, token, folder);
  expect(output).toMatch(/\d{3,} passed/);
});
