/** Answers the commands of one session. A reset or a change of user begins another. */
import type { Connection } from "../../engine/connection.ts";
import { ER_UNKNOWN_COM_ERROR } from "../../errors/protocol.ts";
import { quoteIdentifier, type Statement } from "../../sql/mod.ts";
import type { Payload } from "../../values/encoding/payload.ts";
import { type Charset, getCharset } from "../../values/text/mod.ts";
import { Reply } from "../results/reply.ts";
import { Capability, Command } from "../wire/constants.ts";
import type { Link } from "../wire/link.ts";
import { listFields, refreshTargets, statistics } from "./administration.ts";
import { readQueryAttributes } from "./parameters.ts";
import { PreparedStatements } from "./prepared.ts";
import { dumpLog, readDumpByGtids, readDumpByPosition, registerReplica } from "./replication.ts";

const MULTI_STATEMENTS_ON = 0;
const MULTI_STATEMENTS_OFF = 1;

export class Commands {
  readonly reply: Reply;
  private readonly prepared: PreparedStatements;
  private readonly takesAttributes: boolean;
  private charset: Charset = getCharset("utf8mb4");

  /** `peer.capabilities` outlive the session, and COM_SET_OPTION changes them. */
  constructor(
    readonly connection: Connection,
    private readonly link: Link,
    private readonly peer: { capabilities: number },
  ) {
    this.reply = new Reply(link, connection.session, peer.capabilities);
    this.takesAttributes = (peer.capabilities & Capability.QUERY_ATTRIBUTES) !== 0;
    this.prepared = new PreparedStatements(
      connection,
      this.reply,
      link.output,
      this.takesAttributes,
    );
  }

  answer(command: number, payload: Payload): void | Promise<void> {
    switch (command) {
      case Command.QUERY:
        if (this.takesAttributes) this.readAttributes(payload);
        return this.query(this.readText(payload));
      case Command.STMT_EXECUTE:
        return this.prepared.execute(payload);
      case Command.STMT_PREPARE:
        return this.prepared.prepare(this.readText(payload));
      case Command.STMT_SEND_LONG_DATA:
        return this.prepared.sendLongData(payload);
      case Command.STMT_FETCH:
        return this.prepared.fetch(payload);
      case Command.STMT_RESET:
        return this.prepared.reset(payload);
      case Command.STMT_CLOSE:
        return this.prepared.close(payload);
      case Command.PING:
        return this.reply.acknowledge();
      case Command.INIT_DB:
        return this.useDatabase(this.readText(payload));
      case Command.SET_OPTION:
        return this.setOption(payload.uint16());
      default:
        return this.administer(command, payload);
    }
  }

  async close(): Promise<void> {
    await this.connection.close();
    this.prepared.closeAll();
  }

  private administer(command: number, payload: Payload): void | Promise<void> {
    const { output } = this.link;
    switch (command) {
      case Command.FIELD_LIST:
        return this.listFields(payload);
      case Command.CREATE_DB:
        return this.query(`CREATE DATABASE ${quoteIdentifier(this.readText(payload))}`);
      case Command.DROP_DB:
        return this.query(`DROP DATABASE ${quoteIdentifier(this.readText(payload))}`);
      case Command.REFRESH:
        return this.refresh(refreshTargets(payload.uint8()));
      case Command.SHUTDOWN:
        return this.query("SHUTDOWN");
      case Command.PROCESS_INFO:
        return this.query("SHOW PROCESSLIST");
      case Command.PROCESS_KILL:
        return this.query(`KILL ${payload.uint32()}`);
      case Command.STATISTICS:
        output.begin().appendByteString(statistics(this.connection.session));
        return output.end();
      case Command.REGISTER_REPLICA:
        registerReplica(this.connection.session, payload);
        return this.reply.acknowledge();
      case Command.BINLOG_DUMP:
        return dumpLog(this.connection, this.link, this.reply, readDumpByPosition(payload));
      case Command.BINLOG_DUMP_GTID:
        return dumpLog(this.connection, this.link, this.reply, readDumpByGtids(payload));
      case Command.DEBUG:
        return this.reply.endRows(0);
      default:
        throw ER_UNKNOWN_COM_ERROR();
    }
  }

  private clientCharset(): Charset {
    const name = this.connection.session.settings.characterSetClient;
    if (name !== this.charset.name) this.charset = getCharset(name);
    return this.charset;
  }

  private readAttributes(payload: Payload): void {
    const { session } = this.connection;
    session.queryAttributes = readQueryAttributes(payload, session.settings);
  }

  private readText(payload: Payload): string {
    // Some clients count a C string's terminator, and MySQL lets them.
    const hasTerminator = payload.remaining > 0 && payload.bytes[payload.end - 1] === 0;
    return payload.text(payload.remaining - Number(hasTerminator), this.clientCharset());
  }

  private query(sql: string): void | Promise<void> {
    this.reply.isBinary = false;
    const allowsSeveral = (this.peer.capabilities & Capability.MULTI_STATEMENTS) !== 0;
    return this.connection.query(sql, this.reply, allowsSeveral);
  }

  private run(event: string, detail: string, statement: Statement): void | Promise<void> {
    this.connection.logs.event(this.connection.session, event, detail);
    return this.connection.executeTree(statement, this.reply);
  }

  private useDatabase(database: string): void | Promise<void> {
    return this.run("Init DB", database, this.connection.useOf(database));
  }

  private refresh(targets: readonly string[]): void | Promise<void> {
    return this.run("Refresh", targets.join(", "), { kind: "flush", targets });
  }

  private setOption(option: number): void {
    if (option === MULTI_STATEMENTS_ON) this.peer.capabilities |= Capability.MULTI_STATEMENTS;
    else if (option === MULTI_STATEMENTS_OFF) {
      this.peer.capabilities &= ~Capability.MULTI_STATEMENTS;
    } else throw ER_UNKNOWN_COM_ERROR();
    this.reply.endRows(0);
  }

  private async listFields(payload: Payload): Promise<void> {
    const table = payload.terminatedText(this.clientCharset());
    const pattern = payload.terminatedText(this.clientCharset());
    await listFields(this.connection, this.link.output, table, pattern);
    this.reply.endRows(0);
  }
}
