/** Which names an object may have, and where objects may be defined. */
import type { DatabaseDefinition } from "../catalog/definitions.ts";
import { isValidName, MAX_NAME_LENGTH, type QualifiedName } from "../catalog/file_names.ts";
import { ER_DBACCESS_DENIED_ERROR } from "../errors/access.ts";
import {
  ER_TOO_LONG_IDENT,
  ER_WRONG_COLUMN_NAME,
  ER_WRONG_DB_NAME,
  ER_WRONG_TABLE_NAME,
} from "../errors/schema.ts";
import { ER_WRONG_NAME_FOR_INDEX } from "../errors/schema_keys.ts";
import { ER_BAD_DB_ERROR } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import type { ObjectName } from "../sql/mod.ts";

export { MAX_NAME_LENGTH, type QualifiedName };

const WRONG_NAME = {
  database: ER_WRONG_DB_NAME,
  table: ER_WRONG_TABLE_NAME,
  column: ER_WRONG_COLUMN_NAME,
  index: ER_WRONG_NAME_FOR_INDEX,
};

export function checkNameLength(name: string): void {
  if (name.length > MAX_NAME_LENGTH) throw ER_TOO_LONG_IDENT({ name });
}

export function checkName(kind: keyof typeof WRONG_NAME, name: string): void {
  checkNameLength(name);
  if (!isValidName(name)) throw WRONG_NAME[kind]({ name });
}

/** For columns, keys and constraints, whose names ignore case. */
export function sameName(left: string | undefined, right: string): boolean {
  return left?.toLowerCase() === right.toLowerCase();
}

export function isSameObject(left: QualifiedName, right: QualifiedName): boolean {
  return left.name === right.name && left.database === right.database;
}

export function refuseInformationSchema(execution: Execution, database: string): void {
  if (!sameName(database, "information_schema")) return;
  throw ER_DBACCESS_DENIED_ERROR({ ...execution.rights.account, database: "information_schema" });
}

/** The full name of something that is about to be created, changed or dropped. */
export function qualify(execution: Execution, name: ObjectName): QualifiedName {
  const database = execution.databaseOf(name);
  refuseInformationSchema(execution, database);
  return { database, name: name.name };
}

export function getDatabase(execution: Execution, database: string): DatabaseDefinition {
  const definition = execution.instance.catalog.findDatabase(database);
  if (definition === undefined) throw ER_BAD_DB_ERROR({ database });
  return definition;
}
