/** `@name`: a user variable holds an integer, a decimal, a double or a string. */
import { ceilingOf } from "../base/budget.ts";
import { noteAllocation } from "../base/heap.ts";
import { ER_OUT_OF_SORTMEMORY } from "../errors/queries.ts";
import { formatter } from "../values/conversion/mod.ts";
import {
  BIGINT,
  Coercibility,
  decimalType,
  DOUBLE,
  isInteger,
  isTemporal,
  MAX_DECIMAL_PRECISION,
  nullable,
  type SqlType,
  stringType,
  type TypedValue,
  UNSIGNED_BIGINT,
} from "../values/types.ts";
import type { Settings } from "./settings.ts";

const SIGNED_TYPE = nullable(BIGINT);
const UNSIGNED_TYPE = nullable(UNSIGNED_BIGINT);
const DOUBLE_TYPE = nullable(DOUBLE);
/** By scale or by collation. */
const sharedTypes = new Map<number | string, SqlType>();

/** The type that a variable has once it is given a value of `type`. Equal ones are identical. */
export function userVariableType(type: SqlType): SqlType {
  if (isInteger(type)) return type.unsigned || type.kind === "bit" ? UNSIGNED_TYPE : SIGNED_TYPE;
  if (type.kind === "double") return DOUBLE_TYPE;
  const collation = isTemporal(type) ? "latin1_swedish_ci" : type.collation;
  const key = type.kind === "decimal" ? type.scale : collation;
  let shared = sharedTypes.get(key);
  if (shared === undefined) {
    shared = nullable(
      typeof key === "number"
        ? decimalType(MAX_DECIMAL_PRECISION, key)
        : stringType(Infinity, key, Coercibility.COLUMN),
    );
    sharedTypes.set(key, shared);
  }
  return shared;
}

export function setUserVariable(
  variables: UserVariables,
  name: string,
  given: TypedValue,
): void {
  const type = userVariableType(given.type);
  const becomesText = type.kind === "string" && given.value !== null;
  const value = becomesText ? formatter(given.type)(given.value as never) : given.value;
  variables.set(name.toLowerCase(), { type, value });
}

const BYTES_PER_VARIABLE = 128;

function sizeOfVariable(name: string, { value }: TypedValue): number {
  return BYTES_PER_VARIABLE + name.length + (typeof value === "string" ? value.length : 0);
}

/** A connection's, by their names in lower case. Together they have the ceiling of a statement. */
export class UserVariables {
  private readonly values = new Map<string, TypedValue>();
  private size = 0;

  constructor(private readonly settings: Settings) {}

  get(name: string): TypedValue | undefined {
    return this.values.get(name);
  }

  set(name: string, given: TypedValue): void {
    const before = this.values.get(name);
    const growth = sizeOfVariable(name, given) - (before ? sizeOfVariable(name, before) : 0);
    if (growth > 0) {
      if (this.size + growth > ceilingOf(this.settings.workingMemory)) throw ER_OUT_OF_SORTMEMORY();
      noteAllocation(growth);
    }
    this.size += growth;
    this.values.set(name, given);
  }
}
