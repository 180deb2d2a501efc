import { Canvas, middle, newBoard } from "../support/canvas.ts";
import { expect, test } from "../support/fixtures.ts";

test("two editors draw a board, it is approved, and a viewer presents it @javascript", async ({
  demo,
  newPerson,
}) => {
  const [priya, tomas, approver, viewer] = [
    await newPerson(),
    await newPerson(),
    await newPerson(),
    await newPerson(),
  ];
  await priya.play(demo.url, "Editor");
  const [first, second] = [await newBoard(priya, "Quotes"), new Canvas(tomas)];
  const link = priya.page.url();
  await tomas.play(demo.url, "Teamspace Admin");
  await tomas.open(link);

  await test.step("each sees what the other draws", async () => {
    await first.draw("Frame", "Sales", 400, 300);
    await first.draw("Application", "Quote Builder", 300, 180);
    await expect(second.figure("Quote Builder, Application, New")).toContainText("+ New");
    await tomas.press("Repository");
    await second.panel.getByRole("searchbox").fill("orders db");
    await expect(second.panel.getByRole("listitem")).toHaveCount(1);
    await second.drag(
      await middle(second.panel.getByRole("button", { name: "Place Orders DB" })),
      await second.at(300, 380),
    );
    await tomas.press("Data");
    await first.connect("Quote Builder", "Orders DB");
    await expect(second.figure("Quote Builder → Depends on → Orders DB, New")).toBeAttached();
    await second.draw("Note", "Ask <b>Sales</b> & Legal", 560, 200);
    await expect(first.stage).toContainText("Ask <b>Sales</b> & Legal");
  });

  await test.step("one types in an item while the other moves it", async () => {
    await first.select("Quote Builder");
    await first.panel.getByLabel("Annual cost").fill("lots");
    await first.keys("Enter");
    await expect(first.panel.getByRole("alert")).toContainText("“lots” is not a number");
    await first.panel.getByLabel("Annual cost").fill("12000");
    const [here, there] = [
      await middle(first.item("Quote Builder")),
      await middle(second.item("Quote Builder")),
    ];
    await second.drag(there, { x: there.x - 43, y: there.y });
    await expect.poll(async () => (await middle(first.item("Quote Builder"))).x - here.x).toBeCloseTo(-40, 0);
    await expect(first.panel.getByLabel("Annual cost")).toBeFocused();
    await first.keys("Enter");
    await expect(second.panel.getByLabel("Annual cost")).toHaveValue("12000");
  });

  await test.step("an indicator follows the data", async () => {
    await priya.press("Indicators");
    await priya.press("New indicator");
    await first.panel.getByLabel("Field", { exact: true }).selectOption("Criticality");
    await first.panel.getByLabel("Shown as", { exact: true }).selectOption("Label");
    await priya.press("Save indicator");
    await second.panel
      .getByLabel("Criticality", { exact: true })
      .and(tomas.page.locator("select"))
      .selectOption("High");
    await expect(first.figure("Quote Builder, Application, New, Criticality: High")).toBeAttached();
    await expect(first.panel.getByRole("region", { name: "Legend" })).toContainText("High (1)");
  });

  await test.step("submitting freezes the changes, and approving commits them", async () => {
    await first.openExplorer();
    await expect(first.panel).toContainText("Quote Builder → Depends on → Orders DB");
    await priya.answer("Submit for approval", {}, "Submit");
    await priya.isOn("Submission: Quotes");
    await expect(tomas.main).toContainText("These changes are frozen");
    await expect(second.panel.getByLabel("Name")).toBeDisabled();
    await approver.play(demo.url, "Approval User");
    await approver.open(link);
    await expect(approver.main.getByRole("group", { name: "Palette" })).toHaveCount(0);
    await approver.open(priya.page.url());
    await approver.answer("Approve", {}, "Approve and commit");
    await approver.isTold("Approved. Committed 2 changes.");
    await expect(second.figure("Quote Builder,")).not.toContainText("New");
  });

  await test.step("a viewer steps through it, until their access is taken away", async () => {
    await viewer.play(demo.url, "Item Creator");
    await viewer.open(link);
    const shown = new Canvas(viewer);
    await shown.keys("ArrowRight");
    await expect(viewer.main).toContainText("1 of 1: Sales");
    const { x, y } = await middle(shown.item("Quote Builder"));
    await viewer.page.mouse.click(x, y);
    await expect(shown.panel).toContainText(/Annual cost12,000.*Depends onOrders DB/);
    await viewer.follow("Switch Criticality off", "Quotes");
    await expect(shown.stage).not.toContainText("High");
    await expect(second.stage).toContainText("High");
    await viewer.press("Full screen");
    await expect(viewer.page.locator(".board:fullscreen")).toBeVisible();

    await tomas.follow("Platform");
    await tomas.openSharing("Platform");
    await viewer.isRefused(404, async () => {
      await tomas
        .row("Service Desk")
        .getByRole("button", { name: /^(Remove|Stop)/ })
        .click();
      await tomas.press("Confirm", tomas.dialog);
      await viewer.isRefused(404, () => viewer.isOn("Nothing here"));
    });
  });
});

