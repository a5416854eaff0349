/** A place in a source's binary log. */
import { FIRST_EVENT_AT } from "../format/constants.ts";
import type { LogEvent } from "../format/decode/events.ts";

export interface Position {
  /** Empty for the oldest file that the source has. */
  readonly file: string;
  readonly offset: number;
}

export const START_OF_LOG: Position = { file: "", offset: FIRST_EVENT_AT };

/** NaN for a name that does not end in a number. */
export function fileNumberOf(file: string): number {
  return Number(/\.(\d+)$/.exec(file)?.[1]);
}

export function comparePositions(left: Position, right: Position): number {
  if (left.file === right.file) return left.offset - right.offset;
  return (fileNumberOf(left.file) || 0) - (fileNumberOf(right.file) || 0);
}

/** Where a log goes on after an event. */
export function positionAfter(event: LogEvent, before: Position): Position {
  if (event.kind === "rotate" || event.kind === "heartbeat") {
    return { file: event.file, offset: event.offset };
  }
  return event.header.end === 0 ? before : { file: before.file, offset: event.header.end };
}
