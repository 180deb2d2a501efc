import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { type ClientRequest, get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { company } from "./company.ts";
import { percentile, report } from "./figures.ts";
import { type Client, DATABASES, test } from "./site.ts";

/** Follows a board from its version. Resolves once the first event has come. */
function follow(client: Client, board: string, version: number, heard: () => void): Promise<ClientRequest> {
  const url = `${client.url}/o/acme/boards/${board}/live?version=${version}&tab=${randomUUID()}`;
  return new Promise((resolve, reject) => {
    const headers = { ...client.headers, accept: "text/event-stream" };
    const request = get(url, { headers, agent: false }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${response.statusCode} from ${url}`));
      response.on("error", () => {});
      response.on("data", (chunk: Buffer) => {
        resolve(request);
        if (chunk.includes('"Patch"')) heard();
      });
    }).on("error", reject);
  });
}

/** Linux counts it in hundredths. */
function processorSeconds(pid: number | undefined): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ");
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

for (const database of DATABASES) {
  test(`open boards on ${database}`, async ({ serve }) => {
    const site = await serve(database, company("acme", 100));
    const [editor, listed] = [await site.browser("acme", 0), site.program("acme", "write")];
    const { data } = JSON.parse((await listed.send("GET /api/v1/nodes?limit=1000")).text);
    const boards: string[] = data.flatMap((node: { id: string; kind: string }) =>
      node.kind === "board" ? [node.id] : [],
    );
    const watchers: Client[] = [];
    for (let n = 1; n < 5; n++) watchers.push((await site.browser("acme", n)).on(site.instances[1].url));
    const watcher = (n: number): Client => watchers[n % 4] as Client;

    const idle: ClientRequest[] = [];
    for (const [n, board] of boards.slice(0, 500).entries())
      idle.push(await follow(watcher(n), board, 0, () => {}));
    const before = processorSeconds(site.instances[1].pid);
    await sleep(60_000);
    report(
      `${database}, ${idle.length} idle boards: share of a core`,
      (processorSeconds(site.instances[1].pid) - before) / 60,
    );
    for (const stream of idle) stream.destroy();

    const [board, tab, ids] = [
      boards[0] as string,
      randomUUID(),
      Array.from({ length: 5_000 }, () => randomUUID()),
    ];
    let number = 0;
    const step = async (edits: unknown[]): Promise<number> => {
      const basis = { Edits: { seen: {}, originals: {} } };
      const based = { step: { editor: tab, number: ++number, edits }, basis, insists: false };
      return JSON.parse(
        (await editor.send("POST /api/boards/step", { slug: "acme", board, step: based })).text,
      ).Saved.version;
    };
    await step(
      ids.flatMap((id, n) => [
        { Propose: { Create: { id, shape: "application", values: { name: `System ${n}` } } } },
        {
          Add: {
            id,
            kind: "item",
            area: { x: (n % 70) * 220, y: Math.floor(n / 70) * 140, width: 0, height: 0 },
          },
        },
      ]),
    );
    const version = await step([{ Move: [ids[0], -20, 0] }]);
    let arrive = (): void => {};
    const streams: ClientRequest[] = [];
    for (let n = 0; n < 200; n++) streams.push(await follow(watcher(n), board, version, () => arrive()));
    await sleep(5_000);
    const edits: Record<string, (n: number) => unknown> = {
      "a drag": (n) => ({ Move: [ids[n], -40 - n, 0] }),
      "a field": (n) => ({ Propose: { Set: { item: ids[n], values: { owner: `Team ${n}` }, seen: {} } } }),
      "a dependency": (n) => ({
        Propose: { Link: { source: ids[n], kind: "depends_on", target: ids[n + 1] } },
      }),
    };
    for (const [what, edit] of Object.entries(edits)) {
      const times: number[] = [];
      for (let n = 0; n < 50; n++) {
        const [began, all] = [
          performance.now(),
          new Promise<void>((done) => {
            let missing = streams.length;
            arrive = () => void (--missing === 0 && done());
          }),
        ];
        await Promise.all([step([edit(n)]), all]);
        times.push(performance.now() - began);
        await sleep(100);
      }
      report(
        `${database}, ${what} reaches 200 watchers of 5,000 items: median, slowest in ms`,
        percentile(times, 0.5),
        Math.max(...times),
      );
    }
    for (const stream of streams) stream.destroy();
  });
}
