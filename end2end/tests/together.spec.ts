import { middle } from "../support/canvas.ts";
import { savedBy } from "../support/downloads.ts";
import { inspect } from "../support/inspection.ts";
import { expect, test } from "../support/studio.ts";

test("what is drawn offline survives, and is merged with a colleague's work @javascript", async ({
  studio,
}) => {
  const { a, b, relay, offline } = studio;
  const [ann, link] = [a.person, a.person.page.url()];
  await expect(ann.main.getByRole("img", { name: "Also here: Bo" })).toBeVisible();

  await test.step("through presenting and a reload, for that person only", async () => {
    relay.cut();
    await a.draw("Note", "Plan", 200, 300);
    await a.is("Not saved yet");
    await ann.main.getByRole("link", { name: "Present" }).click();
    await ann.page.goto("about:blank");
    relay.mend();
    await ann.open(link);
    await expect(b.figure("Plan")).toBeAttached();
    await a.is("Saved");
    expect(await ann.page.evaluate(() => localStorage.length)).toBe(0);
  });

  await test.step("a note has both texts", async () => {
    await offline(async () => {
      await a.selectNote("Plan");
      await a.set("Text", "Plan for May");
      await b.selectNote("Plan");
      await b.set("Text", "Plan\nAsk Legal");
      await b.is("Saved");
    });
    for (const each of [a, b])
      await expect(each.panel.getByLabel("Text")).toHaveValue("Plan for May\nAsk Legal");
    await expect(a.stage.locator(".theirs")).toHaveText("Bo");
  });

  await test.step("deleting and undoing changes nothing", async () => {
    await b.draw("Application", "Wiki", 450, 300);
    await a.select("Wiki");
    await offline(async () => {
      await a.keys("Delete", "Control+z");
      await b.set("Owner", "Bo");
      await b.is("Saved");
    });
    await a.is("Saved");
    await a.select("Wiki");
    await expect(a.panel.getByLabel("Owner")).toHaveValue("Bo");
  });

  await test.step("a replaced value is shown to both", async () => {
    await offline(async () => {
      await a.set("Owner", "Ann");
      await b.set("Owner", "Legal");
      await b.is("Saved");
    });
    await expect(a.alerts).toContainText("Your “Ann” replaced “Legal”, which Bo had put in Owner of Wiki.");
    await expect(b.alerts).toContainText("Ann replaced “Legal” with “Ann” in Owner of Wiki");
    await inspect(b.person, "board-together");
    await b.person.press("Dismiss");
    await expect(b.alerts).toBeEmpty();
    await ann.press("Dismiss");
  });

  await test.step("behind a proxy that holds streams back, it polls, and seldom", async () => {
    relay.holdsStreamsBack = true;
    await ann.open(link);
    await b.set("Name", "Intranet");
    await expect(a.figure("Intranet,")).toBeAttached();
    await expect.poll(() => relay.paths.at(-1)).toContain("wait=1");
    const before = relay.paths.length;
    await ann.page.waitForTimeout(5_000);
    expect(relay.paths.slice(before + 1)).toEqual([]);
    await b.set("Name", "Wiki");
    await expect(a.figure("Wiki,")).toBeAttached();
  });
});

