/** What SET PERSIST adds to SET GLOBAL, and RESET PERSIST. */
import type { Task } from "../base/task.ts";
import { ER_VAR_DOES_NOT_EXIST } from "../errors/start.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import { requirePersistOnlyRights } from "../execution/system_variables.ts";
import type { ResetPersist } from "../sql/tree/session.ts";
import type { Value } from "../values/types.ts";
import { findVariable, getVariable } from "../variables/mod.ts";
import { type PersistedValues, readPersisted, writePersisted } from "../variables/persisted.ts";

/** Without a value, the variable is kept as the statement has left it. */
export interface Kept {
  readonly name: string;
  readonly value?: Value;
}

export function persist(execution: Execution, kept: readonly Kept[]): Task {
  const { instance: { store, variables }, session: { client }, startedAt } = execution;
  const Metadata = {
    Host: client.host,
    User: client.user,
    Timestamp: Math.round(1000 * startedAt),
  };
  return writePersisted(store, () => {
    const values = readPersisted(store.disk);
    for (const { name, value = variables.get(name) } of kept) {
      const text = value === null ? null : getVariable(name).domain.show?.(value) ?? String(value);
      values.delete(name);
      values.set(name, { Value: text, Metadata });
    }
    return values;
  });
}

/** The server goes on with the values that it has. */
export function* resetPersist(execution: Execution, statement: ResetPersist): Task<Outcome> {
  const { store } = execution.instance;
  const { name: written, ifExists } = statement;
  const name = written && (findVariable(written)?.name ?? written);
  if (name !== undefined && !readPersisted(store.disk).has(name)) {
    if (!ifExists) throw ER_VAR_DOES_NOT_EXIST({ name });
    execution.note(ER_VAR_DOES_NOT_EXIST({ name }), "Warning");
    return DONE;
  }
  yield* writePersisted(store, () => remainingAfter(execution, name));
  return DONE;
}

function remainingAfter({ instance, rights }: Execution, name?: string): PersistedValues {
  // The file is not read, so that a damaged one can be reset too.
  const mayRemoveAll = rights.holds("SYSTEM_VARIABLES_ADMIN") &&
    rights.holds("PERSIST_RO_VARIABLES_ADMIN");
  if (name === undefined && mayRemoveAll) return new Map();
  const values = readPersisted(instance.store.disk);
  for (const removed of name === undefined ? [...values.keys()] : [name]) {
    if (findVariable(removed)?.setBy === "option") requirePersistOnlyRights(rights);
    else rights.demand("SYSTEM_VARIABLES_ADMIN");
    values.delete(removed);
  }
  return values;
}
