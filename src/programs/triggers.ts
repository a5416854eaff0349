/** CREATE TRIGGER and DROP TRIGGER. A trigger is part of its table's definition. */
import { SYSTEM_DATABASE } from "../access/mod.ts";
import { findTriggerTable } from "../authorization/definition_rules.ts";
import { getDatabase, qualify, sameName } from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import type { TriggerDefinition } from "../catalog/definitions.ts";
import type { Table } from "../catalog/table.ts";
import { noteMissingDefiner } from "../ddl/authorship.ts";
import { excuse } from "../ddl/databases.ts";
import { authorshipOf, lockForChange, type SchemaLocks } from "../ddl/mod.ts";
import {
  ER_NO_TRIGGERS_ON_SYSTEM_SCHEMA,
  ER_REFERENCED_TRG_DOES_NOT_EXIST,
  ER_TRG_ALREADY_EXISTS,
  ER_TRG_DOES_NOT_EXIST,
  ER_TRG_ON_VIEW_OR_TEMP_TABLE,
  ER_WARN_TRG_ALREADY_EXISTS,
} from "../errors/programs.ts";
import { ER_TRG_IN_WRONG_SCHEMA } from "../errors/schema.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { CreateTrigger, DropTrigger } from "../sql/mod.ts";
import { compileTrigger } from "./compile/mod.ts";
import { checkProgramName, lockProgramName } from "./definitions.ts";

const TIMINGS = { before: "BEFORE", after: "AFTER" } as const;
const EVENTS = { insert: "INSERT", update: "UPDATE", delete: "DELETE" } as const;

function triggersExcept(table: Table, name: string): TriggerDefinition[] {
  return table.definition.triggers.filter((trigger) => !sameName(trigger.name, name));
}

function saveTriggers(
  execution: Execution,
  table: Table,
  triggers: readonly TriggerDefinition[],
): Task {
  return execution.instance.catalog.reviseDefinition(table, { ...table.definition, triggers });
}

function positionAmong(
  others: readonly TriggerDefinition[],
  { timing, event }: TriggerDefinition,
  order: CreateTrigger["order"],
): number {
  if (order === undefined) return others.length;
  const position = others.findIndex((other) =>
    sameName(other.name, order.trigger) && other.timing === timing && other.event === event
  );
  if (position < 0) throw ER_REFERENCED_TRG_DOES_NOT_EXIST({ name: order.trigger });
  return order.side === "follows" ? position + 1 : position;
}

export function createTrigger(
  execution: Execution,
  statement: CreateTrigger,
): Task<Outcome> {
  const { database, name } = qualify(execution, statement.name);
  const subject = { database: statement.table.database ?? database, name: statement.table.name };
  checkProgramName(name);
  if (subject.database !== database) throw ER_TRG_IN_WRONG_SCHEMA();
  if (database === SYSTEM_DATABASE) throw ER_NO_TRIGGERS_ON_SYSTEM_SCHEMA();
  getDatabase(execution, database);
  if (execution.temporaryTables.find(database, subject.name) !== undefined) {
    throw ER_TRG_ON_VIEW_OR_TEMP_TABLE({ table: subject.name });
  }
  const trigger: TriggerDefinition = {
    name,
    timing: TIMINGS[statement.timing],
    event: EVENTS[statement.event],
    body: statement.bodyText,
    ...authorshipOf(execution, statement.definer),
  };
  return lockForChange(
    execution,
    subject,
    function* (table: Table, locks: SchemaLocks): Task<Outcome> {
      compileTrigger(execution, table, trigger);
      yield* lockProgramName(locks, "TRIGGER", database, name);
      const holder = findTriggerTable(execution, database, name);
      if (holder !== undefined && !(statement.orReplace && holder === table.name)) {
        if (!statement.ifNotExists) throw ER_TRG_ALREADY_EXISTS();
        execution.note(ER_WARN_TRG_ALREADY_EXISTS({ name, database, table: holder }));
        return DONE;
      }
      const others = triggersExcept(table, name);
      const position = positionAmong(others, trigger, statement.order);
      yield* saveTriggers(execution, table, others.toSpliced(position, 0, trigger));
      noteMissingDefiner(execution, trigger);
      return DONE;
    },
  );
}

export function dropTrigger(
  execution: Execution,
  statement: DropTrigger,
): Outcome | Task<Outcome> {
  const { database, name } = qualify(execution, statement.name);
  const reportMissing = (): Outcome =>
    excuse(execution, statement.ifExists, ER_TRG_DOES_NOT_EXIST());
  const holder = findTriggerTable(execution, database, name);
  if (holder === undefined) return reportMissing();
  return lockForChange(
    execution,
    { database, name: holder },
    function* (table: Table): Task<Outcome> {
      const others = triggersExcept(table, name);
      if (others.length === table.definition.triggers.length) return reportMissing();
      yield* saveTriggers(execution, table, others);
      return DONE;
    },
  );
}
