import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";
import type { Options } from "./support/fixtures.ts";

function onPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

// The shell comes first: it builds no window for each person, and runs these tests three times as fast.
const chromium =
  process.env.CHROMIUM ?? onPath("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome");
const firefox = process.env.FIREFOX ?? onPath("firefox-esr", "firefox");

export default defineConfig<Options>({
  testDir: "tests",
  timeout: 180_000,
  expect: { timeout: 15_000 },
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  reporter: "list",
  use: {
    actionTimeout: 15_000,
    viewport: { width: 1280, height: 800 },
    screenshot: "only-on-failure",
    launchOptions: { executablePath: chromium, args: ["--disable-quic"] },
  },
  projects: [
    { name: "javascript" },
    { name: "no-javascript", use: { javaScriptEnabled: false }, grepInvert: /@javascript/ },
    { name: "postgres", testMatch: "main-path.spec.ts", use: { database: "postgres" } },
    // A stock Firefox, which this channel drives through WebDriver BiDi. Playwright 1.65 and later send a command
    // that Firefox ESR 153 lacks.
    {
      name: "firefox",
      testMatch: ["main-path.spec.ts", "together*.spec.ts"],
      use: { browserName: "firefox", channel: "moz-firefox", launchOptions: { executablePath: firefox } },
    },
  ],
});
