/** CREATE, ALTER and DROP EVENT. The scheduler hears of each change from the catalog. */
import { getDatabase, qualify } from "../../authorization/object_names.ts";
import type { Task } from "../../base/task.ts";
import type { EventDefinition } from "../../catalog/definitions.ts";
import { eventPath, type QualifiedName } from "../../catalog/file_names.ts";
import { encodeDefinition } from "../../catalog/stored_json.ts";
import { noteMissingDefiner } from "../../ddl/authorship.ts";
import { excuse } from "../../ddl/databases.ts";
import { authorshipOf, type SchemaLocks, withSchemaLocks } from "../../ddl/mod.ts";
import {
  ER_EVENT_ALREADY_EXISTS,
  ER_EVENT_CANNOT_ALTER_IN_THE_PAST,
  ER_EVENT_CANNOT_CREATE_IN_THE_PAST,
  ER_EVENT_COMMENT_TOO_LONG,
  ER_EVENT_DOES_NOT_EXIST,
  ER_EVENT_EXEC_TIME_IN_THE_PAST,
  ER_EVENT_SAME_NAME,
} from "../../errors/events.ts";
import { ER_SP_DOES_NOT_EXIST } from "../../errors/queries.ts";
import { ER_LOCK_OR_ACTIVE_TRANSACTION } from "../../errors/session.ts";
import type { Execution } from "../../execution/execution.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import type { AlterEvent, CreateEvent, DropEvent, ObjectName } from "../../sql/mod.ts";
import type { FileChange } from "../../transaction/mod.ts";
import { characterLength } from "../../values/text/mod.ts";
import { compileEvent } from "../compile/mod.ts";
import { checkProgramName, lockProgramName } from "../definitions.ts";
import { currentSecond, evaluateSchedule } from "./schedule.ts";

const MAX_COMMENT_LENGTH = 2048;

function nameOf(execution: Execution, written: ObjectName): QualifiedName {
  const name = qualify(execution, written);
  checkProgramName(name.name);
  return name;
}

function withEventNames(
  execution: Execution,
  names: readonly QualifiedName[],
  change: (locks: SchemaLocks) => Task<Outcome>,
): Task<Outcome> {
  if (execution.transaction.lockedTables !== undefined) throw ER_LOCK_OR_ACTIVE_TRANSACTION();
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Outcome> {
    for (const { database, name } of names) yield* lockProgramName(locks, "EVENT", database, name);
    return yield* change(locks);
  });
}

function writing(database: string, event: EventDefinition): FileChange {
  if (characterLength(event.comment) > MAX_COMMENT_LENGTH) throw ER_EVENT_COMMENT_TOO_LONG();
  return { kind: "write", path: eventPath(database, event.name), bytes: encodeDefinition(event) };
}

function removing({ database, name }: QualifiedName): FileChange {
  return { kind: "remove", path: eventPath(database, name) };
}

function isOver(execution: Execution, { schedule }: EventDefinition): boolean {
  return (schedule.at === undefined ? schedule.ends ?? Infinity : schedule.at) <
    currentSecond(execution);
}

/** For an event that is to be kept although its time is over. */
function disabled(execution: Execution, event: EventDefinition): EventDefinition {
  if (event.status !== "ENABLED") return event;
  execution.note(ER_EVENT_EXEC_TIME_IN_THE_PAST());
  return { ...event, status: "DISABLED" };
}

