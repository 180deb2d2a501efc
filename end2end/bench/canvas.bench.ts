import { randomUUID } from "node:crypto";
import type { Page } from "@playwright/test";
import { Canvas, middle, newBoard, type Point } from "../support/canvas.ts";
import { expect, test } from "../support/fixtures.ts";
import { percentile, report } from "./figures.ts";

/** Items in rows of 32, each but those of the first row with a dependency on the one above. */
function edits(count: number): unknown[] {
  const ids = Array.from({ length: count }, () => randomUUID());
  return ids.flatMap((id, n) => [
    {
      Propose: { Create: { id, shape: n % 2 ? "service" : "application", values: { name: `System ${n}` } } },
    },
    {
      Add: {
        id,
        kind: "item",
        area: { x: (n % 32) * 220, y: Math.floor(n / 32) * 140, width: 0, height: 0 },
      },
    },
    ...(n < 32 ? [] : [{ Propose: { Link: { source: id, kind: "depends_on", target: ids[n - 32] } } }]),
  ]);
}

/** Drags in circles for five seconds, with a mouse event every 8 ms, and reports the frames that were drawn. */
async function drag(page: Page, what: string, from: Point, radius = 150): Promise<void> {
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(from.x + 10, from.y);
  await page.waitForTimeout(500);
  const frames = page.evaluate(async () => {
    const times: number[] = [];
    while (times.length < 2 || (times.at(-1) ?? 0) - (times[0] ?? 0) < 5_000)
      times.push(await new Promise(requestAnimationFrame));
    return times.slice(1).map((time, n) => time - (times[n] ?? 0));
  });
  const mouse = await page.context().newCDPSession(page);
  for (const start = Date.now(); Date.now() - start < 5_200; ) {
    const angle = (Date.now() - start) / 300;
    const at = { x: from.x + radius * Math.sin(angle), y: from.y + 100 * (1 - Math.cos(angle)) };
    void mouse.send("Input.dispatchMouseEvent", { type: "mouseMoved", button: "left", buttons: 1, ...at });
    await new Promise((done) => setTimeout(done, 8));
  }
  const gaps = await frames;
  await page.mouse.up();
  report(
    `${what}: frames a second, 99th percentile in ms`,
    (1000 * gaps.length) / gaps.reduce((a, b) => a + b),
    percentile(gaps, 0.99),
  );
}

test("dragging on a board of 1,000 items", async ({ demo, newPerson }) => {
  const [person, other] = [await newPerson(), await newPerson()];
  await person.play(demo.url, "Editor");
  const canvas = await newBoard(person, "Large");
  const { page } = person;
  const data = {
    slug: "harborline",
    board: page.url().split("/").at(-1),
    step: { editor: randomUUID(), number: 1, edits: edits(1_000) },
  };
  await expect(await page.request.post(`${demo.url}/api/boards/save`, { data })).toBeOK();
  await expect(canvas.stage.locator(".item").first()).toBeAttached();
  await person.press("Fit to the window");
  await expect(canvas.stage.locator(".item")).toHaveCount(1_000);
  await person.press("Snap to the grid");

  const target = canvas.item("System 400");
  for (const what of ["One item, whole board in view", "All items"]) {
    const start = await middle(target);
    await drag(page, what, start);
    await canvas.is("Saved");
    expect(await middle(target)).not.toEqual(start);
    await canvas.keys("Control+z", "Control+a");
    await expect.poll(() => middle(target)).toEqual(start);
  }
  await canvas.keys("Escape", "0");
  await drag(page, "One item, at 100%", await middle(canvas.item("System 496")));
  await canvas.keys("h");
  await drag(page, "Panning, at 100%", await canvas.at(400, 200));
  // The pointer is captured, so it can leave the window. This reaches what has not been drawn yet, again and again.
  await drag(page, "Panning fast and far, at 100%", await canvas.at(400, 200), 1_000);

  await other.play(demo.url, "Teamspace Admin");
  await other.open(page.url());
  const delays: number[] = [];
  for (let round = 1; round <= 20; round++) {
    await page.waitForTimeout(300 + 37 * round);
    const seen = other.page.waitForFunction(
      (count) => document.querySelectorAll(".stage .note").length === count,
      round,
    );
    await canvas.stage.focus();
    const start = Date.now();
    await canvas.keys("t");
    await seen;
    delays.push(Date.now() - start);
  }
  await expect(new Canvas(other).stage.locator(".note")).toHaveCount(20);
  report(
    "Until a second editor sees an edit: median and longest, in ms",
    percentile(delays, 0.5),
    Math.max(...delays),
  );
});