test("a board is drawn, tidied and committed with the keyboard alone @javascript", async ({
  demo,
  newPerson,
}) => {
  const person = await newPerson();
  await person.play(demo.url, "Commit User");
  const canvas = await newBoard(person, "Keys");
  await canvas.stage.focus();
  for (const [key, name] of [
    ["2", "Wiki"],
    ["4", "wiki-01"],
  ] as const) {
    await canvas.keys(key);
    await person.page.keyboard.type(name);
    await canvas.keys("Enter");
  }
  await canvas.keys("Escape", "n", "Shift+N", "c");
  await expect(canvas.figure("Wiki → Depends on → wiki-01, New")).toBeAttached();
  await canvas.keys("p");
  const start = await middle(canvas.item("wiki-01"));
  await canvas.keys("Shift+ArrowRight");
  await expect.poll(async () => (await middle(canvas.item("wiki-01"))).x - start.x).toBeCloseTo(100, 0);
  await canvas.keys("Delete");
  await expect(canvas.stage.locator(".item, .dependency")).toHaveCount(1);
  await canvas.keys("Control+z", "Control+z", "Control+y", "Control+z");
  await expect.poll(() => middle(canvas.item("wiki-01"))).toEqual(start);

  await canvas.keys("/");
  await canvas.panel.getByRole("searchbox").and(person.page.locator(":focus")).fill("stock keeper");
  await expect(canvas.panel.getByRole("listitem")).toHaveCount(1);
  await canvas.keys("Tab", "Enter");
  await canvas.panel.getByRole("button", { name: "Data" }).press("Enter");
  await canvas.panel.getByRole("button", { name: "Add its neighbours" }).press("Enter");
  await expect(canvas.figure("Stock Keeper → Depends on → Warehouse DB")).toBeAttached();
  await canvas.stage.focus();
  await canvas.keys("Shift+Delete", "Escape", "l");
  await expect(canvas.figure("Stock Keeper,")).toContainText("− To delete");
  expect((await middle(canvas.item("Stock Keeper"))).y).toBeLessThan(
    (await middle(canvas.item("Warehouse DB"))).y,
  );
  await canvas.is("Saved");

  await person.page.reload();
  await person.ready();
  await expect(canvas.stage.locator(".item")).toHaveCount(6);
  await person.press("Today");
  await expect(canvas.stage.locator(".item")).toHaveCount(4);
  await canvas.openExplorer();
  await person.save("Commit all (4)", "Committed 4 changes.");
  await expect(canvas.stage.locator(".item")).toHaveCount(5);
});

