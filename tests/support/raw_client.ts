/** A client that sends exactly the packets it is told to, and shows exactly what comes back. */
import { Buffer } from "node:buffer";
import { createHash, publicEncrypt } from "node:crypto";
import { Capability, Command, MAX_PACKET_LENGTH, Status } from "../../src/server/wire/constants.ts";
import { Payload } from "../../src/values/encoding/payload.ts";
import { type Transport, writeAll } from "../../src/server/wire/transport.ts";
import { getCharset } from "../../src/values/text/mod.ts";

export { Capability, Command, Status };

export const USUAL_CAPABILITIES = Capability.LONG_PASSWORD | Capability.PROTOCOL_41 |
  Capability.SECURE_CONNECTION | Capability.PLUGIN_AUTH | Capability.TRANSACTIONS |
  Capability.MULTI_RESULTS | Capability.PS_MULTI_RESULTS;

const UTF8 = getCharset("utf8mb4");

/** A number is one byte, and a string is its UTF-8. */
export type Part = number | string | Uint8Array | readonly number[];

export function bytes(...parts: Part[]): Buffer {
  return Buffer.concat(
    parts.map((part) => Buffer.from((typeof part === "number" ? [part] : part) as string)),
  );
}

/** A little-endian integer. */
export function int(size: number, value: number | bigint): number[] {
  return Array.from(
    { length: size },
    (_, index) => Number((BigInt(value) >> BigInt(8 * index)) & 255n),
  );
}

export function scramble(plugin: string, password: string, nonce: Uint8Array): Uint8Array {
  if (password === "") return new Uint8Array(0);
  const isSha2 = plugin === "caching_sha2_password";
  const hash = (...parts: Part[]) =>
    createHash(isSha2 ? "sha256" : "sha1").update(bytes(...parts)).digest();
  const once = hash(password);
  const mask = isSha2 ? hash(hash(once), nonce) : hash(nonce, hash(once));
  return once.map((byte, index) => byte ^ mask[index]);
}

export interface Column {
  database: string;
  tableAlias: string;
  table: string;
  name: string;
  originalName: string;
  collation: number;
  length: number;
  type: number;
  flags: number;
  decimals: number;
}

export interface Result {
  error?: { errno: number; sqlState: string; message: string };
  columns: Column[];
  /** The packets of the rows. */
  rows: Uint8Array[];
  affectedRows: number;
  insertId: number;
  status: number;
  warnings: number;
  info: string;
}

export interface Login {
  user?: string;
  password?: string;
  database?: string;
  plugin?: string;
  proof?: Uint8Array;
  collation?: number;
  /** Beside the usual ones. */
  capabilities?: number;
}

export class RawClient {
  sequence = 0;
  capabilities = USUAL_CAPABILITIES;
  greeting!: {
    version: string;
    id: number;
    nonce: Uint8Array;
    capabilities: number;
    status: number;
  };
  /** The plugin to which the server switched the login, if it did. */
  switchedTo: string | undefined;
  /** Which exchange of caching_sha2_password took place, if one did. */
  exchange: "fast" | "full" | undefined;
  private arrived: Uint8Array = new Uint8Array(0);
  private isClosed = false;

  constructor(public transport: Transport) {}

  static async open(port: number): Promise<RawClient> {
    const socket = await Deno.connect({ hostname: "127.0.0.1", port });
    socket.setNoDelay(true);
    return new RawClient(socket);
  }

  static async connect(port: number, login: Login = { database: "test" }): Promise<RawClient> {
    const client = await RawClient.open(port);
    const { error } = await client.logIn(login);
    if (error === undefined) return client;
    client.close();
    throw Object.assign(new Error(error.message), error);
  }

  /** Returns the error that came in place of a greeting, if one did. */
  async readGreeting(): Promise<Result | undefined> {
    const packet = await this.receive();
    if (packet[0] === 0xff) return readEnd(packet, false);
    const payload = Payload.of(packet.subarray(1));
    const version = payload.terminatedText(UTF8);
    const id = payload.uint32();
    const start = payload.take(9).subarray(0, 8);
    const low = payload.uint16();
    payload.skip(1);
    const status = payload.uint16();
    const capabilities = low | (payload.uint16() << 16);
    payload.skip(11);
    this.greeting = { version, id, nonce: bytes(start, payload.take(12)), capabilities, status };
  }

