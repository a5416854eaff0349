/** Passes on the row sets of a procedure, each announced as one that more results follow. */
import type { Task } from "../../base/task.ts";
import { type ResultColumn, type ResultSink, ROWS_SENT } from "../../execution/results.ts";
import type { LentValue } from "../../values/text/mod.ts";

export class ResultRelay implements ResultSink {
  /** Whether a row set has begun and not been finished. */
  isSending = false;

  constructor(private readonly client: ResultSink) {}

  beginRows(columns: readonly ResultColumn[]): void {
    this.isSending = true;
    this.client.beginRows(columns);
  }

  row(values: readonly LentValue[]): boolean {
    return this.client.row(values);
  }

  drain(): Task {
    return this.client.drain();
  }

  finish(): void {
    this.isSending = false;
    this.client.finish(ROWS_SENT, true);
  }
}
