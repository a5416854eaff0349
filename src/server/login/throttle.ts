/**
 * Slows the guessing of passwords. Once a user has failed a few times in a row from one address,
 * every attempt waits before it is judged, so a quick answer never gives the right one away.
 *
 * @module
 */

const FREE_FAILURES = 3;
const FIRST_DELAY = 100;
const LONGEST_DELAY = 5000;
const FORGOTTEN_AFTER = 10 * 60_000;
const MOST_REMEMBERED = 10_000;

export class LoginThrottle {
  /** The least recent first. */
  private readonly failures = new Map<string, { count: number; at: number }>();

  /** How many milliseconds an attempt must wait. */
  delayFor(user: string, address: string): number {
    const count = this.countOf(keyOf(user, address));
    if (count < FREE_FAILURES) return 0;
    return Math.min(FIRST_DELAY * 2 ** (count - FREE_FAILURES), LONGEST_DELAY);
  }

  fail(user: string, address: string): void {
    const key = keyOf(user, address);
    const count = this.countOf(key) + 1;
    this.failures.delete(key);
    this.failures.set(key, { count, at: Date.now() });
    if (this.failures.size > MOST_REMEMBERED) {
      const [oldest] = this.failures.keys();
      this.failures.delete(oldest);
    }
  }

  succeed(user: string, address: string): void {
    this.failures.delete(keyOf(user, address));
  }

  private countOf(key: string): number {
    const known = this.failures.get(key);
    return known !== undefined && Date.now() - known.at < FORGOTTEN_AFTER ? known.count : 0;
  }
}

function keyOf(user: string, address: string): string {
  return `${address} ${user.slice(0, 128)}`;
}
