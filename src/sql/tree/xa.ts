/** The statements of XA transactions. */

/** Text in the client's character set or, if it was written in hex or bits, a character for each byte. */
export interface XidPart {
  readonly text: string;
  readonly isBytes: boolean;
}

export interface WrittenXid {
  readonly global: XidPart;
  readonly branch: XidPart;
  readonly format: bigint;
}

export interface XaStep {
  readonly kind: "xaStart" | "xaEnd" | "xaPrepare" | "xaCommit" | "xaRollback";
  readonly xid: WrittenXid;
  readonly option?: "join" | "resume" | "suspend" | "one phase";
}

export interface XaRecover {
  readonly kind: "xaRecover";
  /** CONVERT XID. */
  readonly inHex: boolean;
}

export type XaStatement = XaStep | XaRecover;
