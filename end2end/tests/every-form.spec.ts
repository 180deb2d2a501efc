// Goes over every form of every screen. Wardroom is never asked: each form is answered here, so that the screens stay
// as they are.

import { expect, test } from "../support/fixtures.ts";
import type { Person } from "../support/person.ts";

/** What Enter in a field may send: it adds or saves what was typed, or leads to a preview. */
const HARMLESS =
  /\/(create|update|edit|rename|send|ask|share|add-member|link|guidelines|submit|field|category|relationship|save|configure|connect|assign|last-day|edit-roles|transfer|start-for-teamspace|request-address|change-password|start-for-roles|begin-[a-z-]+|members|items|data-model|give|copy-access|change-groups|choose-mail)$|requests\/settle$|members\/act join$|uploads\/apply preview$|items\/act (copy|update)$/;

const DONE = {
  notice: { message: "Done.", details: [], is_problem: false },
  go_to: null,
  reload: false,
  recovery_codes: [],
  token: null,
  passkey: null,
};

/** Who looks at which screens. A screen is a section of the demo, and the links to follow from it. */
const TOURS: [area: string, role: string, screens: string[][]][] = [
  [
    "people and rights",
    "Admin",
    [
      ["members"],
      ["members", "Priya Raman"],
      ["members", "Priya Raman", "Groups"],
      ["rights/copy.items"],
      ["invitations"],
      ["groups"],
      ["groups", "Platform Team"],
      ["groups", "Platform Team", "Name and roles"],
      ["roles"],
      ["roles", "Auditor"],
      ["privileges"],
      ["reviews"],
      ["reviews", "All roles"],
      ["tasks"],
      ["me/mail"],
      ["me/requests"],
      ["../../account"],
      ["../../account/security"],
    ],
  ],
  [
    "settings and teamspaces",
    "Admin",
    [
      ...["settings", "plan", "data-model", "connections", "tokens", "scim", "sso", "teamspaces"].map(
        (it) => [it],
      ),
      ["teamspaces", "Finance Systems"],
      ["teamspaces", "Finance Systems", "Share"],
      ["teamspaces", "Finance Systems", "ERP replacement"],
      ["teamspaces", "Finance Systems", "ERP replacement", "Move"],
    ],
  ],
  [
    "items",
    "Admin",
    [
      ...["items", "items/new?shape=server", "upload", "exports", "shapes", "shapes/application"].map(
        (it) => [it],
      ),
      ["items", "Driver App"],
      ["items", "Driver App", "Edit"],
      ["changes/draft"],
    ],
  ],
  ["copying", "Item Copier", [["items"]]],
  ["committing", "Commit User", [["changes/draft"]]],
];

/** Gives the lists that the demo leaves empty a row each. */
async function fillLists(person: Person, url: string): Promise<void> {
  const post = async (role: string, action: string, fields: Record<string, string>) => {
    await person.play(url, role);
    const answer = await person.page.request.post(`${url}/api/${action}`, {
      form: { slug: "harborline", ...fields },
    });
    expect(answer.ok(), await answer.text()).toBe(true);
  };
  await post("Viewer", "requests/ask", { wanted: "view.billing" });
  await post("Admin", "requests/ask", { wanted: "audit.items" });
  await post("Commit User", "items/create", { shape: "server", "values[name]": "db" });
  await post("Admin", "items/create", { shape: "server", "values[name]": "web" });
  await post("Admin", "invitations/send", { emails: "a@harborline.example, b@harborline.example" });
  await post("Admin", "tokens/create", { name: "Reports", scope: "read", days: "7" });
  await post("Admin", "reviews/start-for-roles", {});
}

/** Answers every form with a success, and returns the list of what has been sent. */
async function intercept({ page }: Person): Promise<string[]> {
  const sent: string[] = [];
  page.on("dialog", (dialog) => dialog.accept());
  await page.route("**/api/**", (route) => {
    const request = route.request();
    if (request.headers()["content-type"] === "application/json") return route.continue();
    const fields = new URLSearchParams(request.postData() ?? "");
    const act = fields.get("act") ?? fields.get("change") ?? "";
    sent.push(`${new URL(request.url()).pathname} ${act}`.trim());
    return route.fulfill({ json: DONE });
  });
  return sent;
}

/** The ids of the page's forms: one of those that differ only in their row. */
function formsOf({ page }: Person): Promise<string[]> {
  return page.$$eval("main form[method=post]", (forms) => {
    const kind = (form: Element) =>
      `${form.querySelector("[name=_action]")?.getAttribute("value")} ${form.querySelector("button[id][type=submit]")?.textContent}`;
    return [...new Map(forms.map((form) => [kind(form), form.getAttribute("id") ?? ""])).values()];
  });
}

