/** The condition of START REPLICA UNTIL. */
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ER_BAD_REPLICA_UNTIL_COND } from "../../errors/replica.ts";
import type { SourceOptionValue } from "../../sql/tree/replica.ts";
import { type Gtid, GtidSet } from "../../values/gtid_set.ts";
import { comparePositions, fileNumberOf, type Position } from "./position.ts";

export interface Until {
  /** As SHOW REPLICA STATUS names it. */
  readonly name: string;
  readonly position?: Position;
  /** Asked between groups. `next` is the GTID of the one to come, if it is known. */
  isReached(applied: Position, executed: GtidSet, next: Gtid | undefined): boolean;
}

export const FOR_EVER: Until = { name: "None", isReached: () => false };

export function untilOf(given: ReadonlyMap<string, SourceOptionValue>): Until {
  const name = [...given.keys()].sort().join();
  switch (name) {
    case "":
      return FOR_EVER;
    // One applier leaves no gaps.
    case "SQL_AFTER_MTS_GAPS":
      return { name, isReached: () => true };
    case "SOURCE_LOG_FILE,SOURCE_LOG_POS":
      return untilPosition({
        file: String(given.get("SOURCE_LOG_FILE")),
        offset: Number(given.get("SOURCE_LOG_POS")),
      });
    case "SQL_AFTER_GTIDS": {
      const set = gtidsIn(given.get(name));
      return { name, isReached: (_applied, executed) => set.isSubsetOf(executed) };
    }
    case "SQL_BEFORE_GTIDS": {
      const set = gtidsIn(given.get(name));
      return {
        name,
        isReached: (_applied, executed, next) =>
          next === undefined ? !set.intersect(executed).isEmpty : set.has(next),
      };
    }
    case "RELAY_LOG_FILE,RELAY_LOG_POS":
      throw ER_NOT_SUPPORTED_YET({ feature: "UNTIL RELAY_LOG_FILE" });
    default:
      throw ER_BAD_REPLICA_UNTIL_COND();
  }
}

function untilPosition(position: Position): Until {
  if (Number.isNaN(fileNumberOf(position.file))) throw ER_BAD_REPLICA_UNTIL_COND();
  return {
    name: "Source",
    position,
    isReached: (applied) => comparePositions(applied, position) >= 0,
  };
}

function gtidsIn(text: SourceOptionValue | undefined): GtidSet {
  const set = GtidSet.parse(String(text));
  if (set === undefined) throw ER_BAD_REPLICA_UNTIL_COND();
  return set;
}
