/** The accounts in whose names views and stored programs are defined. */
import type { AccountName } from "../catalog/definitions.ts";
import { A_STORED_ROUTINE, A_TRIGGER, A_VIEW, AN_EVENT } from "../errors/phrases.ts";
import type { Phrase } from "../errors/sql_error.ts";
import type { Execution } from "../execution/execution.ts";
import { isFaultOfObject } from "../storage/disk/disk.ts";

export interface DefinedObject {
  readonly definer: AccountName;
  /** What kind of object it is. */
  readonly object: Phrase;
}

/** Those in one database, or in all. */
export function* listDefiners(
  { instance: { catalog } }: Execution,
  only?: string,
): Iterable<DefinedObject> {
  const databases = only === undefined ? catalog.listDatabases() : [only];
  for (const database of databases) {
    for (const name of catalog.listViews(database)) {
      const view = unlessDamaged(() => catalog.findView(database, name));
      if (view !== undefined) yield { definer: view.definer, object: A_VIEW };
    }
    for (const { definer } of unlessDamaged(() => [...catalog.listRoutines(database)]) ?? []) {
      yield { definer, object: A_STORED_ROUTINE };
    }
    for (const name of catalog.listEvents(database)) {
      const event = unlessDamaged(() => catalog.findEvent(database, name));
      if (event !== undefined) yield { definer: event.definer, object: AN_EVENT };
    }
  }
  for (const { database, definition } of catalog.tablesWithTriggers()) {
    if (!databases.includes(database)) continue;
    for (const { definer } of definition.triggers) yield { definer, object: A_TRIGGER };
  }
}

/** What cannot be read runs with nobody's rights. */
export function unlessDamaged<Found>(find: () => Found): Found | undefined {
  try {
    return find();
  } catch (error) {
    if (isFaultOfObject(error)) return undefined;
    throw error;
  }
}
