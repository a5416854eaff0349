/** Going into a stored program and out again: its rights, its database and its settings. */
import type { Rights } from "../../access/mod.ts";
import type { Authorship } from "../../catalog/definitions.ts";
import { ER_TOO_DEEP } from "../../errors/general.ts";
import type { Session } from "../../session/session.ts";
import type { ProgramKind } from "../compile/program.ts";

/** Each level takes JavaScript stack. `max_sp_recursion_depth` goes up to 255. */
const MAX_CALL_DEPTH = 300;
/** A function or trigger also has the whole of a running statement beneath it. */
const MAX_NESTING = 100;

const innermost = new WeakMap<Session, Invocation | undefined>();

/** The programs that a connection is running, from the innermost outwards. */
export function runningPrograms(session: Session): Invocation[] {
  const running: Invocation[] = [];
  for (let call = innermost.get(session); call !== undefined; call = call.caller) {
    running.push(call);
  }
  return running;
}

/** Making one enters the program. Whatever happens then, `leave` it. */
export class Invocation {
  readonly caller: Invocation | undefined;
  private readonly depth: number;
  private readonly outerRights: Rights;
  private readonly outerDatabase: string | null;
  private readonly outerSqlMode: string;
  private readonly outerCharset: string;
  private readonly outerCollation: string;
  private readonly wasStrict: boolean;
  private readonly catalogVersion: number;

  constructor(
    private readonly session: Session,
    readonly kind: ProgramKind,
    readonly database: string,
    readonly definition: Authorship & { readonly name: string },
    rights: Rights,
  ) {
    this.caller = innermost.get(session);
    this.depth = (this.caller?.depth ?? 0) + 1;
    if (this.depth > MAX_CALL_DEPTH) throw ER_TOO_DEEP({ limit: MAX_CALL_DEPTH });
    if (kind !== "PROCEDURE" && session.transaction.nesting >= MAX_NESTING) {
      throw ER_TOO_DEEP({ limit: MAX_NESTING });
    }
    this.outerRights = session.rights;
    this.outerDatabase = session.database;
    this.outerSqlMode = session.variables.text("sql_mode");
    this.outerCharset = session.settings.characterSetClient;
    this.outerCollation = session.settings.collationConnection;
    this.wasStrict = session.strict;
    this.catalogVersion = session.instance.catalog.version;

    innermost.set(session, this);
    session.rights = rights;
    session.database = database;
    this.applySettings(
      definition.sqlMode,
      definition.characterSetClient,
      definition.collationConnection,
    );
  }

  /** Whether it runs this routine, even if that has been defined anew meanwhile. */
  runs(kind: ProgramKind, database: string, name: string): boolean {
    return this.kind === kind && this.database === database && this.definition.name === name;
  }

  leave(): void {
    const { session, outerDatabase, session: { instance: { catalog } } } = this;
    innermost.set(session, this.caller);
    session.rights = this.outerRights;
    session.strict = this.wasStrict;
    this.applySettings(this.outerSqlMode, this.outerCharset, this.outerCollation);
    const wasDropped = catalog.version !== this.catalogVersion && outerDatabase !== null &&
      outerDatabase !== "information_schema" && catalog.findDatabase(outerDatabase) === undefined;
    session.database = wasDropped ? null : outerDatabase;
  }

  private applySettings(sqlMode: string, charset: string, collation: string): void {
    const { variables, settings } = this.session;
    if (variables.text("sql_mode") !== sqlMode) variables.set("sql_mode", sqlMode);
    if (settings.characterSetClient !== charset) variables.set("character_set_client", charset);
    if (settings.collationConnection !== collation) {
      variables.set("collation_connection", collation);
    }
  }
}
