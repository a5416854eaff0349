/** Binds the values that come from outside the rows: literals, placeholders and variables. */
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_UNKNOWN_SYSTEM_VARIABLE } from "../../errors/session.ts";
import { ER_COLLATION_CHARSET_MISMATCH } from "../../errors/text.ts";
import { ER_INVALID_CHARACTER_STRING } from "../../errors/values.ts";
import type { Execution } from "../../execution/execution.ts";
import { readSystemVariable } from "../../execution/system_variables.ts";
import type { ColumnReference, Literal, SystemVariable } from "../../sql/mod.ts";
import { converter, literalValue } from "../../values/conversion/mod.ts";
import { allowsVariable } from "../../values/dialect.ts";
import { quotientExact, remainderExact, rescale } from "../../values/exact.ts";
import {
  bytesOf,
  type CollationDefaults,
  defaultCollationOf,
  getCharset,
  getCollation,
} from "../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  Coercibility,
  type Exact,
  isNumeric,
  MAX_DECIMAL_SCALE,
  nullable,
  type SqlType,
  stringType,
  type TypedValue,
  type Value,
} from "../../values/types.ts";
import { setUserVariable, typeOfSystemVariable, userVariableType } from "../../variables/mod.ts";
import { type Bound, call, Changes, constant, isSameType, node } from "../plan/bound.ts";
import { asAnyDecimal, convert, retype } from "./operators/conversion.ts";
import { carriedDecimal } from "./operators/hidden_digits.ts";
import type { Planning } from "./planning.ts";
import type { Scope } from "./scope.ts";
import { yielding } from "./yielding.ts";

/** A literal's value, where `collation` is the connection's. */
export function readLiteral(
  literal: Literal,
  collation: string,
  clientCharset: string,
  defaults: CollationDefaults,
): TypedValue {
  const { type, text, introducer } = literal;
  if (introducer === undefined) {
    return literalValue(type, inCollation(text, type, collation), collation);
  }
  // An introducer says how to read the bytes that the client sent.
  // Those of a binary connection were read as UTF-8.
  const sent = getCharset(clientCharset === "binary" ? "utf8mb4" : clientCharset);
  const bytes = type === "string" ? sent.encode(text) : text;
  const charset = getCharset(introducer);
  const decoded = charset.decode(bytes);
  if (charset.maxBytes > 1 && !charset.isUnicode && !decoded.isWellFormed()) {
    const start = charset.byteLength(decoded.slice(0, charset.firstUnsupported(decoded)));
    const value = bytesOf(bytes.slice(start, start + 3)).toHex().toUpperCase();
    throw ER_INVALID_CHARACTER_STRING({ charset: charset.name, value });
  }
  return literalValue("string", decoded, defaultCollationOf(introducer, defaults));
}

/** On a binary connection a quoted string is its bytes. */
export function inCollation(text: string, type: Literal["type"], collation: string): string {
  const isBytes = collation === BINARY_COLLATION && type === "string";
  return isBytes ? getCharset("utf8mb4").encode(text) : text;
}

export function bindLiteral(scope: Scope, literal: Literal): Bound {
  const { liftedSlots } = scope.planning.inputs;
  if (liftedSlots !== undefined && scope.liftsLiterals && literal.slot >= 0) {
    liftedSlots.add(literal.slot);
    return bindInput(scope, literal.slot);
  }
  const charset = scope.origin.isStored ? "utf8mb4" : scope.settings.characterSetClient;
  const { value, type } = readLiteral(literal, scope.collation, charset, scope.settings);
  return constant(value, type);
}

const ROOMY_DIGITS = 18;
const ROOMY_TEXT = 1024;

/** A plan serves only literals that are no longer than the type that it was made for. */
function withRoom(type: SqlType): SqlType {
  if (type.kind === "string") return { ...type, length: Math.max(type.length, ROOMY_TEXT) };
  const name = type.kind === "integer" ? "bigint" : type.name;
  return { ...type, name, length: Math.max(type.length, ROOMY_DIGITS) };
}

export function bindInput({ planning }: Scope, index: number): Bound {
  const { types, liftedSlots } = planning.inputs;
  if (types[index] === undefined) throw ER_WRONG_ARGUMENTS({ name: "EXECUTE" });
  const type = liftedSlots === undefined ? types[index] : withRoom(types[index]);
  planning.inputTypes.set(index, type);
  // A placeholder may be NULL in another run of the same plan.
  return node({ op: "input", index }, liftedSlots === undefined ? nullable(type) : type);
}

export function bindProgramVariable(scope: Scope, name: ColumnReference): Bound | undefined {
  const variable = scope.origin.isStored ? undefined : scope.planning.inputs.variables?.find(name);
  if (variable === undefined) return undefined;
  const { slot, type } = variable;
  return node({ op: "variable", slot }, nullable(yielding(scope, type)), [], Changes.PER_STATEMENT);
}

