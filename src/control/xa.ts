/** The statements of XA transactions. `transaction/prepared/` keeps those that are prepared. */
import { Buffer } from "node:buffer";
import { REPLICATION } from "../base/error_log.ts";
import type { Task } from "../base/task.ts";
import {
  ER_INHERITED_ROLLED_BACK,
  ER_XA_RBDEADLOCK,
  ER_XAER_DUPID,
  ER_XAER_INVAL,
  ER_XAER_NOTA,
  ER_XAER_OUTSIDE,
  ER_XAER_RMFAIL,
} from "../errors/xa.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome, type ResultColumn, sendRows } from "../execution/results.ts";
import { XaBranch, type Xid } from "../session/xa_branch.ts";
import { syntaxErrorAt, type WrittenXid, type XaRecover, type XaStep } from "../sql/mod.ts";
import { viewOf } from "../storage/bytes.ts";
import type { Prepared } from "../transaction/mod.ts";
import { toExact } from "../values/exact.ts";
import { getCharset } from "../values/text/mod.ts";
import { DEFAULT_COLLATION, makeType, type Value } from "../values/types.ts";

const MAX_PART_BYTES = 64;
const FORMAT_SIZE = 8;

const RECOVER_COLUMNS: readonly ResultColumn[] = [
  ...["formatID", "gtrid_length", "bqual_length"].map((name) => (
    { name, type: makeType("bigint", { length: 12 }), tableAlias: "" }
  )),
  {
    name: "data",
    type: makeType("varchar", { length: 258, collation: DEFAULT_COLLATION }),
    tableAlias: "",
  },
];

function xidOf({ settings }: Execution, { global, branch, format }: WrittenXid): Xid {
  const charset = getCharset(settings.characterSetClient);
  const parts = [global, branch].map(({ text, isBytes }) => isBytes ? text : charset.encode(text));
  if (parts.some((part) => part.length > MAX_PART_BYTES)) throw syntaxErrorAt("", 0);
  return { name: String.fromCharCode(parts[0].length) + parts.join(""), format };
}

/** The XID's format, and the UUID of this server, unless the transaction comes from another's log. */
function noteOf({ format }: Xid, serverUuid: string): Uint8Array {
  const note = Buffer.concat([new Uint8Array(FORMAT_SIZE), Buffer.from(serverUuid)]);
  viewOf(note).setBigUint64(0, format, true);
  return note;
}

function formatOf({ note }: Prepared): bigint {
  return viewOf(note).getBigUint64(0, true);
}

function preparerOf({ note }: Prepared): string {
  return new TextDecoder().decode(note.subarray(FORMAT_SIZE));
}

/** Whether some connection is in a transaction of this name. */
function isAttached({ instance }: Execution, { name }: Xid): boolean {
  return instance.sessions.values().some(({ transaction }) =>
    transaction.branch?.xid.name === name
  );
}

/** The connection's own transaction, which must be in that state and have that name. */
function branchIn(execution: Execution, state: XaBranch["state"], xid: WrittenXid): XaBranch {
  const { branch } = execution.transaction;
  if (branch?.state !== state) throw ER_XAER_RMFAIL({ state: branch?.state ?? "NON-EXISTING" });
  if (!branch.is(xidOf(execution, xid))) throw ER_XAER_NOTA();
  return branch;
}

export function xaStart(execution: Execution, { xid: written, option }: XaStep): Outcome {
  const { transaction, instance, variables } = execution;
  const xid = xidOf(execution, written);
  if (option === "resume" && transaction.branch?.state === "IDLE") {
    branchIn(execution, "IDLE", written).state = "ACTIVE";
    return DONE;
  }
  if (option !== undefined) throw ER_XAER_INVAL();
  if (transaction.branch !== undefined) throw transaction.branch.refusal();
  if (transaction.isInTransaction || transaction.lockedTables) throw ER_XAER_OUTSIDE();
  if (instance.store.prepared.find(xid.name) || isAttached(execution, xid)) throw ER_XAER_DUPID();
  transaction.begin(transaction.isolation, transaction.isReadOnly);
  transaction.branch = new XaBranch(xid, variables.get("xa_detach_on_prepare") === 1);
  return DONE;
}

