// Checks a screen at desktop width in light, and at phone width in dark. With SCREENSHOTS=FOLDER it checks the
// other two as well, and saves a picture of each.

import { join } from "node:path";
import { expect } from "@playwright/test";
import axe from "axe-core";
import type { Person } from "./person.ts";

const desktop = { name: "desktop", width: 1280, height: 800 };
const phone = { name: "phone", width: 390, height: 844 };
const looks = [
  { ...desktop, colorScheme: "light" },
  { ...phone, colorScheme: "dark" },
  { ...desktop, colorScheme: "dark" },
  { ...phone, colorScheme: "light" },
] as const;

export async function inspect({ page }: Person, screen: string, adjust?: () => Promise<void>): Promise<void> {
  // In Firefox a screenshot takes an inline style, which the content security policy blocks.
  const folder = page.context().browser()?.browserType().name() === "chromium" && process.env.SCREENSHOTS;
  await page.evaluate(axe.source);
  // A toast that is just fading has little contrast.
  await page.evaluate(() => {
    for (const fading of document.querySelector(".toast")?.getAnimations() ?? []) fading.finish();
  });
  for (const { name, width, height, colorScheme } of looks.slice(0, folder ? 4 : 2).toReversed()) {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    await adjust?.();
    if (folder) {
      const fullPage = (await page.getByRole("dialog").count()) === 0;
      await page.screenshot({
        path: join(folder, `${screen}-${name}-${colorScheme}.png`),
        fullPage,
      });
    }
    const found = await page.evaluate(async () => {
      const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
      const { violations } = await (window as unknown as { axe: typeof axe }).axe.run({ runOnly });
      const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
      return document.documentElement.scrollWidth > window.innerWidth
        ? [...faults, "scrolls sideways"]
        : faults;
    });
    expect.soft(found, `${screen} on a ${name}`).toEqual([]);
  }
}