test("undo keeps authors, asks before it removes their work, and outlives presenting @javascript", async ({
  studio,
}) => {
  const { a, b, offline, join } = studio;
  const [ann, bo] = [a.person, b.person];

  await test.step("two quick undos after a deletion", async () => {
    await b.draw("Application", "Wiki", 450, 300);
    await a.draw("Application", "Shop", 450, 500);
    await a.connect("Wiki", "Shop");
    await a.select("Wiki");
    await a.keys("Delete");
    await expect(b.stage.locator(".item")).toHaveCount(1);
    await ann.follow("Present", "Plan");
    await ann.follow("Edit", "Plan");
    await a.stage.focus();
    await a.keys("Control+z");
    await ann.page.waitForTimeout(30);
    await a.keys("Control+z");
    await a.is("Saved");
    await expect(b.stage.locator(".item")).toHaveCount(2);
    await expect(b.stage.locator(".dependency")).toHaveCount(0);
  });

  await test.step("undoing the creation of what a colleague has worked on", async () => {
    await b.select("Shop");
    await b.set("Owner", "Operations");
    await b.is("Saved");
    await a.keys("Control+z", "Control+z");
    await expect(a.alerts).toContainText("This would also remove work by Bo: “Operations” in Owner");
    await inspect(ann, "board-question");
    await ann.press("Leave it");
    await a.is("Saved");
    await expect(b.panel.getByLabel("Owner")).toHaveValue("Operations");
  });

  await test.step("the Explorer follows while the dialog is open, and the author may not approve", async () => {
    await a.openExplorer();
    await expect(a.panel.getByRole("listitem").filter({ hasText: "Wiki" })).toContainText("by Bo");
    await ann.tick("Select Wiki").check();
    await ann.press("Submit for approval");
    await ann.dialog.getByLabel("Note").fill("For May");
    await expect(ann.dialog.getByRole("checkbox")).toHaveAccessibleName(/^Cy/);
    await b.set("Owner", "Platform");
    await expect(a.panel.locator(".explorer")).toContainText("Platform");
    await expect(ann.dialog.getByLabel("Note")).toHaveValue("For May");
    await expect(a.panel.getByLabel("Select Wiki")).toBeChecked();
    await ann.press("Submit", ann.dialog);
    await ann.isOn("Submission: Plan");
    await ann.save("Withdraw", "Withdrawn.");
    await expect(b.panel.getByLabel("Owner")).toBeEnabled();
    await ann.open(bo.page.url().replace(/^http:\/\/[^/]+/, studio.relay.url));
  });

  await test.step("edits wait for a submission, and undo ends at its commit", async () => {
    await a.select("Wiki");
    await offline(async () => {
      await a.set("Owner", "Ann");
      await b.openExplorer();
      await bo.answer("Submit for approval", {}, "Submit");
      await bo.isOn("Submission: Plan");
    });
    await expect(a.alerts).toContainText("1 edit of yours, to be saved once");
    const cy = (await join("Cy")).person;
    await cy.open(bo.page.url());
    await cy.answer("Approve", {}, "Approve and commit");
    await expect(a.figure("Wiki, Application, Changed")).toBeAttached();
    await a.is("Saved");
    await a.keys("Control+z", "Control+z");
    await ann.isTold("There is nothing to undo.");
    await expect(a.figure("Wiki,")).not.toContainText("Changed");
  });
});

