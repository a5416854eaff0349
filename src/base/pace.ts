/**
 * Tells loops when to offer a pause. The clock costs more than a cheap row, so they burn fuel, and
 * look at it only when that runs out. A round burns one unit, and work on a long value burns more,
 * which catches a costly row among cheap ones. Each refill is sized by how long the last one
 * lasted, which catches rows that are costly for any other reason.
 *
 * One task runs at a time, so there is one tank, and any layer can burn from it.
 *
 * @module
 */
import { performance } from "../host/timers.ts";

const MILLISECONDS_BETWEEN_OFFERS = 1;
const MILLISECONDS_PER_REFILL = 0.25;
/** Enough for a statement on one row to end without a look at the clock. */
const FIRST_REFILL = 4;
const LARGEST_REFILL = 512;
const FASTEST_GROWTH = 8;
/** A unit of fuel pays for 32 bytes. */
const BYTES_PER_UNIT_BITS = 5;

class Pace {
  /** Generated loops burn it themselves, and call `refill` when none is left. */
  fuel = FIRST_REFILL;
  /** When the running task first looked at the clock. */
  firstLook = NaN;
  /** How often it has run out. The difference tells, at no cost, whether some work was long. */
  refillCount = 0;
  private lastLook = NaN;
  private lastRefill = FIRST_REFILL;
  private nextOffer = 0;

  /** For a new task, whose rounds may cost anything. */
  start(): void {
    this.fuel = this.lastRefill = FIRST_REFILL;
    this.firstLook = NaN;
  }

  /** For a task that goes on after others have run. */
  resume(now: number): void {
    this.fuel = this.lastRefill = 1;
    this.firstLook = this.lastLook = now;
    this.nextOffer = 0;
  }

  /** Returns whether a pause is due. */
  refill(): boolean {
    this.refillCount++;
    const now = performance.now();
    if (Number.isNaN(this.firstLook)) {
      this.firstLook = this.lastLook = now;
      this.nextOffer = now + MILLISECONDS_BETWEEN_OFFERS;
    } else {
      const growth = Math.min(MILLISECONDS_PER_REFILL / (now - this.lastLook), FASTEST_GROWTH);
      this.lastRefill = Math.min(Math.ceil(this.lastRefill * growth), LARGEST_REFILL) | 0;
      this.lastLook = now;
    }
    this.fuel = this.lastRefill;
    if (now < this.nextOffer) return false;
    this.nextOffer = now + MILLISECONDS_BETWEEN_OFFERS;
    return true;
  }
}

export const pace = new Pace();

/** Asked in each round of a loop: whether to offer a pause now. */
export function isDue(): boolean {
  return --pace.fuel <= 0 && pace.refill();
}

/** Notes work on so many bytes or characters, for the loop around it to notice. */
export function spend(bytes: number): void {
  const left = pace.fuel - (bytes >>> BYTES_PER_UNIT_BITS) | 0;
  pace.fuel = left > 0 ? left : 0;
}