  async logIn(login: Login = {}): Promise<Result> {
    const refusal = await this.readGreeting();
    if (refusal !== undefined) return refusal;
    const { user = "root", password = "", database, plugin = "mysql_native_password" } = login;
    this.capabilities |= (login.capabilities ?? 0) | (database ? Capability.CONNECT_WITH_DB : 0);
    const proof = login.proof ?? scramble(plugin, password, this.greeting.nonce);
    const start = bytes(
      int(4, this.capabilities),
      int(4, 1 << 30),
      login.collation ?? 45,
      int(23, 0),
    );
    await this.send(
      start,
      `${user}\0`,
      proof.length,
      proof,
      database ? `${database}\0` : "",
      `${plugin}\0`,
    );
    return await this.finishLogin(password);
  }

  async changeUser(user: string, password: string, database = ""): Promise<Result> {
    const plugin = "mysql_native_password";
    const proof = scramble(plugin, password, this.greeting.nonce);
    const rest = bytes(`${database}\0`, int(2, 45), `${plugin}\0`);
    await this.begin(Command.CHANGE_USER, `${user}\0`, proof.length, proof, rest);
    return await this.finishLogin(password);
  }

  private async finishLogin(password: string): Promise<Result> {
    let packet = await this.receive();
    let { nonce } = this.greeting;
    if (packet[0] === 0xfe) {
      const payload = Payload.of(packet.subarray(1));
      this.switchedTo = payload.terminatedText(UTF8);
      await this.send(scramble(this.switchedTo, password, nonce = payload.take(20)));
      packet = await this.receive();
    }
    if (packet[0] !== 0x01) return readEnd(packet, false);
    this.exchange = packet[1] === 3 ? "fast" : "full";
    if (this.exchange === "full") {
      await this.send(2);
      const key = Buffer.from((await this.receive()).subarray(1));
      const masked = bytes(password, 0).map((byte, index) => byte ^ nonce[index % nonce.length]);
      await this.send(publicEncrypt(key, masked));
    }
    return readEnd(await this.receive(), false);
  }

  async send(...parts: Part[]): Promise<void> {
    const payload = bytes(...parts);
    for (let start = 0; start <= payload.length; start += MAX_PACKET_LENGTH) {
      const piece = payload.subarray(start, start + MAX_PACKET_LENGTH);
      await writeAll(this.transport, bytes(int(3, piece.length), this.sequence++ & 0xff, piece));
    }
  }

  /** Sends the first packet of a command. */
  begin(...parts: Part[]): Promise<void> {
    this.sequence = 0;
    return this.send(...parts);
  }

  async command(...parts: Part[]): Promise<Result> {
    await this.begin(...parts);
    return await this.readResult();
  }

  query(sql: string | Uint8Array): Promise<Result> {
    return this.command(Command.QUERY, sql);
  }

  /** The rows of a statement that must succeed, as text. */
  async rows(sql: string): Promise<(string | null)[][]> {
    const result = await this.query(sql);
    if (result.error) throw Object.assign(new Error(result.error.message), result.error);
    return result.rows.map((row) =>
      cellsOf(row).map((cell) => cell && Buffer.from(cell).toString())
    );
  }

  async prepare(
    sql: string,
  ): Promise<{ id: number[]; parameters: Column[]; columns: Column[]; warnings: number }> {
    await this.begin(Command.STMT_PREPARE, sql);
    const packet = await this.receive();
    const { error } = packet[0] === 0xff ? readEnd(packet, false) : { error: undefined };
    if (error) throw Object.assign(new Error(error.message), error);
    const payload = Payload.of(packet.subarray(1));
    const id = [...payload.take(4)];
    const [columnCount, parameterCount] = [payload.uint16(), payload.uint16()];
    payload.skip(1);
    const warnings = payload.uint16();
    const parameters = (await this.readColumns(parameterCount)).columns;
    return { id, parameters, warnings, columns: (await this.readColumns(columnCount)).columns };
  }

  /** Each parameter is its type with flags, and its bytes or null. */
  execute(id: number[], parameters: [number, Part | null][] = [], flags = 0): Promise<Result> {
    const nulls = parameters.reduce(
      (all, [, value], index) => all | (value === null ? 1 << index : 0),
      0,
    );
    const bound = parameters.length === 0 ? [] : [
      int((parameters.length + 7) >> 3, nulls),
      1,
      ...parameters.map(([type]) => int(2, type)),
      ...parameters.map(([, value]) => value ?? ""),
    ];
    return this.command(Command.STMT_EXECUTE, id, flags, int(4, 1), ...bound);
  }

