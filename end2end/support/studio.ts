// Two editors at one board, each on an instance of their own. The first one's network can be cut.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { Canvas } from "./canvas.ts";
import { test as base, expect } from "./fixtures.ts";
import { PASSWORD, type Person } from "./person.ts";
import { binary } from "./processes.ts";
import { Relay } from "./relay.ts";

const PEOPLE = {
  Ann: ["editor"],
  Bo: ["editor", "approver"],
  Cy: ["admin", "approver"],
  Di: ["editor", "publisher"],
};
type Name = keyof typeof PEOPLE;
const address = (name: string): string => `${name.toLowerCase()}@acme.example`;

const { shapes } = JSON.parse(
  readFileSync(new URL("../../app/testbed/releases/0.1.0/export.json", import.meta.url), "utf8"),
);
// So that there is a field outside the Data Panel.
for (const shape of shapes.shapes) shape.fields.at(-1).in_panel = false;

const ORGANIZATION = {
  format: 1,
  shapes,
  organization: { slug: "acme", name: "Acme", plan: "enterprise", strict_separation: false },
  members: Object.entries(PEOPLE).map(([name, roles]) => ({ email: address(name), name, roles })),
  nodes: [
    { key: "it", kind: "teamspace", name: "IT", parent: null, owner: address("Cy") },
    { key: "plan", kind: "board", name: "Plan", parent: "it", owner: address("Cy") },
  ],
  shares: Object.keys(PEOPLE).map((name) => ({ node: "it", member: address(name), level: "editor" })),
};

export interface Studio {
  a: Canvas;
  b: Canvas;
  relay: Relay;
  /** Opens the board on the second instance. */
  join: (name: Name) => Promise<Canvas>;
  /** Uploads this CSV into the repository, and returns the ids of all its items by name. */
  stock: (file: string) => Record<string, string>;
  /** Does `work` while Ann's network is cut, and waits until she has caught up. */
  offline: (work: () => Promise<void>) => Promise<void>;
}

/** What a browser logs when the network fails. */
function forgiveNetwork(person: Person): void {
  const others = person.errors
    .splice(0)
    .filter((error) => !/net::ERR_|connection to|was interrupted/.test(error));
  person.errors.push(...others);
}

export const test = base.extend<{ studio: Studio }>({
  database: "postgres",
  studio: async ({ folder, storage, start, newPerson }, use) => {
    const run = (input: string, ...args: string[]): unknown =>
      execFileSync(binary, [...args, ...storage], { cwd: folder, env: {}, input });
    run(JSON.stringify(ORGANIZATION), "org", "import", "-");
    const [first, second] = [await start("serve", ...storage), await start("serve", ...storage)];
    const relay = await Relay.start(first.url);
    const join = async (name: Name, url = second.url): Promise<Canvas> => {
      run(PASSWORD, "account", "set-password", address(name));
      const person = await newPerson();
      person.page.on("dialog", (dialog) => dialog.accept());
      await person.open(`${url}/login?next=${encodeURIComponent("/o/acme/teamspaces?q=plan")}`);
      await person.signIn(address(name));
      await person.isOn("Teamspaces");
      await person.follow("Plan");
      await expect(person.main.locator(".layer > svg[viewBox]")).toHaveCount(0);
      return new Canvas(person);
    };
    const [a, b] = [await join("Ann", relay.url), await join("Bo")];
    const offline = async (work: () => Promise<void>): Promise<void> => {
      relay.cut();
      await expect(a.alerts).toContainText("may be out of date");
      await work();
      relay.mend();
      await expect(a.alerts).not.toContainText(/out of date|tried again/);
    };
    const stock = (file: string): Record<string, string> => {
      run(file, "items", "import", "acme", "-", "--as", address("Di"));
      run("", "items", "commit", "acme", "--as", address("Di"));
      const lines = String(run("", "items", "export", "acme"))
        .replaceAll('"', "")
        .trim()
        .split(/\r?\n/);
      return Object.fromEntries(lines.map((line) => [line.split(",")[0], line.split(",").at(-1)]));
    };
    await use({ a, b, relay, join, stock, offline });
    await a.person.page.goto("about:blank");
    relay.stop();
    for (const { person } of [a, b]) forgiveNetwork(person);
  },
});

export { expect };
