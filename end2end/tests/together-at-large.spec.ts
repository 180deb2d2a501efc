// Steps that touch more than what the editor has in view.

import { randomUUID } from "node:crypto";
import { expect, test } from "../support/studio.ts";

const add = (kind: string, id: unknown, [x, y, width = 0, height = 0]: number[], text = "") => ({
  Add: { id, kind, area: { x, y, width, height }, text },
});
const link = (source: unknown, target: unknown) => ({
  Propose: { Link: { source, kind: "depends_on", target } },
});

test("an undo and a duplicate keep what is not on the board or in the panel @javascript", async ({
  studio: { a, b, stock },
}) => {
  const ids = stock("name,shape,description\nWiki,Application,Holds the handbook\nShop,Application,\n");
  await b.seed([add("item", ids.Wiki, [200, 200]), link(ids.Wiki, ids.Shop)]);
  await b.openExplorer();
  const explorer = b.panel.locator(".explorer");
  await expect(explorer).toContainText("Shop");

  await a.select("Wiki");
  await a.keys("Shift+Delete");
  await expect(explorer).toContainText("To be deleted");
  await expect(explorer).not.toContainText("Shop");
  await a.keys("Control+z");
  await expect(explorer).toContainText("Shop");
  await expect(explorer).not.toContainText("To be deleted");

  await expect(a.panel.getByLabel("Description")).toHaveCount(0);
  await a.keys("Control+d");
  await expect(explorer).toContainText("Holds the handbook");
});

test("arranging two stacked frames lets nothing overlap @javascript", async ({ studio: { a, b } }) => {
  const chain = Array.from({ length: 6 }, () => randomUUID());
  await a.seed([
    add("frame", randomUUID(), [0, 0, 600, 240], "Upper"),
    add("frame", randomUUID(), [0, 280, 600, 240], "Lower"),
    add("note", randomUUID(), [640, 0, 200, 500], "Beside"),
    ...chain.flatMap((id, n) => [
      { Propose: { Create: { id, shape: "application", values: { name: `System ${n}` } } } },
      add("item", id, [20 + 60 * n, n < 5 ? 60 : 340]),
      ...(n > 0 && n < 5 ? [link(chain[n - 1], id)] : []),
    ]),
  ]);
  const overlaps = (selector: string) =>
    b.stage.locator(selector).evaluateAll((shapes) => {
      const boxes = shapes.map((shape) => shape.getBoundingClientRect());
      const crossing = (one: DOMRect) => (other: DOMRect) =>
        one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
      return [boxes.length, boxes.filter((box, at) => boxes.toSpliced(at, 1).some(crossing(box))).length];
    });
  await expect.poll(() => overlaps(".item")).toEqual([6, 5]);
  await expect(a.stage.locator(".item")).toHaveCount(6);
  await a.person.press("Arrange automatically");
  await a.is("Saved");
  await expect(async () => {
    await b.person.press("Fit to the window");
    expect([await overlaps(".item, .note"), await overlaps(".frame, .note")]).toEqual([
      [7, 0],
      [3, 0],
    ]);
  }).toPass({ timeout: 15_000 });
});

test("a step of 3 MB is saved, and so is undoing its deletion @javascript", async ({ studio: { a, b } }) => {
  // 520 notes, each of 2,000 characters of three bytes.
  const text = "好".repeat(2_000);
  const notes = Array.from({ length: 520 }, (_, n) =>
    add("note", randomUUID(), [(n % 26) * 200, Math.floor(n / 26) * 140, 160, 100], text),
  );
  await b.seed(notes);
  const there = async (count: number): Promise<void> => {
    await a.is("Saved");
    await expect
      .poll(
        async () => {
          await b.person.press("Fit to the window");
          return b.stage.locator(".note").count();
        },
        { timeout: 60_000 },
      )
      .toBe(count);
  };
  await there(520);
  await expect(a.stage.locator(".note").first()).toBeAttached();
  await a.stage.focus();
  await a.keys("Control+a", "Control+d");
  await there(1_040);
  await a.keys("Delete");
  await there(520);
  await a.keys("Control+z");
  await there(1_040);
});
