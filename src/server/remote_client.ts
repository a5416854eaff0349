/** One client, from its greeting to the end of its connection. */
import { assert } from "@std/assert";
import type { Rights } from "../access/mod.ts";
import type { Engine } from "../engine/engine.ts";
import { ER_ABORTED_CONNECTION, ER_LOGIN_REFUSED } from "../errors/error_log.ts";
import { ER_INTERNAL_ERROR, ER_QUERY_INTERRUPTED } from "../errors/general.ts";
import {
  ER_CON_COUNT_ERROR,
  ER_HANDSHAKE_ERROR,
  ER_MALFORMED_PACKET,
  ER_NET_READ_ERROR,
  ER_NOT_SUPPORTED_AUTH_MODE,
  ER_SECURE_TRANSPORT_REQUIRED,
} from "../errors/protocol.ts";
import { isError, SqlError } from "../errors/sql_error.ts";
import { ResultCollector } from "../execution/results.ts";
import type { Session } from "../session/session.ts";
import { allows } from "../values/dialect.ts";
import type { Payload } from "../values/encoding/payload.ts";
import { formatSqlMode, SqlMode } from "../values/sql_mode.ts";
import { setConnectionCollation } from "../variables/mod.ts";
import { Commands } from "./commands/commands.ts";
import { count } from "./counters.ts";
import { Authenticator, hostOf, type LoginServices, type Peer } from "./login/authentication.ts";
import type { AccountGate } from "./login/gate.ts";
import {
  createNonce,
  type LoginRequest,
  offeredCapabilities,
  readCapabilities,
  readChangeUser,
  readCompression,
  readLogin,
  writeGreeting,
} from "./login/handshake.ts";
import type { Origins } from "./login/origins.ts";
import { writeError } from "./results/error_packet.ts";
import { Watchdog } from "./watchdog.ts";
import { CompressedTransport } from "./wire/compression.ts";
import { Capability, Command } from "./wire/constants.ts";
import { Link } from "./wire/link.ts";
import { TlsTransport } from "./wire/tls.ts";
import type { Transport } from "./wire/transport.ts";

const LONGEST_LOGIN_PACKET = 8 << 10;

/** What the clients of one server share. */
export interface Services extends LoginServices {
  readonly engine: Engine;
  readonly origins: Origins;
}

/** For the Unix socket, an empty address and no port. */
export interface RemoteAddress {
  readonly address: string;
  readonly port?: number;
}

/** Who is logged in, which is what a reset starts again from. */
interface Identity extends Pick<LoginRequest, "user" | "collation" | "attributes"> {
  readonly rights: Rights;
  readonly gate: AccountGate | undefined;
  readonly peer: Peer;
}

export class RemoteClient {
  private readonly id: number;
  private readonly link: Link;
  private readonly watchdog: Watchdog;
  private identity: Identity | undefined;
  /** Undefined before the login, and while one session gives way to the next. */
  private commands: Commands | undefined;
  private hasLoggedIn = false;
  private hasQuit = false;
  private readonly ended = Promise.withResolvers<void>();

  constructor(
    private readonly services: Services,
    transport: Transport,
    private readonly remote: RemoteAddress,
  ) {
    const { engine } = services;
    this.id = engine.nextConnectionId();
    this.link = new Link(transport, LONGEST_LOGIN_PACKET, engine.traffic);
    this.watchdog = new Watchdog(this.link, engine.variables, () => this.close());
  }

  /** Resolves, and never rejects, once the connection has ended and given up all that it held. */
  async run(hasRoom: boolean): Promise<void> {
    const { engine } = this.services;
    // The end does not wait for the conversation, which may be deep in a statement or a delay.
    this.converse(hasRoom).catch((error: unknown) => {
      if (isOurFault(error)) engine.hooks.internalError?.(error, "");
    }).finally(() => this.close());
    await this.ended.promise;
    if (!this.hasQuit) this.noteAbortion();
    if (this.hasLoggedIn) engine.logs.event(this.commands?.connection.session ?? this.id, "Quit");
    await this.endSession().catch((error: unknown) => engine.hooks.internalError?.(error, ""));
  }

  private noteAbortion(): void {
    const { engine } = this.services;
    count(engine, this.hasLoggedIn ? "Aborted_clients" : "Aborted_connects");
    const session = this.commands?.connection.session;
    if (!this.hasLoggedIn || session === undefined) return;
    const { user, host } = session.client;
    const database = session.database ?? "unconnected";
    engine.errorLog.note(ER_ABORTED_CONNECTION({ id: this.id, database, user, host }), session);
  }