/** Changes every control of the page, and opens whatever hides `button` or, without one, the form. */
function prepare({ page }: Person, id: string, button = -1): Promise<void> {
  return page.evaluate(
    ([id, button]) => {
      for (const dialog of document.querySelectorAll("dialog")) dialog.close();
      for (const form of document.querySelectorAll<HTMLFormElement>("main form[method=post]")) {
        form.noValidate = true;
        form.dataset.old = "";
        for (const it of form.elements as unknown as HTMLInputElement[]) {
          if (it.matches("[type=hidden], [type=file], button, fieldset, :disabled")) continue;
          if (it.matches("select"))
            it.value = it.querySelector<HTMLOptionElement>("option:last-child")?.value ?? "";
          else if (it.matches("[type=checkbox], [type=radio]")) it.checked = !it.defaultChecked;
          else it.value = it.type === "date" ? "2099-01-01" : "Typed";
        }
      }
      const form = document.getElementById(id) as HTMLFormElement;
      for (const section of form.querySelectorAll("details")) section.open = true;
      (form.querySelectorAll("button[id][type=submit]")[button] ?? form).closest("dialog")?.showModal();
    },
    [id, button] as const,
  );
}

function inputOfOthers({ page }: Person, id: string): Promise<string[]> {
  return page.$$eval(
    "main form[method=post]",
    (forms, id) =>
      forms
        .filter((form) => form.getAttribute("id") !== id)
        .flatMap((form) => [...(form as HTMLFormElement).elements] as HTMLInputElement[])
        .filter((it) => it.matches("input:not([type=hidden]), select, textarea"))
        .map((it) => `${it.form?.getAttribute("id")} ${it.name} ${it.value} ${it.checked}`),
    id,
  );
}

async function isRedrawn({ page }: Person): Promise<void> {
  await expect(page.locator("form[data-old]")).toHaveCount(0);
}

async function tryEnter(person: Person, id: string, sent: string[]): Promise<void> {
  const fields = person.page.locator(
    `[id="${id}"] input:not([type=hidden], [type=file]), input[form="${id}"]`,
  );
  const names = await fields.evaluateAll((all: HTMLInputElement[]) =>
    all.map((it) => (it.disabled ? "" : it.name)),
  );
  for (const name of new Set(names.filter(Boolean))) {
    await prepare(person, id);
    await fields.nth(names.indexOf(name)).press("Enter");
    if ((await person.page.locator("[aria-busy], form[data-settled]").count()) + sent.length === 0) continue;
    await isRedrawn(person);
    expect.soft(sent.splice(0), `Enter in ${name} of ${id}`).toEqual([expect.stringMatching(HARMLESS)]);
  }
}

async function tryDoubleClicks(person: Person, id: string, sent: string[]): Promise<void> {
  const buttons = person.page.locator(`[id="${id}"] button[id][type=submit]`);
  for (let index = 0; index < (await buttons.count()); index++) {
    await prepare(person, id, index);
    const before = await inputOfOthers(person, id);
    await buttons.nth(index).click();
    await isRedrawn(person);
    expect.soft(await inputOfOthers(person, id), `the neighbours of ${id}`).toEqual(before);
    // The second click comes once the page is drawn again, and the same button or its successor is there.
    await prepare(person, id, index);
    await buttons.nth(index).hover();
    await person.page.mouse.down({ clickCount: 2 });
    await person.page.mouse.up({ clickCount: 2 });
    await expect(person.page.locator("[aria-busy]")).toHaveCount(0);
    expect.soft(sent.splice(0), `a double click in ${id}`).toHaveLength(1);
  }
}

for (const [area, role, screens] of TOURS) {
  test(`Enter destroys nothing, a double click acts once and input outlives a neighbour: ${area} @javascript`, async ({
    demo,
    newPerson,
  }) => {
    test.slow();
    const person = await newPerson();
    await fillLists(person, demo.url);
    await person.play(demo.url, role);
    const sent = await intercept(person);
    for (const [section, ...links] of screens) {
      await person.open(`${demo.url}/o/harborline/${section}`);
      for (const name of links) {
        const href = await person.main.getByRole("link", { name, exact: true }).first().getAttribute("href");
        await person.open(demo.url + href);
      }
      const forms = await formsOf(person);
      expect.soft(forms, `the forms of ${section} ${links}`).not.toEqual([]);
      for (const id of forms) {
        await tryEnter(person, id, sent);
        await tryDoubleClicks(person, id, sent);
      }
    }
  });
}
