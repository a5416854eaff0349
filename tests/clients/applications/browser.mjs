/** Headless Chromium, which may reach only the site in SITE_URL. */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { env } from "node:process";
import { chromium } from "playwright-core";

export const site = env.SITE_URL;

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export async function openPage() {
  const candidates = env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = env.CHROMIUM ?? candidates.find(existsSync);
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  const context = await browser.newContext({ baseURL: site, locale: "en-US" });
  context.setDefaultTimeout(60_000);
  await context.route((url) => url.origin !== site, (route) => route.abort());
  return { browser, page: await context.newPage() };
}

/** Clicks, and waits for the page that follows. */
export async function submit(page, selector) {
  await Promise.all([
    page.waitForEvent("load"),
    page.locator(selector).first().click(),
  ]);
}

/** Keeps a picture of the page if CLIENTS_PICTURES names a folder. */
export async function photograph(page, name) {
  if (env.CLIENTS_PICTURES) {
    await page.screenshot({ path: `${env.CLIENTS_PICTURES}/${name}.png` });
  }
}
