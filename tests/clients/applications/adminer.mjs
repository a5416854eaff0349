import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { env } from "node:process";
import { openPage, photograph, submit } from "./browser.mjs";

const { browser, page } = await openPage();
const server = `${env.DB_HOST}:${env.DB_PORT}`;
const home = `/adminer.php?server=${server}&username=${env.DB_USER}`;
const database = `${home}&db=${env.DB_NAME}`;

async function expectContent(pattern) {
  assert.deepEqual(
    await page.locator("#content .error:visible").allInnerTexts(),
    [],
    page.url(),
  );
  assert.match(await page.innerText("#content"), pattern, page.url());
}

async function visit(url, pattern) {
  await page.goto(url);
  await expectContent(pattern);
}

async function press(label, pattern) {
  await submit(page, `#content input[type=submit][value='${label}']:visible`);
  await expectContent(pattern);
}

await page.goto(database);
await page.fill("[name='auth[password]']", env.DB_PASSWORD);
await press("Login", /animals\s+InnoDB/);
await page.waitForFunction(() => document.querySelector("#Rows-animals").textContent.includes("3"));
await photograph(page, "adminer-database");

// Browsing
await visit(
  `${database}&table=animals`,
  /Foreign keys[^]*seas\(id\)[^]*Triggers[^]*tidy/,
);
await photograph(page, "adminer-structure");
await visit(
  `${database}&select=animals&order[0]=name`,
  /Narwhal[^]*Orca[^]*Vaquita 🐬[^]*3 rows/,
);
await photograph(page, "adminer-rows");
await visit(
  `${database}&select=animals&where[0][op]=LIKE %25%25&where[0][val]=orc`,
  /1 row/,
);
await visit(`${database}&view=rare`, /Alter view/);
await visit(`${database}&select=rare`, /Vaquita/);
await visit(`${database}&procedure=forget`, /Alter procedure/);
await visit(`${database}&schema=`, /sea_id/);
await visit(`${home}&variables=`, /max_connections/);
await visit(`${home}&status=`, /Uptime/);
await visit(`${home}&processlist=`, /PROCESSLIST/);
await visit(`${home}&db=information_schema&select=TABLES`, /animals/);

// Editing a row, and the table
await page.goto(`${database}&edit=animals&where[id]=2`);
await page.fill("[name='fields[name]']", "Orca ('killer' whale)");
await page.fill("[name='fields[weight]']", "5400.5");
await photograph(page, "adminer-edit");
await press("Save", /Item has been updated[^]*'killer' whale\)\s+5400.50/);
await page.goto(`${database}&create=animals`);
await page.fill("[name='fields[2][length]']", "60");
await press("Save", /Table has been altered[^]*varchar\(60\)/);
await page.goto(database);
await page.check("[name='tables[]'][value=animals]");
await press("Check", /animals: OK/);

// Exporting, and importing that again
async function exportAs(format) {
  await page.goto(`${database}&dump=animals`);
  await page.check(`[name=format][value='${format}']`);
  await page.check("[name=output][value=file]");
  const downloading = page.waitForEvent("download");
  await page.click("input[value=Export]");
  return (await (await (await downloading).createReadStream()).toArray()).join(
    "",
  );
}
assert.match(await exportAs("csv"), /2,Orca \('killer' whale\),"5400.50"/);
const dump = await exportAs("sql");
await page.goto(`${database}&import=`);
await page.locator("[name='sql_file[]']").setInputFiles({
  name: "animals.sql",
  mimeType: "text/plain",
  buffer: Buffer.from(dump),
});
await press("Execute", /queries executed OK/);
const undated = (sql) => sql.replace(/-- [\d :-]+\n$/, "");
assert.equal(undated(await exportAs("sql")), undated(dump));
await browser.close();
