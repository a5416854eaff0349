/** The values of SET PERSIST. They last in a file of the data directory, named and laid out as MySQL's. */
import type { Task } from "../base/task.ts";
import { CR_BAD_PERSISTED_FILE } from "../errors/start.ts";
import { reasonOf } from "../host/files.ts";
import type { Disk } from "../storage/mod.ts";
import { Latch } from "../transaction/latch.ts";
import type { Store } from "../transaction/mod.ts";
import { acceptValue, findVariable, getVariable, type NamedVariable } from "./definitions.ts";
import type { VariableValues } from "./values.ts";

const PATH = "mysqld-auto.cnf";
const SECTIONS = ["mysql_static_variables", "mysql_dynamic_variables"] as const;

export interface PersistedValue {
  /** As SHOW VARIABLES prints it. */
  readonly Value: string | null;
  readonly Metadata?: { readonly Host: string; readonly User: string; readonly Timestamp: number };
}

/** By name, in the order in which they were set, as one may override another. */
export type PersistedValues = Map<string, PersistedValue>;

/**
 * Whoever may only send SQL must not choose the server's files and addresses. The others are the
 * directory's own state, or are needed before this file is read.
 */
const NEVER_PERSISTED: ReadonlySet<string> = new Set([
  "bind_address",
  "datadir",
  "dialect",
  "gtid_purged",
  "have_ssl",
  "init_file",
  "log_bin",
  "log_error",
  "lower_case_table_names",
  "persisted_globals_load",
  "pid_file",
  "port",
  "secure_file_priv",
  "server_uuid",
  "skip_networking",
  "socket",
  "ssl_ca",
  "ssl_cert",
  "ssl_key",
  "tmpdir",
]);

export function mayPersist({ name, setBy, scope }: NamedVariable): boolean {
  return setBy !== "nobody" && scope !== "session" && !NEVER_PERSISTED.has(name);
}

function unusable(error: unknown): Error {
  return CR_BAD_PERSISTED_FILE({ path: PATH, reason: reasonOf(error) });
}

export function readPersisted(disk: Disk): PersistedValues {
  if (!disk.exists(PATH)) return new Map();
  const text = new TextDecoder().decode(disk.readFile(PATH));
  try {
    const stored = JSON.parse(text);
    const entries = SECTIONS.flatMap((name) => Object.entries<PersistedValue>(stored[name] ?? {}));
    const wrong = entries.find(([, { Value }]) => Value !== null && typeof Value !== "string");
    if (wrong !== undefined) throw new TypeError(wrong[0]);
    return new Map(entries);
  } catch (error) {
    throw unusable(error);
  }
}

/** A file that cannot be used stops the start, since it may be what says `read_only`. */
export function applyPersisted(disk: Disk, values: VariableValues): void {
  for (const [name, { Value: text, Metadata }] of readPersisted(disk)) {
    try {
      const variable = getVariable(name);
      if (!mayPersist(variable)) throw new TypeError(name);
      const given = text === null ? null : variable.domain.parse?.(text) ?? text;
      values.set(name, acceptValue(variable, given, name, () => {}));
      const [time, user, host] = [
        Number(Metadata?.Timestamp) / 1000,
        Metadata?.User,
        Metadata?.Host,
      ];
      values.noteSource(variable.name, { kind: "PERSISTED", time: time || undefined, user, host });
    } catch (error) {
      throw unusable(error);
    }
  }
}

const latches = new WeakMap<Store, Latch>();

/** `choose` gives all that is to be kept. It runs when no other change of the file is under way. */
export function writePersisted(store: Store, choose: () => PersistedValues): Task {
  const latch = latches.get(store) ?? new Latch();
  latches.set(store, latch);
  return latch.around(function* (): Task {
    const { atStart = [], later = [] } = Object.groupBy(
      choose(),
      ([name]) => findVariable(name)?.setBy === "option" ? "atStart" : "later",
    );
    const stored = {
      Version: 2,
      [SECTIONS[0]]: Object.fromEntries(atStart),
      [SECTIONS[1]]: Object.fromEntries(later),
    };
    const bytes = new TextEncoder().encode(`${JSON.stringify(stored, null, 2)}\n`);
    yield* store.changeFiles([{ kind: "write", path: PATH, bytes }]);
  }());
}
