// A generated company with five boards a member. Each 50 members are a department with a teamspace of five folders.
// One group holds everybody, and may view every fourth teamspace. The same size always gives the same file.

export interface Member {
  email: string;
  name: string;
  roles: string[];
  suspended?: boolean;
  intended_role?: string;
}

export interface Node {
  key: string;
  kind: string;
  name: string;
  parent: string | null;
  owner: string;
}

export interface Share {
  node: string;
  level: string;
  member?: string;
  group?: string;
  expires?: string;
}

export interface Company {
  format: 1;
  organization: { slug: string; name: string; plan: string };
  roles: object[];
  members: Member[];
  groups: { key: string; name: string; members: string[] }[];
  nodes: Node[];
  shares: Share[];
  records: { tables: object; members?: Record<string, string> };
}

const GIVEN = ["Ada", "Ben", "Cleo", "Dev", "Eva", "Finn", "Gita", "Hugo", "Ines", "Jon"];
const TOPICS = ["Roadmap", "Network", "Billing", "Migration", "Security", "Warehouse", "Payroll"];

export const times = <T>(count: number, make: (n: number) => T): T[] =>
  Array.from({ length: count }, (_, n) => make(n));

/** Member 0 is an admin, and member 7 an ordinary editor. */
export const address = (slug: string, n: number): string => `member${n}@${slug}.example`;

export function company(slug: string, size: number): Company {
  const email = (n: number): string => address(slug, n % size);
  const roles = (n: number): string[] =>
    n < 5 ? ["admin", "publisher"] : [n % 5 ? "editor" : "viewer", ...(n % 20 === 1 ? ["approver"] : [])];
  const departments = size / 50;
  const nodes = times(departments, (d) => [
    { key: `t${d}`, kind: "teamspace", name: `Team ${d}`, parent: null, owner: email(0) },
    ...times(5, (f) => ({
      key: `f${5 * d + f}`,
      kind: "folder",
      name: `Folder ${f}`,
      parent: `t${d}`,
      owner: email(50 * d + f),
    })),
    ...times(250, (b) => ({
      key: `b${250 * d + b}`,
      kind: "board",
      name: `${TOPICS[b % 7]} plan ${250 * d + b}`,
      parent: `f${5 * d + (b % 5)}`,
      owner: email(50 * d + (b % 50)),
    })),
  ]);
  const shares = times(departments, (d) => [
    { node: `t${d}`, group: `d${d}`, level: "editor" },
    { node: `t${d}`, member: email(50 * d + 1), level: "admin" },
    ...(d % 4 === 0 ? [{ node: `t${d}`, group: "everybody", level: "viewer" }] : []),
    ...times(25, (n) => ({ node: `b${250 * d + 10 * n}`, member: email(997 * d + 13 * n), level: "editor" })),
  ]);
  const event = (n: number): object => ({
    sequence: n + 1,
    at: 1_700_000_000 + n,
    actor_name: "Ada",
    kind: "node.changed",
    summary: `Edited the board Plan ${n}`,
    detail: "{}",
    search_text: `edited the board plan ${n}`,
    hash: "generated",
  });
  return {
    format: 1,
    organization: { slug, name: slug, plan: "enterprise" },
    roles: [],
    members: times(size, (n) => ({
      email: email(n),
      name: `${GIVEN[n % 10]} Family${Math.floor(n / 10)}`,
      roles: roles(n),
      suspended: n % 100 === 99,
    })),
    groups: [
      { key: "everybody", name: "Everybody", members: times(size, email) },
      ...times(departments, (d) => ({
        key: `d${d}`,
        name: `Department ${d}`,
        members: times(50, (n) => email(50 * d + n)),
      })),
    ],
    nodes: nodes.flat(),
    shares: shares.flat(),
    records: { tables: { audit_events: times(5 * size, event) } },
  };
}

/** The company after a year of use: a directory has added everyone, every tenth member has a role waiting, and
 * there is one open invitation for each ten members. */
export function livedIn(file: Company): Company {
  const now = Math.floor(Date.now() / 1000);
  const id = (n: number): string => `01900000-0000-7000-8000-${String(n).padStart(12, "0")}`;
  const user = ({ email, name }: Member, n: number): object => ({
    member_id: id(n),
    folded_user_name: email,
    document: JSON.stringify({
      userName: email,
      displayName: name,
      emails: [{ value: email, type: "work" }],
    }),
    search_text: `${email}\n${name.toLowerCase()}`,
    modified_at: now,
  });
  const invitation = (n: number): object => ({
    id: id(n),
    email: `invited${n}@elsewhere.example`,
    invited_by: "Ada",
    state: "pending",
    created_at: now,
    expires_at: now + 86_400 * (1 + (n % 6)),
  });
  const seat = (n: number): object => ({
    sequence: n + 1,
    at: now - 600 + Math.floor(n / 50),
    plan: "Enterprise",
    seats: n + 1,
    seat_price_cents: 2_400,
    currency: "€",
    reason: `Added member ${n}`,
  });
  return {
    ...file,
    members: file.members.map((member, n) =>
      n % 10 === 3 ? { ...member, intended_role: "approver" } : member,
    ),
    records: {
      members: Object.fromEntries(file.members.map(({ email }, n) => [email, id(n)])),
      tables: {
        ...file.records.tables,
        seat_ledger: times(file.members.length, seat),
        scim_users: file.members.map(user),
        invitations: times(file.members.length / 10, invitation),
      },
    },
  };
}
