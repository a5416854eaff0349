/** Has the server read a file with LOAD DATA. */
import { existsSync } from "@std/fs";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import type { Client } from "../../src/client/client.ts";
import { ServerError } from "../../src/client/failures.ts";
import type { Outcome } from "../../src/client/reply.ts";
import { quoteIdentifier, quoteString } from "../../src/sql/printer/quoting.ts";
import { writeText } from "../../src/values/text/utf8.ts";
import { Progress } from "../cli/progress.ts";
import { InputFile, peekText, STANDARD_INPUT } from "../client/input_file.ts";
import { warn } from "../client/messages.ts";
import type { ImportOptions } from "./options.ts";
import { storedColumns, type TargetTable } from "./table.ts";

const HEAD_LENGTH = 1 << 16;
const MOST_WARNINGS_SHOWN = 5;
/** How MariaDB and MySQL say that `local_infile` is off. */
const LOCAL_REFUSED = [1148, 3948, 4166];

/** Returns the server's summary. A file that is on this host is sent; any other is the server's. */
export async function loadData(
  client: Client,
  path: string,
  table: TargetTable,
  options: ImportOptions,
): Promise<string> {
  const onServer = (): Promise<Outcome> =>
    client.run(
      loadStatement(
        `INFILE ${quoteString(path)}`,
        table,
        options,
        options["default-character-set"],
      ),
    );
  const isOnlyHere = options.local || path === STANDARD_INPUT;
  const outcome = !isOnlyHere && !existsSync(path)
    ? await onServer()
    : await sendFile(client, path, table, options).catch((error: unknown) => {
      const isRefused = error instanceof ServerError && LOCAL_REFUSED.includes(error.errno);
      if (isOnlyHere || !isRefused) throw error;
      return onServer();
    });
  if (outcome.warnings > 0) {
    // With LOCAL, a server only warns of duplicates and of values that it had to change.
    const warnings = (await client.warnings()).slice(0, MOST_WARNINGS_SHOWN);
    if (!options.ignore) throw warnings[0];
    if (!options.silent) { for (const warning of warnings) warn("import", warning); }
  }
  return outcome.info;
}

async function sendFile(
  client: Client,
  path: string,
  table: TargetTable,
  options: ImportOptions,
): Promise<Outcome> {
  using file = new InputFile(path, options.encoding);
  using progress = new Progress(path, { total: file.size, isSilent: options.silent });
  const [head, texts] = await peekText(file.texts(), HEAD_LENGTH);
  const isFromWindows = head.includes("\r\n") && !/(?<!\r)\n/.test(head);
  const lineEnd = options.format.lineEnd ?? (isFromWindows ? "\r\n" : undefined);
  const charset = file.encoding === undefined ? options["default-character-set"] : undefined;
  const format = { ...options.format, lineEnd };

  async function* content(): AsyncGenerator<Uint8Array> {
    let bytesShown = 0;
    for await (const text of texts) {
      const bytes = new ByteBuffer(text.length);
      writeText(bytes, text);
      yield bytes.content();
      progress.advance(file.bytesRead - bytesShown);
      bytesShown = file.bytesRead;
    }
  }
  const sql = loadStatement(
    `LOCAL INFILE ${quoteString(path)}`,
    table,
    { ...options, format },
    charset,
  );
  return await client.run(sql, { localFile: content });
}

function loadStatement(
  source: string,
  table: TargetTable,
  options: ImportOptions,
  charset = "utf8mb4",
): string {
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