export function xaEnd(execution: Execution, { xid, option }: XaStep): Outcome {
  if (option !== undefined) throw ER_XAER_INVAL();
  execution.transaction.branch?.requireActive();
  branchIn(execution, "ACTIVE", xid).state = "IDLE";
  return DONE;
}

export function* xaPrepare(execution: Execution, { xid }: XaStep): Task<Outcome> {
  const { transaction, instance: { store } } = execution;
  const { isolation, isReadOnly } = transaction;
  const branch = branchIn(execution, "IDLE", xid);
  try {
    yield* store.prepared.prepare(
      transaction.handOver(),
      branch.xid.name,
      noteOf(branch.xid, execution.provenance.origin ? "" : store.history.serverUuid),
      execution.recorder,
    );
    branch.state = "PREPARED";
  } finally {
    if (branch.detaches || branch.state !== "PREPARED") transaction.branch = undefined;
    else transaction.begin(isolation, isReadOnly);
  }
  return DONE;
}

/** XA COMMIT and XA ROLLBACK. */
export function* xaFinish(execution: Execution, statement: XaStep): Task<Outcome> {
  const { transaction, transaction: { branch } } = execution;
  const xid = xidOf(execution, statement.xid);
  const verdict = statement.kind === "xaCommit" ? "commit" : "rollback";
  if (branch === undefined) {
    if (transaction.isInTransaction) throw ER_XAER_RMFAIL({ state: "NON-EXISTING" });
    if (isAttached(execution, xid)) throw ER_XAER_NOTA();
    yield* endPrepared(execution, xid, verdict);
    return DONE;
  }
  const { state } = branch;
  if (!branch.is(xid) || state === "ACTIVE") throw branch.refusal();
  const mayCommit = state === (statement.option === "one phase" ? "IDLE" : "PREPARED");
  if (verdict === "commit" && !mayCommit && state !== "ROLLBACK ONLY") throw branch.refusal();
  if (state === "PREPARED") yield* endPrepared(execution, xid, verdict);
  transaction.branch = undefined;
  if (verdict === "commit") yield* execution.commit();
  else execution.rollback();
  if (verdict === "commit" && state === "ROLLBACK ONLY") throw ER_XA_RBDEADLOCK();
  return DONE;
}

function* endPrepared(execution: Execution, xid: Xid, verdict: "commit" | "rollback"): Task {
  const { prepared } = execution.instance.store;
  const found = prepared.find(xid.name);
  if (found === undefined || formatOf(found) !== xid.format) throw ER_XAER_NOTA();
  if (!(yield* prepared.end(found, verdict, execution.transaction.locks, execution.recorder))) {
    throw ER_XAER_NOTA();
  }
}

/**
 * Rolls back those that came with another server's data or log. For a copy that goes on by a log
 * of ours, which gives all their changes again if they commit, and says nothing if they do not.
 */
export function* abandonInherited({ instance, transaction }: Execution): Task {
  const { errorLog, store: { prepared, history } } = instance;
  const inherited = prepared.list().filter((each) => preparerOf(each) !== history.serverUuid);
  if (inherited.length === 0) return;
  for (const each of inherited) yield* prepared.end(each, "rollback", transaction.locks);
  errorLog.warning(ER_INHERITED_ROLLED_BACK({ count: inherited.length }), REPLICATION);
}

export function xaRecover(execution: Execution, { inHex }: XaRecover): Task<Outcome> {
  const { instance, settings, sink } = execution;
  const charset = getCharset(settings.characterSetClient);
  const rows = instance.store.prepared.list().map((prepared): Value[] => {
    const globalLength = prepared.name.charCodeAt(0);
    const bytes = prepared.name.slice(1);
    const hex = Buffer.from(bytes, "latin1").toString("hex").toUpperCase();
    const data = inHex ? `0x${hex}` : charset.decode(bytes);
    return [toExact(formatOf(prepared)), globalLength, bytes.length - globalLength, data];
  });
  return sendRows(sink, RECOVER_COLUMNS, rows);
}