export function bindSystemVariable(scope: Scope, variable: SystemVariable): Bound {
  if (!allowsVariable(scope.settings.sqlMode, variable.name)) {
    throw ER_UNKNOWN_SYSTEM_VARIABLE({ name: variable.name });
  }
  const type = typeOfSystemVariable(variable.name, variable.scope);
  const evaluate = (execution: Execution): Value =>
    readSystemVariable(execution, variable.name, variable.scope);
  const name = `@@${variable.scope}.${variable.name}`;
  return call({ name, evaluate, takesContext: true }, nullable(type), [], Changes.PER_STATEMENT);
}

function valueAs(current: TypedValue | undefined, type: SqlType, execution: Execution): Value {
  if (current === undefined || current.value === null) return null;
  const convertValue = isSameType(current.type, type) ? undefined : converter(current.type, type);
  return convertValue === undefined
    ? current.value
    : convertValue(current.value as never, execution);
}

const LONG_TEXT = 0xff_ffff;
const UNSET_VARIABLE = stringType(LONG_TEXT, BINARY_COLLATION, Coercibility.IGNORABLE);

function typeOfVariable(type: SqlType | undefined): SqlType {
  return type === undefined || type.kind === "null" ? UNSET_VARIABLE : userVariableType(type);
}

/**
 * Whether a trigger or function that has been bound so far names the variable, and so may set it
 * between rows. Other variables stay constant for the statement, and can be looked up in keys.
 */
function isKnownToPrograms({ environment, tables, requirements }: Planning, name: string): boolean {
  const triggers = tables.flatMap(({ table }) => table.definition.triggers);
  const functions = requirements.flatMap(({ database, table, privileges }) =>
    privileges.has("EXECUTE") ? environment.findStoredFunction(database, table) ?? [] : []
  );
  return [...triggers, ...functions].some(({ body }) => body.toLowerCase().includes(`@${name}`));
}

export function bindUserVariable(scope: Scope, written: string): Bound {
  const { planning } = scope;
  const name = written.toLowerCase();
  const typeIn = (execution: Execution): SqlType =>
    typeOfVariable(execution.userVariables.get(name)?.type);
  const [atStart, assigned] = [scope.environment.read(typeIn), planning.assignedTypes.get(name)];
  // A number keeps the type that it had when the statement began.
  const isAsAtStart = assigned === undefined || assigned === UNSET_VARIABLE ||
    (isNumeric(assigned) && isNumeric(atStart));
  const type = isAsAtStart ? atStart : assigned;
  const mayChange = planning.assignsUserVariables || isKnownToPrograms(planning, name);
  const read = (wanted: SqlType, readAs?: (type: SqlType) => Bound): Bound => {
    const evaluate = (execution: Execution): Value =>
      valueAs(execution.userVariables.get(name), wanted, execution);
    const details = { name: `@${name}`, evaluate, takesContext: true, readAs };
    return call(
      details,
      nullable(yielding(scope, wanted)),
      [],
      mayChange ? Changes.PER_CALL : Changes.PER_STATEMENT,
    );
  };
  if (mayChange) {
    return read(type, type.kind === "integer" || type.kind === "decimal" ? read : undefined);
  }
  return type.kind === "decimal" ? asAnyDecimal(read(type)) : read(type);
}

/** A decimal that was worked out to the last digit loses the zeros beyond those that it shows. */
function withoutPadding({ type, value }: TypedValue, shownScale: number): TypedValue {
  if (type.scale !== MAX_DECIMAL_SCALE || value === null) return { type, value };
  let [exact, scale] = [value as Exact, type.scale];
  for (; scale > shownScale && remainderExact(exact, 10) === 0; scale--) {
    exact = quotientExact(exact, 10);
  }
  return { type: { ...type, scale }, value: exact };
}

export function bindAssignment(scope: Scope, written: string, value: Bound): Bound {
  const name = written.toLowerCase();
  const full = carriedDecimal(value);
  const kept = typeOfVariable(full.type);
  const type = value.type.scale < full.type.scale ? typeOfVariable(value.type) : kept;
  scope.planning.assignedTypes.set(name, type);
  const evaluate = (execution: Execution, assigned: Value): Value => {
    const given = withoutPadding({ type: kept, value: assigned }, type.scale);
    setUserVariable(execution.userVariables, name, given);
    if (type === kept || assigned === null) return assigned;
    return rescale(assigned as Exact, kept.scale, type.scale);
  };
  const details = { name: ":=", evaluate, takesContext: true, takesNulls: true };
  const operand = kept.kind === "decimal" ? full : convert(full, kept);
  return call(details, nullable(type), [operand], Changes.PER_CALL);
}

export function bindCollate(scope: Scope, operand: Bound, name: string): Bound {
  const collation = getCollation(name);
  const isText = operand.type.coercibility < Coercibility.NUMERIC;
  const { charset } = getCollation(isText ? operand.type.collation : scope.collation);
  if (charset !== collation.charset) {
    throw ER_COLLATION_CHARSET_MISMATCH({ collation: name, charset: charset.name });
  }
  const length = operand.type.kind === "string" ? operand.type.length : LONG_TEXT;
  const type = stringType(length, collation.name, Coercibility.EXPLICIT);
  return retype(convert(operand, type), type);
}
