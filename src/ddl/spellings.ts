/** Keeps how a new database, table or view was spelled, for `lower_case_table_names` = 2. */
import type { Task } from "../base/task.ts";
import type { Execution } from "../execution/execution.ts";
import type { Outcome } from "../execution/results.ts";
import type {
  AlterTable,
  CreateDatabase,
  CreateTable,
  CreateView,
  ObjectName,
  RenameTable,
} from "../sql/mod.ts";

type Naming = CreateDatabase | CreateTable | CreateView | RenameTable | AlterTable;

/** That of a database has an empty `name`. */
function namesGivenBy(statement: Naming): ObjectName[] {
  switch (statement.kind) {
    case "createDatabase":
      return [{ database: statement.name, name: "", spelling: statement.spelling }];
    case "createTable":
      return statement.temporary ? [] : [statement.table];
    case "createView":
      return statement.mode === "alter" ? [] : [statement.view];
    case "renameTable":
      return statement.renames.map(({ to }) => to);
    case "alterTable":
      return statement.actions.flatMap((action) => action.kind === "renameTo" ? action.table : []);
  }
}

/** The spelling follows the change: a crash between the two leaves a name in small letters. */
export function keepingSpellings<Kind extends Naming>(
  run: (execution: Execution, statement: Kind) => Task<Outcome>,
): typeof run {
  return function* (execution: Execution, statement: Kind): Task<Outcome> {
    const { catalog } = execution.instance;
    if (!catalog.nameCase.keepsSpellings) return yield* run(execution, statement);
    const names = namesGivenBy(statement)
      .map((name) => ({ ...name, database: execution.databaseOf(name) }));
    const exists = ({ database, name }: typeof names[number]): boolean =>
      name === ""
        ? catalog.findDatabase(database) !== undefined
        : catalog.hasTable(database, name) || catalog.hasView(database, name);
    const isLeftAlone = "ifNotExists" in statement && statement.ifNotExists && names.some(exists);
    const outcome = yield* run(execution, statement);
    for (const { database, name, spelling } of isLeftAlone ? [] : names.filter(exists)) {
      if (spelling !== undefined) yield* catalog.keepSpelling(database, name, spelling);
    }
    return outcome;
  };
}
