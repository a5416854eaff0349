/** A commit's entry in the history without events: the GTID and note that its connection gave. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Provenance } from "../../session/provenance.ts";
import type { Entry, Note } from "../../transaction/mod.ts";
import type { Gtid } from "../../values/gtid_set.ts";

export class BareEntry implements Entry {
  readonly gtid: Gtid | undefined;
  readonly newGtids: number = 0;
  readonly note: Note | undefined;
  readonly waitsForSync: boolean;
  readonly size: number = 0;
  isCommitted = false;
  protected readonly provenance: Provenance;

  constructor({ session: { provenance } }: Execution) {
    this.provenance = provenance;
    this.gtid = provenance.owned;
    this.note = provenance.note;
    this.waitsForSync = provenance.waitsForSync;
  }

  write(_out: ByteBuffer, _offset: number, _gtids: readonly Gtid[]): Iterable<void> {
    return [];
  }

  onCommit(gtids: readonly Gtid[]): void {
    this.isCommitted = true;
    this.provenance.noteCommit(gtids);
  }
}
