/**
 * Turns the members of a JSON array into the keys of a multi-valued index.
 *
 * Invariant: members that are equal as JSON get the same key, whatever the session's settings. So
 * the index finds every row that a search would, and the search itself rules out the rest.
 *
 * @module
 */
import * as errors from "../../errors/array_keys.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { ER_WARN_DATA_OUT_OF_RANGE } from "../../errors/values.ts";
import type { ValueContext } from "../../values/context.ts";
import { storeConverter } from "../../values/conversion/mod.ts";
import { ANY_MEMBERS, packMembers } from "../../values/encoding/member_list.ts";
import { asArray, isContainer, type JsonNode, JsonNumber } from "../../values/json/node.ts";
import { toScientific } from "../../values/json/number.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { UTC } from "../../values/temporal/mod.ts";
import { isNumeric, type Present, type SqlType, type Value } from "../../values/types.ts";
import { TEXT } from "./arguments.ts";

/** One spelling, without an exponent, for all the ways to write a number. */
function plainDigits({ text }: JsonNumber): string {
  const { sign, digits, point } = toScientific(text);
  if (sign === 0) return "0";
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  const fraction = point > 0 ? digits.slice(point) : "0".repeat(-point) + digits;
  return `${sign < 0 ? "-" : ""}${whole}${fraction === "" ? "" : `.${fraction}`}`;
}

type Scalar = string | boolean | JsonNumber;

interface Fitted {
  readonly key: Present;
  /** Why the key will not do, if it will not. */
  readonly fault: SqlError | undefined;
  /** Whether end spaces or further decimals were lost. */
  readonly isTrimmed: boolean;
}

export class ArrayKeys {
  private readonly store: ReturnType<typeof storeConverter>;

  constructor(private readonly type: SqlType, private readonly indexName: string) {
    this.store = storeConverter(TEXT, type, "");
  }

  /** The list that a row keeps. A member that does not fit fails the statement in any mode. */
  toStore(document: JsonNode, context: ValueContext): string {
    if (document instanceof Map) throw unsupported("OBJECT");
    if (typeof document === "boolean") throw unsupported("BOOLEAN");
    const name = this.indexName;
    const keys = asArray(document).map((member) => {
      if (member === null) throw errors.ER_INVALID_JSON_VALUE_FOR_FUNC_INDEX({ name });
      if (isContainer(member)) throw errors.ER_WRONG_MVI_VALUE({ name });
      const { key, fault, isTrimmed } = this.fit(member);
      if (fault !== undefined) throw this.complaint(fault, context);
      if (isTrimmed && this.type.kind !== "date") {
        context.note(
          errors.ER_WARN_DATA_TRUNCATED_FUNCTIONAL_INDEX({ name, row: context.rowNumber }),
        );
      }
      return key;
    });
    return packMembers(new Set(keys));
  }

  /** NULL if no row can have such a member. */
  ofMember(member: JsonNode): Value {
    if (member === null || isContainer(member)) return null;
    const { key, fault } = this.fit(member);
    return fault === undefined ? key : null;
  }

  /** A list that each array which overlaps the document has a member of. */
  ofOverlap(document: JsonNode): string {
    return packMembers(asArray(document).flatMap((member) => this.ofMember(member) ?? []));
  }

  /** Likewise for the arrays that contain it. They have all its members, so one is enough. */
  ofContent(document: JsonNode): string {
    const members = asArray(document);
    return members.length === 0 ? ANY_MEMBERS : this.ofOverlap([members[0]]);
  }

  private textOf(member: Scalar): string {
    if (member instanceof JsonNumber) return plainDigits(member);
    return String(typeof member === "boolean" && isNumeric(this.type) ? Number(member) : member);
  }

  private fit(member: Scalar): Fitted {
    let fault: SqlError | undefined;
    let isTrimmed = false;
    const key = this.store(this.textOf(member) as never, {
      sqlMode: SqlMode.NO_ZERO_DATE | SqlMode.NO_ZERO_IN_DATE,
      timeZone: UTC,
      now: 0,
      rowNumber: 1,
      strict: false,
      warn: (error: SqlError) => void (fault ??= error),
      note: (_error: SqlError, level?: string) => void (isTrimmed ||= level !== "Warning"),
    });
    return { key, fault, isTrimmed };
  }

  private complaint(fault: SqlError, { strict, rowNumber: row }: ValueContext): SqlError {
    const { type, indexName: name } = this;
    if (type.kind === "string" && strict) {
      return errors.ER_FUNCTIONAL_INDEX_DATA_IS_TOO_LONG({ name });
    }
    if (
      type.kind === "string" || (isNumeric(type) && fault.errno === ER_WARN_DATA_OUT_OF_RANGE.errno)
    ) {
      return errors.ER_WARN_DATA_OUT_OF_RANGE_FUNCTIONAL_INDEX({ name, row });
    }
    return isNumeric(type)
      ? errors.ER_INVALID_JSON_VALUE_FOR_FUNC_INDEX({ name })
      : errors.ER_WARN_DATA_TRUNCATED_FUNCTIONAL_INDEX({ name, row });
  }
}

function unsupported(jsonType: string): SqlError {
  return ER_NOT_SUPPORTED_YET({ feature: `CAST-ing JSON ${jsonType} type to array` });
}
