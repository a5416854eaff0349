/** The counters of the page cache, the log and the locks, under InnoDB's names. */
import { Count, type Counts, rowsExamined } from "../../metrics/counts.ts";
import type { Instance } from "../../session/session.ts";
import { PAGE_SIZE } from "../../storage/page.ts";

/** `counts` are those of all connections. */
export function storageStatus({ store }: Instance, counts: Counts): Record<string, number> {
  const { cache, cache: { traffic: pages }, logTraffic: log, locks: { waits } } = store;
  const dirty = cache.countDirtyFrames();
  const endedWaits = waits.started - waits.current;
  return {
    Innodb_buffer_pool_bytes_data: cache.usedFrames * PAGE_SIZE,
    Innodb_buffer_pool_bytes_dirty: dirty * PAGE_SIZE,
    Innodb_buffer_pool_pages_data: cache.usedFrames,
    Innodb_buffer_pool_pages_dirty: dirty,
    Innodb_buffer_pool_pages_flushed: pages.writes,
    Innodb_buffer_pool_pages_free: Math.max(cache.capacity - cache.usedFrames, 0),
    Innodb_buffer_pool_pages_total: cache.capacity,
    Innodb_buffer_pool_read_requests: pages.requests,
    Innodb_buffer_pool_reads: pages.reads,
    Innodb_data_read: pages.reads * PAGE_SIZE,
    Innodb_data_reads: pages.reads,
    Innodb_data_writes: pages.writes + log.writes,
    Innodb_data_written: pages.writes * PAGE_SIZE + log.bytes,
    Innodb_deadlocks: waits.deadlocks,
    // The log's buffer grows, so nobody ever waits for room in it.
    Innodb_log_waits: 0,
    Innodb_log_write_requests: log.changes,
    Innodb_log_writes: log.writes,
    Innodb_os_log_fsyncs: log.syncs,
    Innodb_os_log_written: log.bytes,
    Innodb_page_size: PAGE_SIZE,
    Innodb_pages_created: pages.creations,
    Innodb_pages_read: pages.reads,
    Innodb_pages_written: pages.writes,
    Innodb_row_lock_current_waits: waits.current,
    Innodb_row_lock_time: Math.floor(waits.time),
    Innodb_row_lock_time_avg: endedWaits && Math.floor(waits.time / endedWaits),
    Innodb_row_lock_time_max: Math.floor(waits.longest),
    Innodb_row_lock_waits: waits.started,
    Innodb_rows_deleted: counts[Count.DELETED],
    Innodb_rows_inserted: counts[Count.INSERTED],
    Innodb_rows_read: rowsExamined(counts),
    Innodb_rows_updated: counts[Count.UPDATED],
  };
}