test("selecting many, frames, resizing, panning and zooming @javascript", async ({ demo, newPerson }) => {
  const person = await newPerson();
  await person.play(demo.url, "Editor");
  const canvas = await newBoard(person, "Pointer");
  await canvas.draw("Server", "a", 250, 200);
  await canvas.draw("Server", "b", 500, 200);
  await canvas.draw("Frame", "Both", 400, 300);
  const places = () => Promise.all(["a", "b"].map((name) => middle(canvas.item(name))));
  const movesBy = async (x: number, y: number, action: () => Promise<void>): Promise<void> => {
    const expected = (await places()).map((at) => ({
      x: expect.closeTo(at.x + x, 0),
      y: expect.closeTo(at.y + y, 0),
    }));
    await action();
    await expect.poll(places).toEqual(expected);
  };
  const frame = canvas.stage.locator(".frame rect");
  const corner = await middle(canvas.stage.locator(".grip.resize"));
  await canvas.drag(corner, { x: corner.x - 60, y: corner.y - 100 });
  await expect(frame).toHaveAttribute("height", "300");
  const title = await middle(canvas.stage.getByText("Both"));
  await movesBy(0, 40, () => canvas.drag(title, { x: title.x, y: title.y + 40 }));
  await canvas.drag(await canvas.at(130, 170), await canvas.at(620, 330));
  await expect(canvas.panel).toContainText("2 elements");
  const a = await middle(canvas.item("a"));
  await movesBy(20, 60, () => canvas.drag(a, { x: a.x + 22, y: a.y + 57 }));
  await movesBy(0, -50, () => person.page.mouse.wheel(0, 50));
  await person.press("Pan");
  await movesBy(33, 0, async () => canvas.drag(await canvas.at(30, 30), await canvas.at(63, 30)));
  await person.press("Zoom in");
  await expect.poll(async () => (await frame.boundingBox())?.height).toBeCloseTo(376, -1);
});

test("a failed save is retried, and a refused one says what was written @javascript", async ({
  demo,
  newPerson,
}) => {
  const person = await newPerson();
  await person.play(demo.url, "Teamspace Admin");
  await person.follow("Platform");
  await person.answer("Edit the guidelines", { "Forbidden words": "layoffs" }, "Save");
  await person.isTold("Saved the guidelines.");
  const canvas = await newBoard(person, "Offline");

  // The first step reaches the server, but its answer is lost.
  await person.page.route("**/api/boards/step", (route) => route.fetch().then(() => route.abort()));
  await canvas.draw("Service", "Queue", 300, 200);
  await canvas.is("Not saved yet");
  await expect(person.main.getByRole("alert")).toContainText("saving 2 edits is tried again");
  await person.page.unrouteAll({ behavior: "wait" });
  await canvas.is("Saved");
  expect(person.errors.splice(0).filter((error) => !error.includes("ERR_FAILED"))).toEqual([]);

  await person.isRefused(422, () => canvas.draw("Note", "No layoffs here", 300, 400));
  await expect(person.main.getByRole("alert")).toContainText("forbid “layoffs”. You wrote: No layoffs here");
  await expect(canvas.stage).not.toContainText("layoffs");
  await person.page.reload();
  await expect(canvas.stage.locator(".item title")).toHaveText(["Queue, Service, New"]);
});

test("presentation mode needs no wasm, and exports as SVG", async ({ demo, newPerson }) => {
  const viewer = await newPerson();
  await viewer.play(demo.url, "Viewer");
  await viewer.search("Search teamspaces", "target");
  await expect(viewer.row("Target landscape").locator("img")).not.toHaveJSProperty("naturalWidth", 0);
  await viewer.follow("Target landscape");
  const canvas = new Canvas(viewer);
  await viewer.follow("Previous frame", "Target landscape");
  await expect(viewer.main).toContainText("2 of 2: Accounting");
  await expect.poll(async () => (await middle(canvas.item("Ledger DB"))).x).toBeLessThan(700);
  const { x, y } = await middle(canvas.item("Ledger DB"));
  await viewer.page.mouse.click(x, y);
  await expect(canvas.panel).toContainText("before: Operational after: DR standby");
  await viewer.follow("Today", "Target landscape");
  await expect(canvas.figure("Cloud Ledger,")).toHaveCount(0);

  await viewer.press("Export");
  const file = await viewer.download("The board as SVG");
  await viewer.page.goto(`data:image/svg+xml,${encodeURIComponent(file)}`);
  await expect(viewer.page.locator("svg .item")).toHaveCount(9);
  await expect(viewer.page.locator("svg")).toContainText("before 2028-01-01 (3)");
});
