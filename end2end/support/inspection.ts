// Checks a screen in light and dark, at desktop and phone width. With SCREENSHOTS=FOLDER it also saves a
// picture of each.

import { join } from "node:path";
import { expect } from "@playwright/test";
import axe from "axe-core";
import type { Person } from "./person.ts";

const looks = [
  { name: "desktop", width: 1280, height: 800, colorScheme: "light" },
  { name: "phone", width: 390, height: 844, colorScheme: "dark" },
] as const;

export async function inspect({ page }: Person, screen: string, adjust?: () => Promise<void>): Promise<void> {
  await page.evaluate(axe.source);
  for (const { name, width, height, colorScheme } of looks.toReversed()) {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    await adjust?.();
    if (process.env.SCREENSHOTS) {
      const fullPage = (await page.getByRole("dialog").count()) === 0;
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${screen}-${name}.png`), fullPage });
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
