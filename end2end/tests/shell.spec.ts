// The sidebar, Ctrl+K, the reader's zone, and what must fit on a first screen.

import type { Locator } from "@playwright/test";
import { expect, test } from "../support/fixtures.ts";

function countInView(rows: Locator): Promise<number> {
  return rows.evaluateAll(
    (all) => all.filter((row) => row.getBoundingClientRect().bottom <= innerHeight).length,
  );
}

test("work and administration each have a short sidebar, and search works", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  const entries = admin.page.getByRole("navigation", { name: "Main" }).getByRole("link");
  await admin.play(demo.url, "Admin");
  await expect(entries).toHaveText([
    "Home",
    "Tasks",
    "Teamspaces",
    "Items",
    "Catalog",
    "Changes",
    "Shapes",
    "My profile",
    "Administration",
  ]);
  await admin.follow("Platform", "Platform", admin.page.getByRole("navigation", { name: "Your teamspaces" }));
  await admin.navigate("Roles");
  await expect(entries).toHaveText([
    "Back to work",
    "Members",
    "Roles",
    "Access",
    "Data model",
    "Connections",
    "Monitoring",
    "Plan",
    "Settings",
  ]);

  await admin.open(`${demo.url}/o/harborline/search`);
  await admin.search("Search people", "invite");
  await admin.follow("Invite colleagues", "Members");
  await admin.fill({ "Email addresses": "new@harborline.example" }, admin.dialog);
  await admin.save("Send invitations", "Invited new@harborline.example.");
  await expect(admin.dialog).toBeHidden();
});

test("Ctrl+K finds what the member may open, and nothing else @javascript", async ({ demo, newPerson }) => {
  const person = await newPerson();
  const find = async (typed: string): Promise<void> => {
    await person.page.keyboard.press("Control+k");
    await person.page.keyboard.type(typed);
  };
  await person.play(demo.url, "Admin");
  for (const name of ["Priya Raman", "Driver App", "Target landscape", "Members"]) {
    await find(name.toLowerCase());
    await person.page.keyboard.press("Enter");
    await person.isOn(name);
  }
  await find("invite");
  await person.page.keyboard.press("Enter");
  await expect(person.page.getByRole("dialog", { name: "Invite colleagues" })).toBeVisible();

  await person.play(demo.url, "Consultant");
  await find("land");
  await expect(person.dialog.getByRole("option")).toHaveText(["Target landscape Board"]);
  await person.dialog.getByRole("combobox").fill("priya");
  await expect(person.dialog).toContainText("Nothing that you may open matches.");
});

test("Members opens on its rows, and the profile fits a screen and a half @javascript", async ({
  demo,
  newPerson,
}) => {
  const admin = await newPerson();
  const { page } = admin;
  await admin.play(demo.url, "Admin");
  await page.request.post(`${demo.url}/api/accounts/rename`, { form: { name: `Aa${"W".repeat(98)}` } });
  await page.setViewportSize({ width: 1360, height: 860 });
  await admin.open(`${demo.url}/o/harborline/me`);
  expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBeLessThan(1.5 * 860);
  await admin.navigate("Members");
  expect(await countInView(admin.main.locator("tbody tr"))).toBeGreaterThanOrEqual(10);
  await page.setViewportSize({ width: 390, height: 844 });
  expect(await countInView(admin.main.locator("tbody tr"))).toBeGreaterThanOrEqual(4);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

test.describe("far from Greenwich", () => {
  // At any moment, one of the two has another date than UTC.
  const timezoneId = new Date().getUTCHours() < 11 ? "Pacific/Pago_Pago" : "Pacific/Kiritimati";
  test.use({ timezoneId });

  test("times and date filters are the reader's @javascript", async ({ demo, newPerson }) => {
    const admin = await newPerson();
    await admin.play(demo.url, "Admin");
    await admin.navigate("Monitoring", "Audit log");
    const exported = await admin.download("Export");
    const at = new Date(
      exported
        .match(/"(\d{4}-[\d-]+T[\d:]+Z)"/g)
        ?.at(-1)
        ?.slice(1, -1) ?? "",
    );
    const written = (options: Intl.DateTimeFormatOptions, locale = "en-GB"): string =>
      at.toLocaleString(locale, { ...options, timeZone: timezoneId });
    const moment = `${written({ dateStyle: "long" })}, ${written({ timeStyle: "short" })}`;
    await expect(admin.main.locator("tbody tr").first()).toContainText(`${moment}#`);

    const day = written({ dateStyle: "short" }, "en-CA");
    await admin.open(`${demo.url}/o/harborline/audit?from=${day}&to=${day}`);
    await expect(admin.main.locator("tbody tr").first()).toContainText(`${moment}#`);
    expect(await admin.download("Export")).toContain(at.toISOString().replace(".000", ""));
  });
});

test("a board stays open behind its sharing dialog @javascript", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  await admin.follow("Target landscape");
  await admin.main.getByRole("application").evaluate((stage) => stage.setAttribute("data-same", ""));
  await admin.openSharing("Target landscape");
  await expect(admin.dialog.getByRole("heading", { name: "Share Target landscape" })).toBeFocused();
  await expect(admin.main.locator("[inert] [data-same]")).toBeAttached();
  await admin.pick("Person or group", "Kenji Mori");
  await admin.save("Share", "Shared with Kenji Mori.");
  await admin.search("Search people and groups", "kenji");
  await expect(admin.dialog.locator("tbody tr")).toHaveText([/Kenji Mori/]);
  await admin.dialog.getByRole("heading", { name: "Who has access" }).click();
  await admin.page.keyboard.press("Escape");
  await expect(admin.dialog).toBeHidden();
  await expect(admin.main.locator("[data-same]")).toBeVisible();
  await expect(admin.main.getByRole("link", { name: "Share" })).toBeFocused();
});