  async readResult(): Promise<Result> {
    const first = await this.receive();
    if (first[0] === 0x00 || first[0] >= 0xfe) return readEnd(first, this.usesEof);
    const { columns, end } = await this.readColumns(Payload.of(first).length());
    if (end !== undefined && end.status & Status.CURSOR_EXISTS) return { ...end, columns };
    return { ...await this.readRows(), columns };
  }

  async readRows(): Promise<Result> {
    const rows: Uint8Array[] = [];
    while (true) {
      const packet = await this.receive();
      const isEnd = packet[0] === 0xff || (packet[0] === 0xfe && packet.length < MAX_PACKET_LENGTH);
      if (isEnd) return { ...readEnd(packet, this.usesEof), rows };
      rows.push(packet);
    }
  }

  /** The next payload. Throws at the end of the stream, and on a wrong sequence number. */
  async receive(): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    do {
      const header = await this.readExactly(4);
      if (header[3] !== (this.sequence++ & 0xff)) {
        throw new Error(`Packet ${header[3]} is out of order`);
      }
      pieces.push(await this.readExactly(header[0] | (header[1] << 8) | (header[2] << 16)));
    } while (pieces.at(-1)!.length === MAX_PACKET_LENGTH);
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  /** Reads until the server closes the connection. */
  async closed(): Promise<void> {
    const scrap = new Uint8Array(1 << 16);
    while (await this.transport.read(scrap).catch(() => null) !== null);
  }

  close(): void {
    if (!this.isClosed) this.transport.close();
    this.isClosed = true;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private get usesEof(): boolean {
    return (this.capabilities & Capability.DEPRECATE_EOF) === 0;
  }

  private async readColumns(count: number): Promise<{ columns: Column[]; end?: Result }> {
    const columns: Column[] = [];
    while (columns.length < count) columns.push(readColumn(Payload.of(await this.receive())));
    return count > 0 && this.usesEof
      ? { columns, end: readEnd(await this.receive(), true) }
      : { columns };
  }

  private async readExactly(length: number): Promise<Uint8Array> {
    if (this.arrived.length < length) {
      const grown = new Uint8Array(length + (16 << 10));
      let filled = this.arrived.length;
      grown.set(this.arrived);
      while (filled < length) {
        const count = await this.transport.read(grown.subarray(filled));
        if (count === null) throw new Error("The server closed the connection");
        filled += count;
      }
      this.arrived = grown.subarray(0, filled);
    }
    const taken = this.arrived.subarray(0, length);
    this.arrived = this.arrived.subarray(length);
    return taken;
  }
}

/** The values of a text row. */
export function cellsOf(row: Uint8Array): (Uint8Array | null)[] {
  const payload = Payload.of(row);
  const cells: (Uint8Array | null)[] = [];
  while (payload.remaining > 0) {
    const isNull = row[payload.position] === 0xfb;
    if (isNull) payload.skip(1);
    cells.push(isNull ? null : payload.take(payload.length()));
  }
  return cells;
}

export function readColumn(payload: Payload): Column {
  const [, database, tableAlias, table, name, originalName] = Array.from(
    { length: 6 },
    () => payload.text(payload.length(), UTF8),
  );
  payload.skip(1);
  const [collation, length, type] = [payload.uint16(), payload.uint32(), payload.uint8()];
  const [flags, decimals] = [payload.uint16(), payload.uint8(), payload.uint16()];
  return {
    database,
    tableAlias,
    table,
    name,
    originalName,
    collation,
    length,
    type,
    flags,
    decimals,
  };
}

/** Reads an OK, EOF or error packet. */
function readEnd(packet: Uint8Array, usesEof: boolean): Result {
  const result: Result = {
    columns: [],
    rows: [],
    affectedRows: 0,
    insertId: 0,
    status: 0,
    warnings: 0,
    info: "",
  };
  const payload = Payload.of(packet.subarray(1));
  if (packet[0] === 0xff) {
    const errno = payload.uint16();
    const sqlState = packet[3] === 0x23 ? payload.byteString(6).slice(1) : "";
    return {
      ...result,
      error: { errno, sqlState, message: payload.text(payload.remaining, UTF8) },
    };
  }
  if (packet[0] === 0xfe && usesEof) {
    return { ...result, warnings: payload.uint16(), status: payload.uint16() };
  }
  const [affectedRows, insertId] = [payload.length(), payload.length()];
  const [status, warnings] = [payload.uint16(), payload.uint16()];
  const info = payload.remaining > 0 ? payload.text(payload.length(), UTF8) : "";
  return { ...result, affectedRows, insertId, status, warnings, info };
}