  /** A full server has a number of its own, so that wrong passwords cannot use up its quota. */
  private noteRefusal(error: SqlError): void {
    const host = this.remote.address || "localhost";
    const message = error.errno === ER_CON_COUNT_ERROR.errno
      ? error
      : ER_LOGIN_REFUSED({ host, message: error.message });
    this.services.engine.errorLog.warning(message, { connectionId: this.id });
  }

  close(): void {
    this.link.close();
    this.ended.resolve();
  }

  checkTime(now: number): void {
    this.watchdog.check(now, this.commands?.connection.session);
  }

  private async converse(hasRoom: boolean): Promise<void> {
    const { link } = this;
    try {
      if (!hasRoom) throw ER_CON_COUNT_ERROR();
      await this.logIn();
      await link.serve((payload) => this.answer(payload));
    } catch (error) {
      if (!(error instanceof SqlError) || error.errno === ER_NET_READ_ERROR.errno) throw error;
      if (!this.hasLoggedIn) this.services.engine.logs.event(this.id, "Refuse", error.message);
      if (!this.hasLoggedIn) this.noteRefusal(error);
      const { settings } = this.commands?.connection.session ?? this.services.engine.variables;
      const knowsSqlState = hasRoom && error.errno !== ER_NOT_SUPPORTED_AUTH_MODE.errno;
      if (link.output.buffer.length === 0) link.output.sequence = link.input.sequence;
      writeError(link.output, error, settings, knowsSqlState);
      this.watchdog.expireSoon();
      await link.flush();
      if (link.input.hasUnread) await link.discardInput();
    }
  }

  private async logIn(): Promise<void> {
    const { link, remote } = this;
    const { engine: { variables }, origins, keys } = this.services;
    const origin = await origins.of(remote.address, variables.get("skip_name_resolve") === 0);
    const nonce = createNonce();
    const offered = offeredCapabilities(keys.offersTls);
    const greeting = {
      version: variables.text("version"),
      connectionId: this.id,
      nonce,
      capabilities: offered,
    };
    writeGreeting(link.output, greeting, variables.settings);

    let payload = await link.exchange();
    let capabilities = inHandshake(() => readCapabilities(payload));
    let secured: TlsTransport | undefined;
    const tls = capabilities & offered & Capability.SSL ? await keys.tlsIdentity() : undefined;
    if (link.isClosed) throw ER_NET_READ_ERROR();
    if (tls !== undefined) {
      secured = new TlsTransport(
        link.transport,
        link.input.takeUnread(),
        tls.context,
        keys.authorities,
      );
      link.transport = secured;
      payload = await link.exchange();
      capabilities = inHandshake(() => readCapabilities(payload));
    }
    const request = inHandshake(() => readLogin(payload, capabilities));
    const compression = readCompression(payload, capabilities);
    const isSecure = secured !== undefined || remote.address === "";
    if (!isSecure && variables.get("require_secure_transport") === 1) {
      throw ER_SECURE_TRANSPORT_REQUIRED();
    }
    await this.admit(request, {
      origin,
      nonce,
      capabilities,
      isSecure,
      compression,
      tls: secured?.agreement,
      certificate: secured?.clientCertificate,
      selfSignedFingerprint: tls?.selfSignedFingerprint,
    });
    await link.flush();
    this.hasLoggedIn = true;
    if (compression !== undefined) {
      link.transport = new CompressedTransport(
        link.transport,
        link.input.takeUnread(),
        compression,
      );
      link.input.checksSequence = false;
    }
  }

  private async admit(request: LoginRequest, peer: Peer): Promise<void> {
    const { engine } = this.services;
    const { user, collation, database, attributes } = request;
    const authenticator = new Authenticator(this.services, this.link, peer, request);
    const { rights, gate, info } = await authenticator.authenticate();
    this.identity = { user, collation, attributes, peer, rights, gate };
    const { connection, reply } = this.beginSession(this.identity);
    const { session } = connection;
    const unheard = new ResultCollector();
    if (database !== "") await connection.executeTree(connection.useOf(database), unheard);
    const opening = engine.variables.text("init_connect");
    if (opening !== "" && !gate?.needsPassword && !session.rights.allows("CONNECTION_ADMIN")) {
      await connection.query(opening, unheard, true);
    }
    session.gate = gate;
    engine.logs.event(session, "Connect", `${session.user} on ${database}`);
    reply.acknowledge(info);
  }

