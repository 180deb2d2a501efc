import { defineConfig } from "@playwright/test";
import tests from "../playwright.config.ts";

// Playwright only runs these, one at a time. They assert that the work was done, never how fast.
export default defineConfig({
  ...tests,
  testDir: ".",
  testMatch: "*.bench.ts",
  timeout: 3_600_000,
  workers: 1,
  fullyParallel: false,
  projects: [{ name: "bench" }],
});
