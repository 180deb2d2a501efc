// Better Auth's organization plugin on SQLite, on loopback: `node server.js DATABASE MEMBERS`.
// It prints where it listens, and how its owner signs in.

import { once } from "node:events";
import { createServer } from "node:http";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { organization } from "better-auth/plugins";
import Database from "better-sqlite3";

const [file, members] = [process.argv[2], Number(process.argv[3])];
const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const url = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;

const database = new Database(file);
database.pragma("journal_mode = WAL");
const options = {
  database,
  baseURL: url,
  secret: crypto.randomUUID(),
  emailAndPassword: { enabled: true },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
  logger: { disabled: true },
  plugins: [organization({ membershipLimit: members })],
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);

const owner = { email: "member0@big.example", password: crypto.randomUUID() };
const { user } = await auth.api.signUpEmail({ body: { ...owner, name: "Owner" } });
const { id } = await auth.api.createOrganization({ body: { name: "Big", slug: "big", userId: user.id } });
const addUser = database.prepare(
  "INSERT INTO user (id, name, email, emailVerified, createdAt, updatedAt) VALUES (?, ?, ?, 1, ?, ?)",
);
const addMember = database.prepare(
  "INSERT INTO member (id, organizationId, userId, role, createdAt) VALUES (?, ?, ?, 'member', ?)",
);
database.transaction(() => {
  for (let n = 1, now = new Date().toISOString(); n < members; n++) {
    addUser.run(`u${n}`, `Member ${n}`, `member${n}@big.example`, now, now);
    addMember.run(`m${n}`, id, `u${n}`, now);
  }
})();
database.exec("ANALYZE");

server.on("request", toNodeHandler(auth));
console.log(JSON.stringify({ url, organizationId: id, ...owner }));
