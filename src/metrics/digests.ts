/** What each form of statement has cost, in each database. */
import { Histogram } from "./histogram.ts";
import { excerptOf, type StatementEvent } from "./statement_event.ts";
import { Summary } from "./summary.ts";

const SAMPLE_AGE_MILLISECONDS = 60_000;

/** Kept with a parsed statement, which thus finds its summary without a search. */
export interface Profile {
  /** As in `Com_select`. */
  readonly command: string;
  digestText: string | undefined;
  summary: DigestSummary | undefined;
}

export class DigestSummary extends Summary {
  readonly histogram = new Histogram();
  /** In milliseconds since 1970. */
  lastSeen: number;
  /** The slowest statement, unless that was long ago. Its passwords are not yet masked. */
  sample = { sql: "", sqlMode: 0, seen: -Infinity, duration: 0 };
  isForgotten = false;

  /** Without a text, it stands for all that found no room. */
  constructor(
    readonly database: string | null,
    readonly text: string | null,
    readonly firstSeen: number,
  ) {
    super();
    this.lastSeen = firstSeen;
  }

  addEvent({ duration, startedAt, sql, sqlMode }: StatementEvent): void {
    const { sample } = this;
    this.addStatement(duration);
    this.histogram.add(duration);
    if (startedAt > this.lastSeen) this.lastSeen = startedAt;
    if (duration > sample.duration || startedAt > sample.seen + SAMPLE_AGE_MILLISECONDS) {
      this.sample = { sql: excerptOf(sql), sqlMode, seen: startedAt, duration };
    }
  }
}

export class Digests {
  /** How many statements found no room for their digest. */
  lost = 0;
  private readonly byText = new Map<string, Map<string | null, DigestSummary>>();
  private overflow: DigestSummary | undefined;
  private size = 0;

  constructor(private readonly capacity: number) {}

  summaryFor(
    profile: Profile,
    text: string,
    { database, startedAt }: StatementEvent,
  ): DigestSummary {
    const { summary } = profile;
    if (summary !== undefined && summary.database === database && !summary.isForgotten) {
      return summary;
    }
    const known = this.byText.get(text)?.get(database);
    if (known !== undefined) return profile.summary = known;
    if (this.size >= this.capacity) {
      this.lost++;
      return this.overflow ??= new DigestSummary(null, null, startedAt);
    }
    const added = new DigestSummary(database, text, startedAt);
    this.byText.set(text, (this.byText.get(text) ?? new Map()).set(database, added));
    this.size++;
    return profile.summary = added;
  }

  all(): DigestSummary[] {
    const summaries = [...this.byText.values()].flatMap((byDatabase) => [...byDatabase.values()]);
    return this.overflow === undefined ? summaries : [...summaries, this.overflow];
  }

  clear(): void {
    for (const summary of this.all()) summary.isForgotten = true;
    this.byText.clear();
    this.overflow = undefined;
    this.size = 0;
  }
}