  private beginSession(
    { user, rights, collation, attributes, peer }: Identity,
    isReset = false,
  ): Commands {
    const { link } = this;
    if (link.isClosed) throw ER_NET_READ_ERROR();
    const { engine } = this.services;
    const client = {
      user,
      host: hostOf(peer.origin),
      port: this.remote.port,
      traffic: link.traffic,
      tls: peer.tls,
      compression: peer.compression,
      attributes,
      countsFoundRows: (peer.capabilities & Capability.FOUND_ROWS) !== 0,
      disconnect: (): void => this.disconnect(session),
    };
    const connection = engine.connect(client, rights, this.id, isReset);
    const session: Session = connection.session;
    if (engine.variables.get("character_set_client_handshake") === 0) {
      setConnectionCollation(session.variables, engine.variables.text("collation_server"));
    } else if (collation !== undefined) setConnectionCollation(session.variables, collation.name);
    const { sqlMode } = session.settings;
    if (
      peer.capabilities & Capability.IGNORE_SPACE &&
      !allows(sqlMode, "space after a function's name")
    ) {
      session.variables.set("sql_mode", formatSqlMode(sqlMode | SqlMode.IGNORE_SPACE));
    }
    if (peer.capabilities & Capability.INTERACTIVE) {
      session.variables.set("wait_timeout", session.variables.get("interactive_timeout"));
    }
    link.input.limit = session.settings.maxAllowedPacket;
    return this.commands = new Commands(connection, link, peer);
  }

  private async endSession(): Promise<void> {
    const { commands } = this;
    this.commands = undefined;
    await commands?.close();
  }

  /** A running statement is answered first: it may be the one that asked for this. */
  private disconnect(session: Session): void {
    if (this.link.activity !== "working") return this.close();
    this.link.isEnding = true;
    this.watchdog.expireSoon();
    if (session.interruption === undefined) session.interrupt(ER_QUERY_INTERRUPTED());
  }

  private answer(payload: Payload): void | Promise<void> {
    try {
      const pending = this.dispatch(payload.uint8(), payload);
      if (pending !== undefined) return pending.catch((error: unknown) => this.report(error));
    } catch (error) {
      this.report(error);
    }
  }

  private dispatch(command: number, payload: Payload): void | Promise<void> {
    const { commands, identity } = this;
    assert(commands !== undefined && identity !== undefined, "A command came outside a session");
    if (command === Command.RESET_CONNECTION) return this.reset(identity, commands);
    if (command === Command.CHANGE_USER) return this.changeUser(identity, payload);
    if (command !== Command.QUIT) return commands.answer(command, payload);
    this.hasQuit = this.link.isEnding = true;
  }

  private async reset(identity: Identity, former: Commands): Promise<void> {
    const { database } = former.connection.session;
    await this.endSession();
    const { connection, reply } = this.beginSession(identity, true);
    connection.session.database = database;
    connection.session.gate = identity.gate;
    reply.acknowledge();
  }

  private async changeUser({ peer, collation }: Identity, payload: Payload): Promise<void> {
    const request = readChangeUser(payload, peer.capabilities, collation);
    await this.endSession();
    try {
      await this.admit(request, peer);
    } catch (error) {
      // The former session is gone, so a failure leaves nobody logged in.
      this.link.isEnding = true;
      if (error instanceof SqlError) this.noteRefusal(error);
      throw error;
    }
  }

  private report(error: unknown): void {
    const { engine } = this.services;
    if (this.link.isClosed) return;
    if (!(error instanceof SqlError)) engine.hooks.internalError?.(error, "");
    const reported = error instanceof SqlError
      ? error
      : ER_INTERNAL_ERROR({ reason: String(error) });
    const { settings } = this.commands?.connection.session ?? engine.variables;
    writeError(this.link.output, reported, settings);
  }
}

function inHandshake<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw isError(error, ER_MALFORMED_PACKET) ? ER_HANDSHAKE_ERROR() : error;
  }
}

/** A socket or TLS fails with other kinds of error, and that only ends the connection. */
function isOurFault(error: unknown): boolean {
  return [TypeError, RangeError, ReferenceError].some((kind) => error instanceof kind);
}
