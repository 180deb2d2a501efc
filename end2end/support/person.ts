import { readFile } from "node:fs/promises";
import { expect, type Locator, type Page } from "@playwright/test";

export const PASSWORD = "violet tractor umbrella";
const ADMINISTRATION = [
  "Members",
  "Roles",
  "Access",
  "Data model",
  "Connections",
  "Monitoring",
  "Plan",
  "Settings",
];

/** Someone with a browser of their own. Any console error that they did not expect fails the test. */
export class Person {
  readonly errors: string[] = [];

  constructor(
    readonly page: Page,
    readonly javascript: boolean,
  ) {
    page.on("pageerror", (error) => this.errors.push(String(error)));
    // Unlike Chromium, Firefox does not log a refused request.
    if (page.context().browser()?.browserType().name() === "firefox") {
      page.on("response", (response) => {
        if (response.status() >= 400) this.errors.push(`status of ${response.status()} at ${response.url()}`);
      });
    }
    page.on("console", (message) => {
      if (message.type() === "error") this.errors.push(`${message.text()} at ${message.location().url}`);
    });
  }

  get main(): Locator {
    return this.page.getByRole("main");
  }

  /** The innermost dialog. */
  get dialog(): Locator {
    return this.page.getByRole("dialog").last();
  }

  async open(url: string): Promise<void> {
    await this.page.goto(url);
    await this.ready();
  }

  /** With JavaScript on, waits for hydration, so that it is the wasm that the test exercises. */
  async ready(): Promise<void> {
    if (this.javascript) await expect(this.page.locator("html[data-hydrated]")).toBeAttached();
  }

  async isOn(heading: string): Promise<void> {
    await expect(this.page.getByRole("heading", { level: 1 })).toHaveText(heading);
    await this.ready();
  }

  /** Follows the link with this text, and waits for the page with that heading. */
  async follow(link: string, heading = link, within: Locator = this.main): Promise<void> {
    await within.getByRole("link", { name: link, exact: true }).first().click();
    await this.isOn(heading);
  }

  /** Follows an entry of the sidebar, by way of the other place if it is there. */
  async navigate(entry: string, heading = entry): Promise<void> {
    const [menu, nav] = [
      this.main.getByRole("button", { name: "Menu" }),
      this.page.getByRole("navigation", { name: "Main" }),
    ];
    await this.ready();
    if (await menu.isVisible()) await menu.click();
    await expect(nav).toBeVisible();
    const place = ADMINISTRATION.includes(entry) ? "Administration" : "Back to work";
    const door = nav.getByRole("link", { name: place, exact: true });
    if (await door.isVisible()) {
      const path = await door.getAttribute("href");
      await door.click();
      await expect(door).toBeHidden();
      await expect(this.page).toHaveURL((url) => url.pathname === path);
    }
    await this.follow(entry, heading, nav);
  }

  /** Goes to a tab within the page. */
  async tab(name: string): Promise<void> {
    const tab = this.main
      .getByRole("navigation", { name: "Sections" })
      .getByRole("link", { name, exact: true });
    await tab.click();
    await expect(tab).toHaveAttribute("aria-current", "page");
    await this.ready();
  }

  async openSharing(node: string): Promise<void> {
    await this.main.getByRole("link", { name: "Share", exact: true }).click();
    await expect(this.page.getByRole("dialog", { name: `Share ${node}` })).toBeVisible();
    await this.ready();
  }

  async closeSharing(node: string): Promise<void> {
    await this.follow("Close", node, this.dialog);
    await expect(this.dialog).toBeHidden();
  }

  /** On the list of members. */
  async invite(addresses: string, confirmation: string): Promise<void> {
    await this.answer("Invite", { "Email addresses": addresses }, "Send invitations");
    await this.isTold(confirmation);
  }

  /** From a board to the page with its owner, and the buttons to edit, move and delete it. */
  async openDetails(): Promise<void> {
    await this.main.getByRole("link", { name: "Details", exact: true }).click();
    await expect(this.main).toContainText("About this board");
    await this.ready();
  }

  async press(button: string, within: Locator = this.main): Promise<void> {
    await within.getByRole("button", { name: button, exact: true }).click();
  }

  async fill(fields: Record<string, string>, within: Locator = this.main): Promise<void> {
    for (const [label, value] of Object.entries(fields)) {
      await within.getByLabel(label, { exact: true }).filter({ visible: true }).fill(value);
    }
  }

  /** Waits for the confirmation, and for the page that follows the change. */
  async isTold(text: string): Promise<void> {
    await expect(this.page.locator(".toast")).toContainText(text);
    await expect(this.page.locator("[aria-busy]")).toHaveCount(0);
    await this.ready();
  }

