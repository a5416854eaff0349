/** The views over the digests. */
import { Count, rowsExamined } from "../../metrics/counts.ts";
import type { DigestSummary } from "../../metrics/digests.ts";
import { DOUBLE, nullable } from "../../values/types.ts";
import type { Column, Columns, Listing, Listings, Scan } from "../information_schema/listing.ts";
import { NAME, varchar } from "../information_schema/types.ts";
import {
  averageOf,
  figure,
  moment,
  type Reader,
  UNMEASURED,
} from "../performance_schema/columns.ts";
import { DIGEST, digestsOf } from "../performance_schema/digests.ts";
import { ranked, type Style } from "./style.ts";

type Figure = Reader<DigestSummary>;

const count = (at: Count): Figure => ({ counts }) => counts[at];
const runs: Figure = ({ statements }) => statements;
const time: Figure = ({ duration }) => duration;
const examined: Figure = ({ counts }) => rowsExamined(counts);
const percentage = (part: Figure, whole = runs): Figure => (digest) =>
  100 * part(digest) / (whole(digest) || 1);

function perRun(read: Figure): Column<DigestSummary> {
  return figure((digest) => Math.round(read(digest) / digest.statements));
}

function rounded(read: Figure, places = 0): Column<DigestSummary> {
  return [DOUBLE, (digest) => Number(read(digest).toFixed(places))];
}

/** Every column that one of the views has. */
function columnsIn({ latency, statement }: Style): Columns<DigestSummary> {
  const [errors, warnings, unindexed] = [Count.ERRORS, Count.WARNINGS, Count.NO_INDEX_USED].map(
    count,
  );
  const [temporary, onDisk] = [Count.TEMPORARY_TABLES, Count.TEMPORARY_TABLES_ON_DISK].map(count);
  return {
    query: statement(({ text }) => text),
    db: [nullable(NAME), ({ database }) => database],
    full_scan: [varchar(1), (digest) => unindexed(digest) > 0 ? "*" : ""],
    exec_count: figure(runs),
    err_count: figure(errors),
    errors: figure(errors),
    error_pct: rounded(percentage(errors), 4),
    warn_count: figure(warnings),
    warnings: figure(warnings),
    warning_pct: rounded(percentage(warnings), 4),
    total_latency: latency(time),
    max_latency: latency(({ longest }) => longest),
    avg_latency: latency(averageOf),
    lock_latency: latency(count(Count.LOCK_MILLISECONDS)),
    cpu_latency: UNMEASURED,
    no_index_used_count: figure(unindexed),
    no_good_index_used_count: figure(() => 0),
    no_index_used_pct: rounded(percentage(unindexed)),
    rows_sent: figure(count(Count.ROWS_SENT)),
    rows_sent_avg: perRun(count(Count.ROWS_SENT)),
    rows_examined: figure(examined),
    rows_examined_avg: perRun(examined),
    rows_affected: figure(count(Count.ROWS_AFFECTED)),
    rows_affected_avg: perRun(count(Count.ROWS_AFFECTED)),
    tmp_tables: figure(temporary),
    memory_tmp_tables: figure(temporary),
    tmp_disk_tables: figure(onDisk),
    disk_tmp_tables: figure(onDisk),
    avg_tmp_tables_per_query: perRun(temporary),
    tmp_tables_to_disk_pct: rounded(percentage(onDisk, temporary)),
    rows_sorted: figure(count(Count.SORTED_ROWS)),
    avg_rows_sorted: perRun(count(Count.SORTED_ROWS)),
    sort_merge_passes: figure(count(Count.SORTS_ON_DISK)),
    avg_sort_merges: perRun(count(Count.SORTS_ON_DISK)),
    sorts_using_scans: figure(count(Count.SORTS)),
    sort_using_range: figure(() => 0),
    max_controlled_memory: UNMEASURED,
    max_total_memory: UNMEASURED,
    digest: DIGEST,
    first_seen: moment(({ firstSeen }) => firstSeen),
    last_seen: moment(({ lastSeen }) => lastSeen),
  };
}

/** Those for which one of the keys is not 0, in the order of the keys. */
function having(...keys: Figure[]): (scan: Scan) => DigestSummary[] {
  return (scan) =>
    ranked(digestsOf(scan).filter((digest) => keys.some((key) => key(digest) > 0)), ...keys, time);
}

function slowestTwentieth(scan: Scan): DigestSummary[] {
  const digests = ranked(digestsOf(scan), averageOf);
  return digests.slice(0, Math.ceil(digests.length / 20));
}

export function statementViews(style: Style): Listings {
  const all = columnsIn(style);
  const view = (
    entries: (scan: Scan) => DigestSummary[],
    names: string,
  ): Listing<DigestSummary> => ({
    entries,
    columns: Object.fromEntries(`query db ${names}`.split(/\s+/).map((name) => [name, all[name]])),
  });
  const timeIf = (at: Count): Figure => (digest) => digest.counts[at] && digest.duration;
  return {
    statement_analysis: view(
      (scan) => ranked(digestsOf(scan), time),
      `full_scan exec_count err_count warn_count total_latency max_latency avg_latency lock_latency
      cpu_latency rows_sent rows_sent_avg rows_examined rows_examined_avg rows_affected
      rows_affected_avg tmp_tables tmp_disk_tables rows_sorted sort_merge_passes
      max_controlled_memory max_total_memory digest first_seen last_seen`,
    ),
    statements_with_errors_or_warnings: view(
      having(count(Count.ERRORS), count(Count.WARNINGS)),
      "exec_count errors error_pct warnings warning_pct first_seen last_seen digest",
    ),
    statements_with_full_table_scans: view(
      having(percentage(count(Count.NO_INDEX_USED))),
      `exec_count total_latency no_index_used_count no_good_index_used_count no_index_used_pct
      rows_sent rows_examined rows_sent_avg rows_examined_avg first_seen last_seen digest`,
    ),
    statements_with_runtimes_in_95th_percentile: view(
      slowestTwentieth,
      `full_scan exec_count err_count warn_count total_latency max_latency avg_latency rows_sent
      rows_sent_avg rows_examined rows_examined_avg first_seen last_seen digest`,
    ),
    statements_with_sorting: view(
      having(timeIf(Count.SORTED_ROWS)),
      `exec_count total_latency sort_merge_passes avg_sort_merges sorts_using_scans
      sort_using_range rows_sorted avg_rows_sorted first_seen last_seen digest`,
    ),
    statements_with_temp_tables: view(
      having(count(Count.TEMPORARY_TABLES_ON_DISK), count(Count.TEMPORARY_TABLES)),
      `exec_count total_latency memory_tmp_tables disk_tmp_tables avg_tmp_tables_per_query
      tmp_tables_to_disk_pct first_seen last_seen digest`,
    ),
  };
}
