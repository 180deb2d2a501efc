import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";

/** The name and the content of the file that a script of the page saves after `action`. */
export async function savedBy(page: Page, action: () => Promise<void>): Promise<[string, Buffer]> {
  if (page.context().browser()?.browserType().name() === "chromium") {
    const [file] = await Promise.all([page.waitForEvent("download"), action()]);
    return [file.suggestedFilename(), await readFile(await file.path())];
  }
  // Through BiDi no download of a blob is reported, so this watches what the page hands to the browser.
  const seen = await page.evaluateHandle(() => {
    const seen: { name?: string; blob?: Blob } = {};
    const [{ createObjectURL }, { click }] = [URL, HTMLElement.prototype];
    URL.createObjectURL = (blob) => {
      seen.blob = blob as Blob;
      return createObjectURL(blob);
    };
    HTMLAnchorElement.prototype.click = function () {
      seen.name = this.download;
      click.call(this);
    };
    return seen;
  });
  await action();
  await page.waitForFunction((seen) => seen.name, seen);
  const [name, bytes] = await seen.evaluate(
    async ({ name = "", blob = new Blob() }) =>
      [name, [...new Uint8Array(await blob.arrayBuffer())]] as const,
  );
  return [name, Buffer.from(bytes)];
}