test("fields, versions, long notes and exports @javascript", async ({ studio: { a, b } }) => {
  const ann = a.person;

  await test.step("a date is typed over, and a refused value is never Saved", async () => {
    await a.draw("Application", "Wiki", 450, 300);
    const date = a.panel.getByLabel("End of life");
    // Firefox takes a typed date over only in the window that has the focus.
    await ann.page.bringToFront();
    await a.set("End of life", "2029-11-30");
    await date.click({ position: { x: 20, y: 18 } });
    await a.keys("0", "5", "Enter");
    await b.select("Wiki");
    await expect(b.panel.getByLabel("End of life")).toHaveValue("2029-05-30");
    await a.set("Annual cost", "lots");
    await a.set("Owner", "Ann");
    await a.is("A value was refused");
    await a.set("Annual cost", "12");
    await a.is("Saved");
  });

  await test.step("the indicator form keeps what was typed", async () => {
    await ann.press("Indicators");
    await ann.press("New indicator");
    await a.panel.getByLabel("Name").fill("Watch these");
    await a.panel.getByLabel("Field", { exact: true }).selectOption("Criticality");
    await ann.press("Data");
    await ann.press("Indicators");
    await expect(a.panel.getByLabel("Name")).toHaveValue("Watch these");
    await ann.press("Save indicator");
  });

  await test.step("a version is looked at, restored, and that is undone", async () => {
    await a.is("Saved");
    await ann.press("Versions");
    await ann.fill({ "Name for the board as it is now": "Only Wiki" });
    await ann.save("Keep this version", "Kept the version Only Wiki.");
    await b.draw("Note", `שרת CRM חדש! ${"好🇩🇪".repeat(4)} ${"and so on ".repeat(20)}to the end`, 200, 300);
    await expect(a.stage.locator(".note text").first()).toHaveAttribute("direction", "rtl");
    await inspect(ann, "board-versions");
    await ann.follow("Only Wiki", "Plan");
    await expect(a.panel).toContainText("The version “Only Wiki”");
    await expect(a.stage.locator(".item, .note")).toHaveCount(1);
    await inspect(ann, "board-version");
    await ann.press("Restore this version");
    await expect(b.stage.locator(".note")).toHaveCount(0);
    await expect(b.alerts).toContainText("Ann restored the version “Only Wiki”");
    await a.is("Saved");
    // As a Russian layout sends Ctrl+Z.
    await a.stage.dispatchEvent("keydown", { key: "я", code: "KeyZ", ctrlKey: true });
    await expect(b.stage.locator(".note")).toHaveCount(1);
  });

  await test.step("a long note is read whole, and the board is saved under its name", async () => {
    await ann.follow("Present", "Plan");
    await expect(ann.main.getByRole("link", { name: "Edit" })).toBeVisible();
    await expect(async () => {
      await a.selectNote("שרת");
      await expect(a.panel.getByRole("region", { name: "Note" })).toContainText("to the end", {
        timeout: 1_000,
      });
    }).toPass();
    await ann.press("Export");
    await inspect(ann, "board-note");
    const [name, png] = await savedBy(ann.page, () => ann.press("The board as PNG"));
    expect([name, png.toString("latin1", 1, 4)]).toEqual(["Plan.png", "PNG"]);
    expect(png.readUInt32BE(16)).toBeGreaterThan(1_000);
  });
});

test("a phone draws by touch, and zooms with two fingers @javascript", async ({
  studio: { a, b },
  browserName,
}) => {
  test.skip(browserName !== "chromium", "Only Chromium's protocol sends several touches.");
  const { page } = a.person;
  await page.setViewportSize({ width: 390, height: 844 });
  const screen = await page.context().newCDPSession(page);
  await screen.send("Emulation.setTouchEmulationEnabled", { enabled: true, maxTouchPoints: 2 });
  const touch = async (...paths: [{ x: number; y: number }, number, number][]): Promise<void> => {
    for (let part = 0; part <= 5; part++) {
      const touchPoints = paths.map(([{ x, y }, dx, dy], id) => ({
        id,
        x: x + (dx * part) / 5,
        y: y + (dy * part) / 5,
      }));
      await screen.send("Input.dispatchTouchEvent", { type: part ? "touchMove" : "touchStart", touchPoints });
    }
    await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  await touch([await middle(page.getByRole("button", { name: "Add Application", exact: true })), 0, 0]);
  const [item, theirs] = [a.item("New Application"), b.item("New Application")];
  await a.is("Saved");
  await expect(theirs).toBeVisible();
  const [here, there] = [await middle(item), await middle(theirs)];
  await touch([here, 0, -60]);
  await expect.poll(async () => (await middle(theirs)).y - there.y).toBeCloseTo(-60, 0);
  const at = await middle(item);
  await touch([at, -30, 0], [{ x: at.x + 60, y: at.y }, 30, 0]);
  await expect.poll(async () => (await item.boundingBox())?.width).toBeGreaterThan(300);
  await a.is("Saved");
  expect((await middle(theirs)).x).toBe(there.x);

  await a.panel.getByLabel("Name").focus();
  await screen.send("Input.imeSetComposition", { text: "に", selectionStart: 1, selectionEnd: 1 });
  await a.panel.getByLabel("Name").dispatchEvent("keydown", { key: "Escape", isComposing: true });
  await expect(a.panel.getByLabel("Name")).toBeFocused();
  await a.is("Editing…");
});
