import { expect, test } from "../support/fixtures.ts";
import { report } from "./figures.ts";

test("the wasm that a first page fetches", async ({ demo, newPerson }) => {
  const admin = await newPerson();
  await admin.play(demo.url, "Admin");
  const board = await admin.page.request
    .get(`${demo.url}/o/harborline?q=wave`)
    .then(async (it) => (await it.text()).match(/\/boards\/[\da-f-]{36}/)?.[0]);
  const pages = ["", "/members", "/roles", "/audit", "/items", "/shapes", "/changes", board].map(
    (page) => `/o/harborline${page}`,
  );
  for (const page of ["/login", ...pages]) {
    await admin.open(demo.url + page);
    const sizes = await admin.page.evaluate(() =>
      performance
        .getEntriesByType("resource")
        .filter(({ name }) => name.endsWith(".wasm"))
        .map((entry) => (entry as PerformanceResourceTiming).encodedBodySize),
    );
    expect(Math.min(...sizes)).toBeGreaterThan(0);
    report(
      `${page.replace(/[\da-f-]{36}/, "…")}: KB of wasm with brotli, files`,
      sizes.reduce((a, b) => a + b) / 1_000,
      sizes.length,
    );
  }
});