  /** Presses the button, expects a preview that says `effect`, and confirms it. */
  async confirm(
    button: string,
    effect: string | RegExp,
    confirmation: string,
    within = this.main,
  ): Promise<void> {
    await this.press(button, within);
    const preview = this.page.getByRole("dialog", { name: "Who gains and who loses" });
    await expect(preview).toContainText(effect);
    await this.press("Confirm", preview);
    await this.isTold(confirmation);
  }

  /** Opens a dialog, fills it in, and submits it. */
  async answer(opener: string, fields: Record<string, string>, submit: string): Promise<void> {
    await this.press(opener);
    await this.fill(fields, this.dialog);
    await this.press(submit, this.dialog);
  }

  async upload(opener: string, name: string, content: string | Buffer): Promise<void> {
    await this.press(opener);
    const file = { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) };
    await this.dialog.getByLabel("File").setInputFiles(file);
    await this.press("Preview", this.dialog);
  }

  async download(link: string, within: Locator = this.main): Promise<string> {
    const started = this.page.waitForEvent("download");
    await within.getByRole("link", { name: link }).click();
    return readFile(await (await started).path(), "utf8");
  }

  async save(button: string, confirmation: string): Promise<void> {
    await this.press(button);
    await this.isTold(confirmation);
  }

  /** Chromium logs every refused request as an error. This accounts for exactly one. */
  async isRefused(status: number, action: () => Promise<unknown>): Promise<void> {
    await action();
    const refusal = (): number => this.errors.findIndex((error) => error.includes(`status of ${status}`));
    await expect.poll(refusal, { message: `a ${status} response` }).not.toBe(-1);
    this.errors.splice(refusal(), 1);
  }

  /** Presses the button, and expects a refusal that says `text`. */
  async isRefusedBy(status: number, button: string, text: string): Promise<void> {
    await this.isRefused(status, () => this.press(button));
    await expect(this.main.getByRole("alert")).toContainText(text);
  }

  /** Opens every line that folds its details away. */
  async unfold(): Promise<void> {
    for (const line of await this.main.locator("details.line > summary").all()) await line.click();
  }

  row(text: string): Locator {
    return this.main.getByRole("row").filter({ hasText: text });
  }

  tick(name: string): Locator {
    return this.main.getByRole("checkbox", { name: new RegExp(`^${name}`) });
  }

  async search(label: string, text: string): Promise<void> {
    const field = this.main.getByRole("searchbox", { name: label });
    await field.fill(text);
    if (!this.javascript) await field.press("Enter");
    await expect(this.page).toHaveURL((url) => (url.searchParams.get("q") ?? "") === text);
  }

  /** With JavaScript, from the suggestions; without, by typing the whole name. */
  async pick(label: string, name: string): Promise<void> {
    const field = this.page.getByRole("combobox", { name: label });
    await field.fill(this.javascript ? name.slice(0, 4) : name);
    if (this.javascript) await this.page.getByRole("listbox").getByRole("option", { name }).click();
  }

  async signUp(url: string, name: string, email: string, organization: string): Promise<void> {
    await this.open(`${url}/signup`);
    await this.fill({
      "Your name": name,
      "Email address": email,
      Password: PASSWORD,
      Organization: organization,
    });
    await this.press("Create organization");
    await this.isOn(organization);
  }

  async confirmAddress(link: string): Promise<void> {
    await this.open(link);
    await this.save("Confirm the address", "Your address is confirmed.");
  }

  async signIn(email: string, password = PASSWORD): Promise<void> {
    await this.isOn("Sign in");
    await this.fill({ "Email address": email, Password: password });
    await this.press("Sign in");
  }

  async signOut(): Promise<void> {
    if (this.page.url().includes("/o/")) await this.page.locator("[popovertarget=account-menu]").click();
    await this.page.getByRole("button", { name: "Sign out" }).click();
    await this.isOn("Sign in");
  }

  /** Waits for a mail with this link in the demo's mailbox, and follows it. */
  async readDemoMail(url: string, link: string, heading: string): Promise<void> {
    await expect(async () => {
      await this.page.goto(`${url}/demo/mailbox`);
      await expect(this.main).toContainText(link, { timeout: 500 });
    }).toPass();
    await this.follow(link, heading);
  }

  /** Signs in to the demo with one click. */
  async play(url: string, role: string): Promise<void> {
    await this.page.goto(`${url}/demo`);
    await this.press(`Sign in as ${role}`);
    await expect(this.page).toHaveURL(/\/o\/harborline/);
    await this.ready();
  }
}
