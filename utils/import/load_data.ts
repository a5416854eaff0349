/** Has the server read rows with LOAD DATA. */
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import type { Client } from "../../src/client/client.ts";
import { ServerError } from "../../src/client/failures.ts";
import type { Outcome } from "../../src/client/reply.ts";
import { quoteIdentifier, quoteString } from "../../src/sql/printer/quoting.ts";
import { writeText } from "../../src/values/text/utf8.ts";
import { warn } from "../client/messages.ts";
import type { ImportOptions } from "./options.ts";
import type { Summary } from "./summary.ts";
import { storedColumns, type TargetTable } from "./table.ts";

const MOST_WARNINGS_SHOWN = 5;
/** How MariaDB and MySQL say that `local_infile` is off. */
const LOCAL_REFUSED = [1148, 3948, 4166];

export interface Load {
  readonly client: Client;
  readonly path: string;
  readonly table: TargetTable;
  readonly options: ImportOptions;
  readonly summary: Summary;
}

export async function loadOnServer(load: Load): Promise<void> {
  const { client, path, options } = load;
  const source = `INFILE ${quoteString(path)}`;
  await review(
    await client.run(loadStatement(source, load, options["default-character-set"])),
    load,
  );
}

/** Returns the server's refusal if it takes no files. Then nothing has been read of `texts`. */
export async function sendTexts(
  texts: AsyncIterable<string>,
  load: Load,
  charset?: string,
): Promise<ServerError | undefined> {
  async function* content(): AsyncGenerator<Uint8Array> {
    for await (const text of texts) {
      const bytes = new ByteBuffer(text.length);
      writeText(bytes, text);
      yield bytes.content();
    }
  }
  const sql = loadStatement(`LOCAL INFILE ${quoteString(load.path)}`, load, charset);
  try {
    await review(await load.client.run(sql, { localFile: content }), load);
  } catch (error) {
    if (error instanceof ServerError && LOCAL_REFUSED.includes(error.errno)) return error;
    throw error;
  }
}

/** With LOCAL, a server only warns of duplicates and of values that it had to change. */
async function review(outcome: Outcome, { client, options, summary }: Load): Promise<void> {
  summary.addReport(outcome.info);
  if (outcome.warnings === 0) return;
  const warnings = (await client.warnings()).slice(0, MOST_WARNINGS_SHOWN);
  if (!options.ignore) throw warnings[0];
  if (!options.silent) { for (const warning of warnings) warn("import", warning); }
}

function loadStatement(source: string, { table, options }: Load, charset = "utf8mb4"): string {
  const { fieldEnd = "\t", enclosure = "", escape = "\\", lineEnd = "\n" } = options.format;
  const names = options.columnNames ?? storedColumns(table).map(({ name }) => name);
  const columns = names.map((name) => /^@\w+$/.test(name) ? name : quoteIdentifier(name));
  return [
    `LOAD DATA ${source}`,
    ...options.replace ? ["REPLACE"] : options.ignore ? ["IGNORE"] : [],
    `INTO TABLE ${table.quotedName} CHARACTER SET ${quoteString(charset)}`,
    `FIELDS TERMINATED BY ${quoteString(fieldEnd)} ENCLOSED BY ${quoteString(enclosure)}`,
    `ESCAPED BY ${quoteString(escape)} LINES TERMINATED BY ${quoteString(lineEnd)}`,
    `IGNORE ${options.linesToSkip} LINES (${columns.join(", ")})`,
  ].join(" ");
}
