/** Statements by their digest. */
import type { DigestSummary } from "../../metrics/digests.ts";
import { startOfBucket } from "../../metrics/histogram.ts";
import { digestOf } from "../../sql/digest.ts";
import { maskPasswords } from "../../sql/mod.ts";
import { DOUBLE, nullable } from "../../values/types.ts";
import type { Column, Listing, Listings, Scan } from "../information_schema/listing.ts";
import { CASE_BLIND_TEXT, NAME, UNSIGNED_INT } from "../information_schema/types.ts";
import { figure, moment, summaryColumns, timer } from "./columns.ts";

export const DIGEST: Column<{ readonly text: string | null }> = [
  nullable(NAME),
  ({ text }) => text && digestOf(text),
];

export function digestsOf({ execution }: Scan): DigestSummary[] {
  return execution.instance.monitor.digests.all();
}

function quantile(share: number): Column<DigestSummary> {
  return timer(({ histogram }) => histogram.quantile(share));
}

interface Bucket extends Pick<DigestSummary, "database" | "text" | "statements"> {
  readonly number: number;
  readonly count: number;
  readonly countSoFar: number;
}

/** Leaves out the empty ones. */
function* bucketsOf(scan: Scan): Iterable<Bucket> {
  for (const { database, text, statements, histogram } of digestsOf(scan)) {
    let countSoFar = 0;
    for (const [number, count] of histogram.buckets.entries()) {
      countSoFar += count;
      if (count > 0) yield { database, text, statements, number, count, countSoFar };
    }
  }
}

export function digestListings(): Listings {
  const summaries: Listing<DigestSummary> = {
    entries: digestsOf,
    truncate: ({ instance }) => instance.monitor.digests.clear(),
    columns: {
      SCHEMA_NAME: [nullable(NAME), ({ database }) => database],
      DIGEST,
      DIGEST_TEXT: [nullable(CASE_BLIND_TEXT), ({ text }) => text],
      ...summaryColumns((summary: DigestSummary) => summary),
      FIRST_SEEN: moment(({ firstSeen }) => firstSeen),
      LAST_SEEN: moment(({ lastSeen }) => lastSeen),
      QUANTILE_95: quantile(0.95),
      QUANTILE_99: quantile(0.99),
      QUANTILE_999: quantile(0.999),
      QUERY_SAMPLE_TEXT: [
        CASE_BLIND_TEXT,
        ({ sample }) => maskPasswords(sample.sql, sample.sqlMode),
      ],
      QUERY_SAMPLE_SEEN: moment(({ sample }) => sample.seen),
      QUERY_SAMPLE_TIMER_WAIT: timer(({ sample }) => sample.duration),
    },
  };
  const histograms: Listing<Bucket> = {
    entries: bucketsOf,
    columns: {
      SCHEMA_NAME: [nullable(NAME), ({ database }) => database],
      DIGEST,
      BUCKET_NUMBER: [UNSIGNED_INT, ({ number }) => number],
      BUCKET_TIMER_LOW: timer(({ number }) => startOfBucket(number)),
      BUCKET_TIMER_HIGH: timer(({ number }) => startOfBucket(number + 1)),
      COUNT_BUCKET: figure(({ count }) => count),
      COUNT_BUCKET_AND_LOWER: figure(({ countSoFar }) => countSoFar),
      BUCKET_QUANTILE: [DOUBLE, ({ countSoFar, statements }) => countSoFar / statements],
    },
  };
  return {
    events_statements_summary_by_digest: summaries,
    events_statements_histogram_by_digest: histograms,
  };
}
