/** What a number of statements have cost together. Durations are in milliseconds. */
import { addCounts, COUNTS_OF_STATEMENT } from "./counts.ts";

export class Summary {
  readonly counts = new Float64Array(COUNTS_OF_STATEMENT);
  statements = 0;
  duration = 0;
  shortest = Infinity;
  longest = 0;

  static of(parts: Iterable<Summary>): Summary {
    const sum = new Summary();
    for (const part of parts) sum.absorb(part);
    return sum;
  }

  addStatement(duration: number): void {
    this.statements++;
    this.duration += duration;
    if (duration < this.shortest) this.shortest = duration;
    if (duration > this.longest) this.longest = duration;
  }

  absorb(other: Summary): void {
    addCounts(this.counts, other.counts);
    this.statements += other.statements;
    this.duration += other.duration;
    this.shortest = Math.min(this.shortest, other.shortest);
    this.longest = Math.max(this.longest, other.longest);
  }
}
