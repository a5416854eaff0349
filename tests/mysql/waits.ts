/** Asks MySQL who waits for whom. */
import type { AreWaiting } from "../concurrency/player.ts";

// A lock's own thread may be that of whoever made it explicit, but its table's lock is the holder's.
const ROW_WAITS = `SELECT DISTINCT waiter.PROCESSLIST_ID, holder.PROCESSLIST_ID
  FROM performance_schema.data_lock_waits
  STRAIGHT_JOIN performance_schema.data_locks
    ON ENGINE_TRANSACTION_ID = BLOCKING_ENGINE_TRANSACTION_ID AND LOCK_TYPE = 'TABLE'
  STRAIGHT_JOIN performance_schema.threads waiter ON waiter.THREAD_ID = REQUESTING_THREAD_ID
  STRAIGHT_JOIN performance_schema.threads holder ON holder.THREAD_ID = data_locks.THREAD_ID`;

/** InnoDB follows only one of the holders that a request waits for, so a cycle may last. */
const LASTING_CYCLE_MILLISECONDS = 200;

export function rowWaitsIn(connection): AreWaiting {
  return async (ids, milliseconds) => {
    let [waits] = await connection.execute({ sql: ROW_WAITS, rowsAsArray: true });
    if (!ids.every((id) => waits.some(([waiter]) => waiter === id))) return false;
    // What remains is a cycle, which InnoDB is most likely about to break.
    for (const _ of ids) {
      waits = waits.filter(([, holder]) => waits.some(([waiter]) => waiter === holder));
    }
    return waits.length === 0 || milliseconds > LASTING_CYCLE_MILLISECONDS;
  };
}

/** For a row or for a table. */
export async function isListedAsWaiting(connection, id: number): Promise<boolean> {
  const [threads] = await connection.query(
    `SELECT 1 FROM performance_schema.threads WHERE PROCESSLIST_ID = ? AND (
      PROCESSLIST_STATE LIKE 'Waiting for % lock' OR
      THREAD_ID IN (SELECT REQUESTING_THREAD_ID FROM performance_schema.data_lock_waits))`,
    [id],
  );
  return threads.length > 0;
}
