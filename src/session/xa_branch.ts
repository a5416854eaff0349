/** The XA transaction that a connection is in. */
import type { SqlError } from "../errors/sql_error.ts";
import { ER_XA_RBDEADLOCK, ER_XAER_RMFAIL } from "../errors/xa.ts";

export interface Xid {
  /** The length of the global part, that part and the branch's: a character for each byte. */
  readonly name: string;
  /** Must be repeated, but does not make two of one name differ. */
  readonly format: bigint;
}

export class XaBranch {
  state: "ACTIVE" | "IDLE" | "PREPARED" | "ROLLBACK ONLY" = "ACTIVE";

  /** `detaches` is `xa_detach_on_prepare`. */
  constructor(readonly xid: Xid, readonly detaches: boolean) {}

  is({ name, format }: Xid): boolean {
    return name === this.xid.name && format === this.xid.format;
  }

  /** For what its state does not allow. */
  refusal(): SqlError {
    return ER_XAER_RMFAIL({ state: this.state });
  }

  /** Only then may tables be used. */
  requireActive(): void {
    if (this.state === "ROLLBACK ONLY") throw ER_XA_RBDEADLOCK();
    if (this.state !== "ACTIVE") throw this.refusal();
  }
}
