/**
 * A statement on a table is logged as it was written if MySQL would make the same of it. To learn
 * that, it is planned again in MySQL's dialect. Any other is logged by its outcome.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import { isGrantTable } from "../../../access/grant_table_definitions.ts";
import { type QualifiedName, qualify } from "../../../authorization/object_names.ts";
import { isTemporary } from "../../../authorization/requirements.ts";
import type { Task } from "../../../base/task.ts";
import type { TableDefinition } from "../../../catalog/definitions.ts";
import { decodeDefinition } from "../../../catalog/stored_json.ts";
import { ROW_TREE, TableShape } from "../../../catalog/table_shape.ts";
import { planAlteration } from "../../../ddl/alter/alter_table.ts";
import type { Alteration } from "../../../ddl/alter/alteration.ts";
import { hasPrefix, NO_BOUND } from "../../../ddl/bulk/scan.ts";
import { defineTable } from "../../../ddl/create_table.ts";
import type { Execution } from "../../../execution/execution.ts";
import { words } from "../../../introspection/show/table_sql.ts";
import {
  type AlterTable,
  type CreateTable,
  type DropTable,
  type ObjectName,
  quoteIdentifier,
  type RenameTable,
} from "../../../sql/mod.ts";
import { quoteQualified } from "../../../sql/printer/quoting.ts";
import { FileBuilder, type FileChange } from "../../../transaction/mod.ts";
import { hasOwnTraits, namesMoment, PortableTable } from "./portable_table.ts";
import { triggerSql } from "./programs.ts";
import {
  isMySqlSyntax,
  type Part,
  quietlyIn,
  type Script,
  succeeds,
  type Written,
} from "./script.ts";
import { differenceOf } from "./table_difference.ts";

const ENGINES_OF_MYSQL = /^(InnoDB|MyISAM|MEMORY|BLACKHOLE)$/;

/** In the current database it stays unqualified, for a replica that knows that by another name. */
function nameSql(execution: Execution, written: ObjectName): string {
  const name = written.spelling ?? written.name;
  const database = execution.databaseOf(written);
  return database === execution.database ? quoteIdentifier(name) : quoteQualified(database, name);
}

function newFileIn(changes: readonly FileChange[]): FileBuilder | undefined {
  const builder = changes.find((change) => change.kind === "install")?.builder;
  return builder instanceof FileBuilder ? builder : undefined;
}

function definitionIn({ definition }: FileBuilder): TableDefinition {
  return decodeDefinition(definition, "");
}

function hasRows(file: FileBuilder): boolean {
  const rows = file.cursor(ROW_TREE);
  try {
    return hasPrefix(rows, NO_BOUND);
  } finally {
    rows.close();
  }
}

/** Creates the table as the new file has it, rows and all. */
function contentOf(execution: Execution, table: QualifiedName, file: FileBuilder): Part[] {
  const definition = definitionIn(file);
  const shape = new TableShape(definition, table.database);
  const { foreignKeys, discardsRows } = definition;
  // A second transaction would need a GTID that the connection has not given.
  const startsTransaction = execution.provenance.owned !== undefined && hasRows(file) &&
    foreignKeys.length === 0 && !discardsRows;
  return [
    new PortableTable(execution, table, definition).creating(
      file.nextAutoIncrement,
      startsTransaction,
    ),
    { ...table, shape, open: () => file.cursor(ROW_TREE) },
    ...definition.triggers.map((trigger) => triggerSql(execution, table, trigger)),
  ];
}

/** A replica knows nothing of the settings that give a table an engine or a key. */
function followsSettings({ variables }: Execution): boolean {
  return variables.get("sql_generate_invisible_primary_key") === 1 ||
    variables.text("default_storage_engine").toLowerCase() !== "innodb";
}

function isPortable(definition: TableDefinition): boolean {
  return !hasOwnTraits(definition) && ENGINES_OF_MYSQL.test(definition.engine);
}

export function createTableScript(execution: Execution, statement: CreateTable & Written): Script {
  return function* (changes): Task<Part[]> {
    const file = changes && newFileIn(changes);
    if (file === undefined) return [];
    const { like, query, text, table: written } = statement;
    const table = qualify(execution, written);
    const exists = execution.instance.catalog.hasTable(table.database, table.name);
    if (exists && isGrantTable(table.database, table.name)) {
      return [{ sql: `TRUNCATE TABLE ${nameSql(execution, written)}`, sqlMode: 0 }];
    }
    const definition = definitionIn(file);
    const isAsWritten = query === undefined && !hasRows(file) &&
      !(like && isTemporary(execution, like)) &&
      isPortable(definition) && !followsSettings(execution) && isMySqlSyntax(execution, text) &&
      (yield* succeeds(defineTable(quietlyIn(execution, "mysql-8.4"), statement, table)));
    if (isAsWritten) return [{ sql: text, needsZone: namesMoment(definition) }];
    const content = contentOf(execution, { ...table, name: written.spelling ?? table.name }, file);
    return exists
      ? [new PortableTable(execution, table, definition).dropping(), ...content]
      : content;
  };
}

