/**
 * Puts the rows that one writer changes on a tape, as events. Each rows event has its Table_map
 * before it and ends a statement, so that the tape is a whole log wherever a savepoint cuts it.
 *
 * @module
 */
import type { ChangeObserver, Execution } from "../../execution/execution.ts";
import type { Tape } from "../../transaction/mod.ts";
import type { Value } from "../../values/types.ts";
import { EventType, RowsFlag } from "../format/constants.ts";
import type { Stamp } from "../format/encode/events.ts";
import type { RowsHeading, TableMap } from "../format/encode/table_map.ts";
import { stampOf } from "./origin.ts";

export class RowCapture implements ChangeObserver {
  private readonly stamp: Stamp;
  private readonly flags: number;
  private readonly eventSize: number;
  // The event that it last wrote to, which is still open if the tape's turn is the same.
  private turn = -1;
  private heading: RowsHeading | undefined = undefined;
  private fullAt = 0;

  constructor(
    execution: Execution,
    private readonly tape: Tape,
    private readonly map: TableMap,
    checksForeignKeys: boolean,
  ) {
    this.stamp = stampOf(execution);
    this.flags = RowsFlag.STATEMENT_END | (checksForeignKeys ? 0 : RowsFlag.NO_FOREIGN_KEY_CHECKS);
    this.eventSize = execution.instance.variables.number("binlog_row_event_max_size");
  }

  changed(before: readonly Value[] | undefined, after: readonly Value[] | undefined): void {
    const { heading, map, tape } = this;
    let type: number = EventType.UPDATE_ROWS;
    if (before === undefined) type = EventType.WRITE_ROWS;
    else if (after === undefined) type = EventType.DELETE_ROWS;
    const from = map.partitionOf(before);
    const to = map.partitionOf(after);
    const isAlike = heading?.type === type && heading.from === from && heading.to === to;
    if (!isAlike || tape.turn !== this.turn || tape.size >= this.fullAt) {
      this.heading = { type, flags: this.flags, from, to };
      map.writeEvent(tape.begin(), this.stamp);
      map.beginRows(tape.begin(), this.stamp, this.heading);
      this.turn = tape.turn;
      this.fullAt = tape.size + this.eventSize;
    }
    if (before !== undefined) map.writeRow(tape.tail, before);
    if (after !== undefined) map.writeRow(tape.tail, after);
  }
}
