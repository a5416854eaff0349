/** One connection to a server: Vaquita, MariaDB or MySQL. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import { SqlError } from "../errors/sql_error.ts";
import {
  CR_LOAD_DATA_LOCAL_INFILE_REJECTED,
  CR_SERVER_GONE_ERROR,
  CR_SERVER_LOST,
} from "../errors/tools.ts";
import { quoteIdentifier } from "../sql/printer/quoting.ts";
import { readText, writeText } from "../values/text/utf8.ts";
import { Driver, type DriverSettings, HEADER_SIZE } from "./driver.ts";
import { ServerError } from "./failures.ts";
import { type Column, type Outcome, Reply, type ReplyListener, ServerStatus } from "./reply.ts";

export type Row = (string | null)[];

export interface ResultSet {
  columns: readonly Column[];
  rows: Row[];
}

const Command = { QUERY: 3, STATISTICS: 9 };
const LARGEST_FILE_PACKET = 1 << 16;

/** Runs one statement at a time. Text that `readText` made of any bytes is sent as those bytes. */
export class Client implements AsyncDisposable {
  isClosed = false;
  /** The server's flags after the last statement that succeeded. */
  private status = 0;
  private abortCommand: ((error: unknown) => void) | undefined;

  private constructor(readonly driver: Driver) {
    driver.ended.then(() => this.abandon(CR_SERVER_LOST()));
  }

  static async connect(settings: DriverSettings): Promise<Client> {
    return new Client(await Driver.connect(settings));
  }

  get id(): number {
    return this.driver.connectionId;
  }

  get ended(): Promise<void> {
    return this.driver.ended;
  }

  get isInTransaction(): boolean {
    return (this.status & ServerStatus.IN_TRANSACTION) !== 0;
  }

  get commitsEachStatement(): boolean {
    return (this.status & ServerStatus.AUTOCOMMIT) !== 0 && !this.isInTransaction;
  }

  get hasBackslashEscapes(): boolean {
    return (this.status & ServerStatus.NO_BACKSLASH_ESCAPES) === 0;
  }

  /** Rows go to the listener as they arrive. If it throws, the connection is given up. */
  async run(sql: string, listener: ReplyListener = {}): Promise<Outcome> {
    let refusal: SqlError | undefined;
    const reply = new Reply(listener, (path: string): void => {
      const content = listener.localFile?.(path) ?? CR_LOAD_DATA_LOCAL_INFILE_REJECTED({ path });
      if (content instanceof SqlError) refusal = content;
      // If reading fails we hang up: ending the file there would have the server keep its start.
      this.sendFile(content instanceof SqlError ? [] : content).catch((error: unknown) =>
        this.abandon(error)
      );
    });
    const outcome = await this.exchange(Command.QUERY, sql, reply.take.bind(reply));
    if (outcome instanceof ServerError) throw outcome;
    this.status = outcome.status;
    if (refusal !== undefined) throw refusal;
    return outcome;
  }

  /** For results that are known to be small. */
  async query(sql: string): Promise<ResultSet> {
    const result: ResultSet = { columns: [], rows: [] };
    await this.run(sql, {
      columns: (columns) => result.columns = columns,
      row: (fields) => result.rows.push(fields.remainingValues()),
    });
    return result;
  }

  /** The rows, with NULL as the empty string. */
  async texts(sql: string): Promise<string[][]> {
    return (await this.query(sql)).rows.map((row) => row.map((value) => value ?? ""));
  }

  async firstColumn(sql: string): Promise<string[]> {
    return (await this.texts(sql)).map(([value]) => value);
  }

  /** The rows, each by the lower-case names of its columns. */
  async records(sql: string): Promise<Map<string, string | null>[]> {
    const { columns, rows } = await this.query(sql);
    return rows.map((row) => new Map(columns.map(({ name }, at) => [name.toLowerCase(), row[at]])));
  }

  /** The warnings of the last statement. */
  async warnings(): Promise<ServerError[]> {
    const rows = await this.texts("SHOW WARNINGS");
    return rows.map(([, errno, message]) => new ServerError(Number(errno), "01000", message));
  }

  async use(database: string): Promise<void> {
    await this.run(`USE ${quoteIdentifier(database)}`);
  }

  /** The server's line of figures: `Uptime: 426  Threads: 1 …`. */
  statistics(): Promise<string> {
    return this.exchange(Command.STATISTICS, "", readText);
  }

  /** A string literal for the connection's `sql_mode` as it is now. */
  quote(text: string): string {
    const escaped = this.hasBackslashEscapes ? text.replaceAll("\\", "\\\\") : text;
    return `'${escaped.replaceAll("'", "''")}'`;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.isClosed || this.abortCommand !== undefined) return this.abandon(CR_SERVER_LOST());
    this.isClosed = true;
    await this.driver.quit();
  }

  /** `take` gets each packet of the reply, until it gives a result. */
  exchange<Result>(
    command: number,
    content: string | Uint8Array,
    take: (bytes: Uint8Array, start: number, end: number) => Result | undefined,
  ): Promise<Result> {
    if (this.isClosed) return Promise.reject(CR_SERVER_GONE_ERROR());
    const packet = new ByteBuffer(HEADER_SIZE + 1 + content.length);
    packet.length = HEADER_SIZE;
    packet.appendByte(command);
    if (typeof content === "string") writeText(packet, content);
    else packet.append(content, 0, content.length);
    const { promise, resolve, reject } = Promise.withResolvers<Result>();
    this.abortCommand = reject;
    this.driver.command(packet.content(), (bytes, start, end): boolean => {
      if (this.isClosed) return false;
      try {
        const result = take(bytes, start, end);
        if (result === undefined) return false;
        this.abortCommand = undefined;
        resolve(result);
        return true;
      } catch (error) {
        this.abandon(error);
        return false;
      }
    });
    return promise;
  }

  private async sendFile(content: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<void> {
    for await (const chunk of content) {
      for (let start = 0; start < chunk.length; start += LARGEST_FILE_PACKET) {
        if (this.abortCommand === undefined) return;
        const piece = chunk.subarray(start, start + LARGEST_FILE_PACKET);
        const packet = new Uint8Array(HEADER_SIZE + piece.length);
        packet.set(piece, HEADER_SIZE);
        this.driver.write(packet);
        await this.driver.drain();
      }
    }
    if (this.abortCommand !== undefined) this.driver.write(new Uint8Array(HEADER_SIZE));
  }

  abandon(reason: unknown): void {
    this.isClosed = true;
    this.abortCommand?.(reason);
    this.abortCommand = undefined;
    this.driver.destroy();
  }
}

export interface Target extends AsyncDisposable {
  /** For people: `localhost via TCP/IP`. */
  readonly description: string;
  connect(database?: string): Promise<Client>;
}
