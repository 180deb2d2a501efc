import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { Person } from "./person.ts";
import { startPostgres } from "./postgres.ts";
import { Smtp, startStandIn, Wardroom } from "./processes.ts";

export interface Options {
  /** What `server` stores its data in. */
  database: "sqlite" | "postgres";
}

interface Fixtures {
  /** An empty folder, outside the checkout, in which the server runs. */
  folder: string;
  smtp: Smtp;
  /** The options that lead to `database`. */
  storage: string[];
  /** `wardroom serve`, sending mail to `smtp`. */
  server: Wardroom;
  demo: Wardroom;
  /** The URL of a stand-in for ServiceNow. */
  cmdb: string;
  /** The URL of a stand-in for Stripe. */
  stripe: string;
  start: (...args: string[]) => Promise<Wardroom>;
  newPerson: () => Promise<Person>;
}

export const test = base.extend<Fixtures & Options>({
  database: ["sqlite", { option: true }],
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  folder: async ({}, use) => {
    const folder = await mkdtemp(join(tmpdir(), "wardroom-test-"));
    await use(folder);
    await rm(folder, { recursive: true });
  },
  smtp: async ({ folder }, use) => {
    const smtp = await Smtp.start(join(folder, "maildir"));
    await use(smtp);
    await smtp.stop();
  },
  cmdb: async ({ folder: _ }, use) => {
    const [url, stop] = await startStandIn("servicenow");
    await use(url);
    await stop();
  },
  stripe: async ({ folder: _ }, use) => {
    const [url, stop] = await startStandIn("stripe");
    await use(url);
    await stop();
  },
  storage: async ({ database }, use) => {
    const [url, stop] = database === "postgres" ? await startPostgres() : [];
    await use(url ? ["--database-url", url] : []);
    stop?.();
  },
  // It asks for `storage`, so that the servers stop before their database.
  start: async ({ folder, storage: _ }, use) => {
    const started: Wardroom[] = [];
    await use(async (...args) => {
      const server = await Wardroom.start(folder, args);
      started.push(server);
      return server;
    });
    await Promise.all(started.map((server) => server.stop()));
  },
  server: async ({ start, smtp, storage }, use) =>
    use(await start("serve", "--smtp-url", smtp.url, ...storage)),
  demo: async ({ start }, use) => use(await start("demo")),
  // It asks for `start`, so that the browsers close before the servers stop.
  newPerson: async ({ browser, javaScriptEnabled, start: _ }, use) => {
    const people: Person[] = [];
    await use(async () => {
      const person = new Person(await (await browser.newContext()).newPage(), javaScriptEnabled);
      people.push(person);
      return person;
    });
    const errors = people.flatMap((person) => person.errors);
    await Promise.all(people.map((person) => person.page.context().close()));
    expect(errors, "console errors").toEqual([]);
  },
});

export { expect };
