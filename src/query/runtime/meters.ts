/**
 * What EXPLAIN ANALYZE measures. A part's time includes that of the parts which give it rows, but
 * not what is done with its own: its clock stands while a row is handed on. So a consumer that
 * leaves the loop early leaves no clock running.
 *
 * @module
 */
import { performance } from "../../host/timers.ts";

export class Meter {
  /** Each is a total over all loops. Times are in milliseconds. */
  loops = 0;
  rows = 0;
  time = 0;
  firstRowTime = 0;
  private resumedAt = 0;
  private awaitsFirstRow = false;

  start(): void {
    this.loops++;
    this.awaitsFirstRow = true;
    this.resume();
  }

  resume(): void {
    this.resumedAt = performance.now();
  }

  /** `rows` have come since it was resumed. They are given back, to serve in an expression. */
  stop<Count extends number | boolean>(rows: Count): Count {
    const elapsed = performance.now() - this.resumedAt;
    this.time += elapsed;
    if (this.awaitsFirstRow) this.firstRowTime += elapsed;
    if (rows) this.awaitsFirstRow = false;
    this.rows += Number(rows);
    return rows;
  }
}

export class Meters {
  private readonly meters = new Map<object, Meter>();

  /** `part` is an operator, the conditions of a hash table, or the relation of a derived table. */
  of(part: object): Meter {
    const meter = this.meters.get(part) ?? new Meter();
    this.meters.set(part, meter);
    return meter;
  }
}
