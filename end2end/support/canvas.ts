import { randomUUID } from "node:crypto";
import { expect, type Locator } from "@playwright/test";
import type { Person } from "./person.ts";

export interface Point {
  x: number;
  y: number;
}

/** A figure is replaced when it changes, which can happen between finding and measuring it. */
export async function middle(locator: Locator): Promise<Point> {
  let box = await locator.boundingBox();
  for (let tries = 0; !box && tries < 5; tries++) box = await locator.boundingBox();
  if (!box) throw new Error(`${locator} is not visible`);
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

/** An open board, worked with the real mouse. */
export class Canvas {
  constructor(readonly person: Person) {}

  get stage(): Locator {
    return this.person.main.locator(".stage");
  }

  get panel(): Locator {
    return this.person.main.getByRole("complementary");
  }

  get alerts(): Locator {
    return this.person.main.locator(".alerts");
  }

  /** An item, note or dependency by the start of its description, such as `Ledger DB, Database, Changed`. */
  figure(description: string): Locator {
    const title = this.person.page.locator("title").filter({ hasText: new RegExp(`^${description}`) });
    return this.stage.locator(".item, .note, .dependency").filter({ has: title });
  }

  item(name: string): Locator {
    return this.figure(`${name},`).locator("path").first();
  }

  /** A point at these pixels from the stage's corner. */
  async at(x: number, y: number): Promise<Point> {
    const box = await this.stage.boundingBox();
    return { x: (box?.x ?? 0) + x, y: (box?.y ?? 0) + y };
  }

  async drag(from: Point, to: Point): Promise<void> {
    const { mouse } = this.person.page;
    await mouse.move(from.x, from.y);
    await mouse.down();
    await mouse.move(to.x, to.y, { steps: 6 });
    await mouse.up();
  }

  async select(name: string): Promise<void> {
    const { x, y } = await middle(this.item(name));
    await this.person.page.mouse.click(x, y);
    await expect(this.panel.getByLabel("Name")).toHaveValue(name);
  }

  async selectNote(start: string): Promise<void> {
    const { x, y } = await middle(this.figure(start).locator("rect"));
    await this.person.page.mouse.click(x, y);
  }

  /** Types into a field of the Data Panel, and leaves it. */
  async set(label: string, text: string): Promise<void> {
    await this.panel.getByLabel(label, { exact: true }).fill(text);
    await this.keys("Escape");
  }

  /** Drags a stencil from the palette, and types its name or text. */
  async draw(stencil: string, text: string, x: number, y: number): Promise<void> {
    const button = this.person.main.getByRole("button", { name: `Add ${stencil}`, exact: true });
    await this.drag(await middle(button), await this.at(x, y));
    await this.person.page.keyboard.type(text);
    await this.person.page.keyboard.press("Escape");
  }

  /** From the dot below one item to the other. */
  async connect(source: string, target: string): Promise<void> {
    await this.select(source);
    await this.drag(await middle(this.stage.locator(".grip").nth(2)), await middle(this.item(target)));
  }

  /** Has the server save these edits as another tab's step, to set a scene. */
  async seed(edits: unknown[]): Promise<void> {
    const [, , slug, , board] = new URL(this.person.page.url()).pathname.split("/");
    const body = JSON.stringify({ slug, board, step: { editor: randomUUID(), number: 1, edits } });
    const status = await this.person.page.evaluate(async (body) => {
      const headers = { "content-type": "application/json" };
      return (await fetch("/api/boards/save", { method: "POST", headers, body })).status;
    }, body);
    expect(status).toBe(200);
  }

  async keys(...keys: string[]): Promise<void> {
    for (const key of keys) await this.person.page.keyboard.press(key);
  }

  async is(standing: string): Promise<void> {
    await expect(this.person.main.getByRole("status", { name: "Saving" })).toHaveText(standing);
  }

  async openExplorer(): Promise<void> {
    await this.panel.getByRole("button", { name: /^Explorer/ }).click();
  }
}

/** Creates a board in the demo's Platform teamspace, and opens it. */
export async function newBoard(person: Person, name: string): Promise<Canvas> {
  await person.navigate("Teamspaces");
  await person.follow("Platform");
  await person.answer("New board", { Name: name }, "Create board");
  await person.isOn(name);
  await expect(person.main.locator(".layer > svg[viewBox]")).toHaveCount(0);
  return new Canvas(person);
}
