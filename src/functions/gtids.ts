/** Functions on sets of GTIDs, and those that wait for a replica. */
import type { Task } from "../base/task.ts";
import { ER_MALFORMED_GTID_SET_SPECIFICATION } from "../errors/binary_log.ts";
import { ER_WRONG_ARGUMENTS } from "../errors/general.ts";
import { GtidSet } from "../values/gtid_set.ts";
import { BIGINT, DOUBLE, nullable, stringType, type Value } from "../values/types.ts";
import { defineFunctions, type FunctionContext } from "./definition.ts";

const SET_TEXT = stringType(0xffff, "utf8mb4_0900_ai_ci");

function readSet(text: string | null): GtidSet {
  const set = text === null ? undefined : GtidSet.parse(text);
  if (set === undefined) throw ER_MALFORMED_GTID_SET_SPECIFICATION({ text: text ?? "NULL" });
  return set;
}

export const GTID_FUNCTIONS = defineFunctions({
  GTID_SUBSET: {
    parameters: [SET_TEXT, SET_TEXT],
    returns: BIGINT,
    evaluate: (part: string, whole: string): Value =>
      Number(readSet(part).isSubsetOf(readSet(whole))),
  },
  GTID_SUBTRACT: {
    parameters: [SET_TEXT, SET_TEXT],
    returns: SET_TEXT,
    evaluate: (left: string, right: string): Value =>
      String(readSet(left).subtract(readSet(right))),
  },
  WAIT_FOR_EXECUTED_GTID_SET: {
    parameters: [SET_TEXT, DOUBLE],
    arity: [1, 2],
    returns: BIGINT,
    takesContext: true,
    takesNulls: true,
    pauses: true,
    changesPer: "call",
    *evaluate(
      context: FunctionContext,
      text: string | null,
      seconds: number | null = 0,
    ): Task<Value> {
      const wanted = readSet(text);
      if (seconds === null || seconds < 0) {
        throw ER_WRONG_ARGUMENTS({ name: "WAIT_FOR_EXECUTED_GTID_SET." });
      }
      return (yield* context.waitForGtids(wanted, seconds || Infinity)) ? 0 : 1;
    },
  },
  SOURCE_POS_WAIT: {
    aliases: ["MASTER_POS_WAIT"],
    parameters: [SET_TEXT, DOUBLE, DOUBLE, SET_TEXT],
    arity: [2, 4],
    returns: nullable(BIGINT),
    takesContext: true,
    pauses: true,
    changesPer: "call",
    *evaluate(
      context: FunctionContext,
      file: string,
      offset: number,
      seconds = 0,
      channel = "",
    ): Task<Value> {
      if (seconds < 0) throw ER_WRONG_ARGUMENTS({ name: "SOURCE_POS_WAIT." });
      return channel === ""
        ? yield* context.waitForSource(file, offset, seconds || Infinity)
        : null;
    },
  },
});
