/** CREATE, ALTER and DROP of procedures and functions. */
import { getDatabase, qualify } from "../authorization/object_names.ts";
import { ROUTINE_KINDS } from "../authorization/requirements.ts";
import type { Task } from "../base/task.ts";
import type { RoutineDefinition, RoutineParameter } from "../catalog/definitions.ts";
import { noteMissingDefiner } from "../ddl/authorship.ts";
import { excuse } from "../ddl/databases.ts";
import { authorshipOf, type SchemaLocks, withSchemaLocks } from "../ddl/mod.ts";
import { ER_NATIVE_FCT_NAME_COLLISION, ER_SP_ALREADY_EXISTS } from "../errors/programs.ts";
import { ER_SP_DOES_NOT_EXIST } from "../errors/queries.ts";
import type { SqlError } from "../errors/sql_error.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type {
  AlterRoutine,
  CreateRoutine,
  DropRoutine,
  RoutineCharacteristics,
} from "../sql/mod.ts";
import { compileRoutine, typeResolver } from "./compile/mod.ts";
import { checkProgramName, lockProgramName } from "./definitions.ts";
import { grantToCreator, revokeFromAll } from "./routine_grants.ts";

type Characteristics = Pick<
  RoutineDefinition,
  "deterministic" | "dataAccess" | "security" | "comment"
>;

const DEFAULTS: Characteristics = {
  deterministic: false,
  dataAccess: "CONTAINS SQL",
  security: "DEFINER",
  comment: "",
};
const SECURITIES = { definer: "DEFINER", invoker: "INVOKER" } as const;
const MODES = { in: "IN", out: "OUT", inout: "INOUT" } as const;

function withCharacteristics(
  base: Characteristics,
  written: RoutineCharacteristics,
): Characteristics {
  return {
    deterministic: written.deterministic ?? base.deterministic,
    dataAccess: written.dataAccess ?? base.dataAccess,
    security: written.security === undefined ? base.security : SECURITIES[written.security],
    comment: written.comment ?? base.comment,
  };
}

function describeRoutine(
  execution: Execution,
  database: string,
  statement: CreateRoutine,
): RoutineDefinition {
  const resolveType = typeResolver(execution, database, execution.sqlMode);
  const authorship = authorshipOf(execution, statement.definer);
  const { name } = statement.name;
  return {
    kind: ROUTINE_KINDS[statement.type],
    name,
    parameters: statement.parameters.map(({ name, mode, type }): RoutineParameter => ({
      name,
      mode: MODES[mode],
      type: resolveType(name, type),
    })),
    parameterText: statement.parametersText,
    returns: statement.returns && resolveType(name, statement.returns),
    body: statement.bodyText,
    ...withCharacteristics(DEFAULTS, statement.characteristics),
    ...authorship,
    alteredAt: authorship.createdAt,
  };
}

/** Runs `change` on the routine as it is once its name is locked. */
function changeRoutine<Result>(
  execution: Execution,
  statement: CreateRoutine | AlterRoutine | DropRoutine,
  change: (existing: RoutineDefinition | undefined) => Task<Result>,
): Task<Result> {
  const { database, name } = qualify(execution, statement.name);
  const kind = ROUTINE_KINDS[statement.type];
  checkProgramName(name);
  return withSchemaLocks(execution, function* (locks: SchemaLocks): Task<Result> {
    yield* lockProgramName(locks, kind, database, name);
    const existing = locks.catalog.findRoutine(database, kind, name);
    const keepsIt = statement.kind === "createRoutine" && !statement.orReplace;
    if (existing !== undefined && !keepsIt) yield* locks.lockObject(kind, { database, name });
    return yield* change(existing);
  });
}

export function* createRoutine(execution: Execution, statement: CreateRoutine): Task<Outcome> {
  const { instance } = execution;
  const { database, name } = qualify(execution, statement.name);
  const routine = describeRoutine(execution, database, statement);
  const { kind } = routine;
  compileRoutine(execution, database, routine);
  getDatabase(execution, database);
  const isSaved = yield* changeRoutine(execution, statement, function* (existing): Task<boolean> {
    if (existing !== undefined && !statement.orReplace) return false;
    yield* instance.catalog.saveRoutine(database, routine);
    return true;
  });
  if (!isSaved) {
    return excuse(execution, statement.ifNotExists, ER_SP_ALREADY_EXISTS({ kind, name }));
  }

  yield* grantToCreator(execution, database, routine);
  noteMissingDefiner(execution, routine);
  if (kind === "FUNCTION" && instance.functions.find(name.toUpperCase()) !== undefined) {
    execution.note(ER_NATIVE_FCT_NAME_COLLISION({ name }));
  }
  return DONE;
}

function noSuchRoutine(database: string, { type, name }: AlterRoutine | DropRoutine): SqlError {
  return ER_SP_DOES_NOT_EXIST({ kind: ROUTINE_KINDS[type], name: `${database}.${name.name}` });
}

export function alterRoutine(
  execution: Execution,
  statement: AlterRoutine,
): Task<Outcome> {
  const database = execution.databaseOf(statement.name);
  return changeRoutine(execution, statement, function* (routine): Task<Outcome> {
    if (routine === undefined) throw noSuchRoutine(database, statement);
    yield* execution.instance.catalog.saveRoutine(database, {
      ...routine,
      ...withCharacteristics(routine, statement.characteristics),
      alteredAt: Math.floor(execution.startedAt / 1000),
    });
    return DONE;
  });
}

export function* dropRoutine(execution: Execution, statement: DropRoutine): Task<Outcome> {
  const database = execution.databaseOf(statement.name);
  const dropped = yield* changeRoutine(
    execution,
    statement,
    function* (routine): Task<typeof routine> {
      if (routine !== undefined) {
        yield* execution.instance.catalog.dropRoutine(
          database,
          routine.kind,
          routine.name,
        );
      }
      return routine;
    },
  );
  if (dropped === undefined) {
    return excuse(execution, statement.ifExists, noSuchRoutine(database, statement));
  }
  yield* revokeFromAll(execution, database, dropped);
  return DONE;
}
