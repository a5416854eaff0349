/** Remembers a correlated subquery's answers for one statement, by the outer values that it used. */
import type { Value } from "../../values/types.ts";

const MOST_ANSWERS = 1024;
const LONGEST_TEXT = 256;

function isShort(value: Value): boolean {
  return typeof value !== "string" || value.length <= LONGEST_TEXT;
}

/** Values that are merely equal, such as 'a' and 'A', may give different answers, and have different keys. */
export function keyOfValues(values: readonly Value[]): string {
  return values.map((value) => typeof value === "string" ? `${value.length}:${value}` : `${value}`)
    .join();
}

export class SubqueryCache {
  private readonly answers = new Map<Value, Value>();

  find(key: Value): Value | undefined {
    return this.answers.get(key);
  }

  keep(key: Value, answer: Value): void {
    if (!isShort(key) || !isShort(answer)) return;
    if (this.answers.size === MOST_ANSWERS) this.answers.clear();
    this.answers.set(key, answer);
  }
}