/** Without a primary key, rows lie in the order of their writes here, and of their commits there. */
function numbersUnorderedRows({ draft, table: { definition } }: Alteration): boolean {
  return !definition.indexes.some(({ kind }) => kind === "primary") &&
    draft.columns.some(({ source, definition: { autoIncrement } }) =>
      autoIncrement && (source === undefined || !definition.columns[source].autoIncrement)
    );
}

/** Whether a replica could not arrive at the same rows by itself. */
function mayMakeOtherRows({ provenance }: Execution, alteration: Alteration): boolean {
  const { draft, statement } = alteration;
  // What another server logged as one statement stays one: more would need GTIDs that it lacks.
  if (provenance.origin !== undefined) return false;
  return statement.ignore || (provenance.owned === undefined && numbersUnorderedRows(alteration)) ||
    draft.columns.some(({ source, definition }) =>
      source === undefined && definition.default?.kind === "expression"
    );
}

/** Whether a column gets values that depend on the time zone. */
function convertsMoments({ draft, table }: Alteration): boolean {
  return draft.columns.some(({ source, definition: { type, default: given } }) => {
    const isMoment = type.name === "timestamp";
    if (source === undefined) return given?.kind === "now" && !isMoment;
    return isMoment !== (table.columns[source].type.name === "timestamp");
  });
}

export function alterTableScript(execution: Execution, statement: AlterTable & Written): Script {
  return function* (changes): Task<Part[]> {
    if (changes === undefined) return [];
    // There is no other way to say it.
    if (statement.actions[0]?.kind === "alterPartitions") {
      return [{ sql: statement.text, needsZone: /UNIX_TIMESTAMP/i.test(statement.text) }];
    }
    const name = qualify(execution, statement.table);
    const newName = statement.actions.findLast((action) => action.kind === "renameTo")?.table;
    const target = newName === undefined ? name : qualify(execution, newName);
    if (newName !== undefined && statement.actions.every(({ kind }) => kind === "renameTo")) {
      return renaming(execution, [{ from: name, to: newName }]);
    }
    const table = execution.instance.catalog.findTable(name.database, name.name);
    assertExists(table, "A table stays while it is altered");
    const plan = (dialect?: "mysql-8.4"): Task<Alteration> =>
      planAlteration(quietlyIn(execution, dialect), statement, table, target);
    const alteration = yield* plan();
    const { definition } = alteration.shape;
    const before = new PortableTable(execution, name, table.definition);
    const file = newFileIn(changes);
    if (file !== undefined && mayMakeOtherRows(execution, alteration)) {
      return [before.dropping(), ...contentOf(execution, target, file)];
    }
    const isAsWritten = isPortable(definition) && isMySqlSyntax(execution, statement.text) &&
      (yield* succeeds(plan("mysql-8.4")));
    const parts = isAsWritten
      ? [{ sql: statement.text }]
      : differenceOf(alteration, before, new PortableTable(execution, target, definition));
    const needsZone = namesMoment(definition) || convertsMoments(alteration);
    return parts.map((part) => ({ ...part, needsZone }));
  };
}

export function dropTableScript(execution: Execution, { tables, ifExists }: DropTable): Script {
  const stored = tables.filter((table) =>
    !isTemporary(execution, table) && !isGrantTable(execution.databaseOf(table), table.name)
  );
  const names = stored.map((table) => nameSql(execution, table)).join(", ");
  const sql = words("DROP TABLE", ifExists && "IF EXISTS", names);
  return () => stored.length === 0 ? [] : [{ sql, sqlMode: 0 }];
}

function renaming(execution: Execution, renames: RenameTable["renames"]): Part[] {
  const moves = renames.map(({ from, to }) =>
    `${nameSql(execution, from)} TO ${nameSql(execution, to)}`
  );
  return moves.length === 0 ? [] : [{ sql: `RENAME TABLE ${moves.join(", ")}`, sqlMode: 0 }];
}

export function renameTableScript(execution: Execution, { renames }: RenameTable): Script {
  const temporary = new Set<string>();
  const stored = renames.filter(({ from, to }) => {
    const isStored = !temporary.delete(nameSql(execution, from)) && !isTemporary(execution, from);
    if (!isStored) temporary.add(nameSql(execution, to));
    return isStored;
  });
  return (changes) => changes === undefined ? [] : renaming(execution, stored);
}
