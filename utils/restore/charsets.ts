/**
 * Keeps the connection's character set true to the bytes that are sent.
 *
 * Bytes go to the server as they are in the file, so that binary literals arrive unharmed. The
 * exception is a file whose encoding is marked or named: its text goes as UTF-8, whatever it says.
 *
 * @module
 */
import type { Client } from "../../src/client/client.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_ASSUMING_LATIN1 } from "../../src/errors/tools.ts";
import { findCharset, type IsPair } from "../../src/values/text/mod.ts";
import { clientCharsetOf, mayChangeCharset } from "../client/client_charset.ts";
import type { InputFile } from "../client/input_file.ts";

const DECLARES_CHARSET = /\b(?:NAMES|CHARSET|CHARACTER\s+SET)\b/i;
/** A valid character of several bytes. Stray bytes are lone surrogates. */
const MULTIBYTE = /[\u0080-\ud7ff\ue000-\u{10ffff}]/u;
const NOT_ASCII = /[^\p{ASCII}]/u;
const SAYS_BINARY = /_binary\s*'/;
/** What servers answer to bytes that are no text: 1300, 1366, and MariaDB's 1977. */
const BAD_TEXT_ERRORS = [1300, 1366, 1977];

export class Charsets {
  /** Of the set in which the server now reads statements. */
  isPair: IsPair | undefined;
  private state: "undeclared" | "assumedLatin1" | "seemsUtf8" | "declared" = "undeclared";

  constructor(
    private readonly client: Client,
    private readonly file: InputFile,
    private readonly note: (message: SqlError) => void,
  ) {}

  async declare(charset: string): Promise<void> {
    await this.client.run(`SET NAMES ${this.client.quote(charset)}`);
    this.state = "declared";
    await this.followServer();
  }

  /** In a dump that names no set, the first statement that is not ASCII decides. */
  async prepareFor(sql: string, line: number, isOldDump: boolean): Promise<void> {
    if (this.state !== "undeclared" || this.file.encoding !== undefined) return;
    if (!NOT_ASCII.test(sql) || SAYS_BINARY.test(sql)) return;
    const seemsLatin1 = !sql.isWellFormed() && (isOldDump || !MULTIBYTE.test(sql));
    this.state = seemsLatin1 ? "assumedLatin1" : "seemsUtf8";
    if (!seemsLatin1) return;
    await this.client.run("SET NAMES latin1");
    this.note(CR_ASSUMING_LATIN1({ line }));
  }

  async after(sql: string): Promise<void> {
    if (!mayChangeCharset(sql)) return;
    if (DECLARES_CHARSET.test(sql)) this.state = "declared";
    await this.followServer();
  }

  private async followServer(): Promise<void> {
    const charset = await clientCharsetOf(this.client);
    if (this.file.encoding === undefined) this.isPair = findCharset(charset)?.isPair;
    else if (!/^utf8|^binary/.test(charset)) {
      await this.client.run("SET character_set_client = utf8mb4");
    }
  }
}

/** Only a warning will tell whether such bytes are binary data, or text that becomes `?`. */
export function hasUnexplainedBytes(sql: string): boolean {
  return !sql.isWellFormed() && !SAYS_BINARY.test(sql);
}

export function isBadText(error: SqlError, sql: string): boolean {
  return BAD_TEXT_ERRORS.includes(error.errno) && !sql.isWellFormed();
}