export function* createEvent(execution: Execution, statement: CreateEvent): Task<Outcome> {
  const { database, name } = nameOf(execution, statement.name);
  let event: EventDefinition = {
    name,
    body: statement.bodyText,
    schedule: yield* evaluateSchedule(execution, statement.schedule),
    timeZone: execution.timeZone.name,
    status: statement.status ?? "ENABLED",
    isPreserved: statement.isPreserved ?? false,
    comment: statement.comment ?? "",
    originator: execution.variables.number("server_id"),
    ...authorshipOf(execution, statement.definer),
    createdAt: currentSecond(execution),
    alteredAt: currentSecond(execution),
  };
  compileEvent(execution, database, event);
  getDatabase(execution, database);
  noteMissingDefiner(execution, event);
  if (isOver(execution, event)) {
    if (!event.isPreserved) return excuse(execution, true, ER_EVENT_CANNOT_CREATE_IN_THE_PAST());
    event = disabled(execution, event);
  }
  return yield* withEventNames(execution, [{ database, name }], function* (locks): Task<Outcome> {
    if (!statement.orReplace && locks.catalog.findEvent(database, name) !== undefined) {
      return excuse(execution, statement.ifNotExists, ER_EVENT_ALREADY_EXISTS({ name }));
    }
    yield* locks.change({ files: [writing(database, event)] });
    return DONE;
  });
}

export function* alterEvent(execution: Execution, statement: AlterEvent): Task<Outcome> {
  const from = nameOf(execution, statement.name);
  const to = statement.newName && nameOf(execution, statement.newName);
  if (to !== undefined) {
    const isSame = eventPath(to.database, to.name) === eventPath(from.database, from.name);
    if (isSame) throw ER_EVENT_SAME_NAME();
    getDatabase(execution, to.database);
  }
  const schedule = statement.schedule && (yield* evaluateSchedule(execution, statement.schedule));
  const { database } = to ?? from;
  return yield* withEventNames(
    execution,
    to ? [from, to] : [from],
    function* (locks): Task<Outcome> {
      const old = locks.catalog.findEvent(from.database, from.name);
      if (old === undefined) throw ER_EVENT_DOES_NOT_EXIST({ name: from.name });
      if (to !== undefined && locks.catalog.findEvent(to.database, to.name) !== undefined) {
        throw ER_EVENT_ALREADY_EXISTS({ name: to.name });
      }
      let event = altered(execution, old, statement);
      compileEvent(execution, database, event);
      if (schedule !== undefined) event = rescheduled(execution, { ...event, schedule });
      yield* locks.change({ files: [...to ? [removing(from)] : [], writing(database, event)] });
      noteMissingDefiner(execution, event);
      return DONE;
    },
  );
}

/** Whoever alters an event becomes its definer. A body keeps the mode that it was written in. */
function altered(
  execution: Execution,
  old: EventDefinition,
  statement: AlterEvent,
): EventDefinition {
  const authorship = authorshipOf(execution, statement.definer);
  const { dialect, sqlMode } = statement.bodyText === undefined ? old : authorship;
  return {
    ...old,
    ...authorship,
    dialect,
    sqlMode,
    name: statement.newName?.name ?? old.name,
    body: statement.bodyText ?? old.body,
    status: statement.status ?? old.status,
    isPreserved: statement.isPreserved ?? old.isPreserved,
    comment: statement.comment ?? old.comment,
    originator: execution.variables.number("server_id"),
    createdAt: old.createdAt,
    alteredAt: currentSecond(execution),
  };
}

function rescheduled(execution: Execution, given: EventDefinition): EventDefinition {
  const event = { ...given, timeZone: execution.timeZone.name };
  if (!isOver(execution, event)) return event;
  if (!event.isPreserved) throw ER_EVENT_CANNOT_ALTER_IN_THE_PAST();
  return disabled(execution, event);
}

/** Does not read the event, and so also removes a damaged one. */
export function dropEvent(execution: Execution, statement: DropEvent): Task<Outcome> {
  const { database, name } = nameOf(execution, statement.name);
  return withEventNames(execution, [{ database, name }], function* (locks): Task<Outcome> {
    if (!locks.catalog.listEvents(database).includes(name.toLowerCase())) {
      if (!statement.ifExists) throw ER_EVENT_DOES_NOT_EXIST({ name });
      return excuse(execution, true, ER_SP_DOES_NOT_EXIST({ kind: "Event", name }));
    }
    yield* locks.change({ files: [removing({ database, name })] });
    return DONE;
  });
}
