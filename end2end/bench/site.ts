// Wardroom on SQLite, or as two instances on PostgreSQL, and clients that time their requests.

import { mkdirSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { test as base, expect } from "../support/fixtures.ts";
import { PASSWORD } from "../support/person.ts";
import { startPostgres } from "../support/postgres.ts";
import type { Wardroom } from "../support/processes.ts";
import { address, type Company } from "./company.ts";
import { command } from "./load.ts";

export const DATABASES = ["SQLite", "PostgreSQL"] as const;
export type Database = (typeof DATABASES)[number];

const agent = new Agent({ keepAlive: true, timeout: 10_000 });

export interface Answer {
  status: number;
  text: string;
  cookie: string;
  ms: number;
}

export class Client {
  constructor(
    readonly url: string,
    readonly headers: Record<string, string>,
  ) {}

  /** `target` is a method and a path. Any status is returned. */
  attempt(target: string, body: string | Buffer = "", type = "application/json"): Promise<Answer> {
    const [method, path] = target.split(" ");
    const [headers, began] = [{ ...this.headers, "content-type": type }, performance.now()];
    return new Promise((resolve, reject) => {
      const sent = request(`${this.url}${path}`, { method, headers, agent }, (response) => {
        const chunks: Buffer[] = [];
        response.on("data", (chunk: Buffer) => chunks.push(chunk));
        response.on("end", () => {
          const ms = performance.now() - began;
          const cookie = response.headers["set-cookie"]?.[0]?.split(";")[0] ?? "";
          resolve({ status: response.statusCode ?? 0, text: Buffer.concat(chunks).toString(), cookie, ms });
        });
      });
      sent.on("error", reject).end(body);
    });
  }

  /** Sends JSON, and expects success. */
  async send(target: string, body?: unknown): Promise<Answer> {
    return succeeded(target, await this.attempt(target, body === undefined ? "" : JSON.stringify(body)));
  }

  /** Posts a form's fields to its server function. Any status is returned. */
  post(name: string, fields: Record<string, string> | [string, string][]): Promise<Answer> {
    const body = String(new URLSearchParams(fields));
    return this.attempt(`POST /api/${name}`, body, "application/x-www-form-urlencoded");
  }

  /** Posts the form, and confirms the preview if there is one. The time is that of both requests. */
  async submit(name: string, fields: Record<string, string> | [string, string][]): Promise<Answer> {
    const first = await this.post(name, fields);
    const digest = first.text.match(/"digest":"(\w+)"/)?.[1];
    if (!digest) return succeeded(name, first);
    const second = await this.post(name, [...new URLSearchParams(fields), ["_confirmed", digest]]);
    return { ...succeeded(name, second), ms: first.ms + second.ms };
  }

  async upload(name: string, slug: string, file: string): Promise<Answer> {
    const form = new FormData();
    form.set("slug", slug);
    form.set("file", new Blob([file]), "file.csv");
    const encoded = new Response(form);
    const [body, type] = [
      Buffer.from(await encoded.arrayBuffer()),
      encoded.headers.get("content-type") ?? "",
    ];
    return succeeded(name, await this.attempt(`POST /api/${name}`, body, type));
  }

  /** The id of the first record that a search of the REST API finds with this key or address. */
  async id(list: string, search: string, key: string): Promise<string> {
    const { data } = JSON.parse((await this.send(`GET /api/v1/${list}?limit=1000${search}`)).text);
    const found = data.find(
      (record: { key?: string; email?: string }) => (record.key ?? record.email) === key,
    );
    expect(found, `${key} among ${list}`).toBeDefined();
    return found.id;
  }

  on(url: string): Client {
    return new Client(url, this.headers);
  }
}

function succeeded(what: string, answer: Answer): Answer {
  if (answer.status >= 300) throw new Error(`${what}: ${answer.status} ${answer.text.slice(0, 500)}`);
  return answer;
}

export class Site {
  /** The two are the same on SQLite. */
  instances!: [Wardroom, Wardroom];

  constructor(
    private readonly folder: string,
    readonly storage: string[],
  ) {}

  run(input: string, ...args: string[]): string {
    return command(this.folder, input, ...args, ...this.storage);
  }

  add(company: Company): void {
    this.run(JSON.stringify(company), "org", "import", "-");
  }

  program(slug: string, scope: string): Client {
    const member = scope === "write" ? ["--as", address(slug, 0)] : [];
    const token = this.run("", "token", "create", slug, "--scope", scope, ...member);
    return new Client(this.instances[0].url, { authorization: `Bearer ${token}` });
  }

  async browser(slug: string, member: number): Promise<Client> {
    const email = address(slug, member);
    this.run(PASSWORD, "account", "set-password", email);
    const { url } = this.instances[0];
    const { cookie } = await new Client(url, {}).submit("accounts/sign-in", { email, password: PASSWORD });
    return new Client(url, { cookie });
  }
}

interface Fixtures {
  /** Imports the companies into a new database, and serves it. */
  serve: (database: Database, ...companies: Company[]) => Promise<Site>;
  /** What is to be stopped once the servers have. */
  afterwards: (() => void)[];
}

export const test = base.extend<Fixtures>({
  afterwards: async ({ folder: _ }, use) => {
    const stops: (() => void)[] = [];
    await use(stops);
    for (const stop of stops) stop();
  },
  serve: async ({ afterwards, folder, start }, use) => {
    let count = 0;
    await use(async (database, ...companies) => {
      const storage = ["--data-dir", join(folder, `site${count++}`)];
      mkdirSync(storage[1] as string);
      if (database === "PostgreSQL") {
        const [url, stop] = await startPostgres();
        afterwards.push(stop);
        storage.push("--database-url", url);
      }
      const site = new Site(folder, storage);
      for (const company of companies) site.add(company);
      const limits = ["--requests-per-minute", "100000000", "--secret-key", "1".repeat(64)];
      const first = await start("serve", ...storage, ...limits);
      site.instances = [first, database === "SQLite" ? first : await start("serve", ...storage, ...limits)];
      return site;
    });
  },
});
