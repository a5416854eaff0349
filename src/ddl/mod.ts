/** The statements that define databases, tables and views. */
export { alterTable, rebuildTable } from "./alter/alter_table.ts";
export { authorshipOf } from "./authorship.ts";
export { createTable } from "./create_table.ts";
export { alterDatabase, createDatabase, dropDatabase } from "./databases.ts";
export { dropTable, truncateTable } from "./drop_table.ts";
export { lockForChange, type SchemaLocks, withSchemaLocks } from "./locking.ts";
export { renameTable } from "./rename_table.ts";
export { createView, dropView } from "./views.ts";
export { keepingSpellings } from "./spellings.ts";
