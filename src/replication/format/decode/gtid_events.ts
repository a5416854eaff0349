/** The events that begin a transaction. */
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import type { Payload } from "../../../values/encoding/payload.ts";
import { parseGtid, uuidFromBytes } from "../../../values/gtid_set.ts";
import type { GtidEvent } from "./events.ts";

const UUID_SIZE = 16;
const LOGICAL_CLOCK_SIZE = 17;
const TIMESTAMP_SIZE = 7;

/** Nearly every transaction is of the same source as the one before. */
let last = { uuid: new Uint8Array(0), source: "" };

function sourceOf(uuid: Uint8Array): string {
  if (!uuid.every((byte, at) => byte === last.uuid[at])) {
    last = { uuid: Uint8Array.from(uuid), source: uuidFromBytes(uuid) };
  }
  return last.source;
}

/** The highest bit of a timestamp or a version says that the original one follows. */
export function readGtid(fields: Payload, isAnonymous: boolean): GtidEvent {
  fields.skip(1);
  const uuid = fields.window(UUID_SIZE);
  const number = Number(fields.int64(false));
  if (!isAnonymous && !(number >= 1 && Number.isSafeInteger(number))) {
    throw ER_REPLICA_CORRUPT_EVENT();
  }
  const gtid = isAnonymous ? undefined : { source: sourceOf(uuid), number };
  fields.skip(Math.min(LOGICAL_CLOCK_SIZE, fields.remaining));
  let [committedAt, originallyCommittedAt, originalServerVersion] = [0, 0, 0];
  if (fields.remaining >= TIMESTAMP_SIZE) {
    const low = fields.uint(TIMESTAMP_SIZE - 1);
    const high = fields.uint8();
    committedAt = low + (high & 0x7f) * 2 ** 48;
    originallyCommittedAt = high & 0x80 ? fields.uint(TIMESTAMP_SIZE) : committedAt;
  }
  // The transaction's length.
  if (fields.remaining > 0) fields.length();
  if (fields.remaining > 0) {
    const version = fields.uint32();
    originalServerVersion = version >= 2 ** 31 ? fields.uint32() : version;
  }
  return { kind: "gtid", gtid, committedAt, originallyCommittedAt, originalServerVersion };
}

const Field = {
  UUID: 1,
  NUMBER: 2,
  TAG: 3,
  COMMITTED_AT: 6,
  ORIGINALLY_COMMITTED_AT: 7,
  SERVER_VERSION: 9,
  ORIGINAL_SERVER_VERSION: 10,
};

/** A list of numbered fields, after the list's version, its size and its last needed field. */
export function readTaggedGtid(fields: Payload): GtidEvent {
  for (let skipped = 0; skipped < 3; skipped++) readVarying(fields);
  const numbers = new Map<number, number>();
  let [uuid, tag] = ["", ""];
  while (fields.remaining > 0) {
    const field = readVarying(fields);
    if (field > Field.ORIGINAL_SERVER_VERSION) break;
    if (field === Field.UUID) {
      uuid = uuidFromBytes(Uint8Array.from({ length: UUID_SIZE }, () => readVarying(fields)));
    } else if (field === Field.TAG) tag = fields.byteString(readVarying(fields));
    else numbers.set(field, readVarying(fields));
  }
  // The lowest bit of a signed number is its sign.
  const number = (numbers.get(Field.NUMBER) ?? 0) / 2;
  const gtid = parseGtid(tag === "" ? `${uuid}:${number}` : `${uuid}:${tag}:${number}`);
  if (gtid === undefined) throw ER_REPLICA_CORRUPT_EVENT();
  const committedAt = numbers.get(Field.COMMITTED_AT) ?? 0;
  return {
    kind: "gtid",
    gtid,
    committedAt,
    originallyCommittedAt: numbers.get(Field.ORIGINALLY_COMMITTED_AT) ?? committedAt,
    originalServerVersion: numbers.get(Field.ORIGINAL_SERVER_VERSION) ??
      numbers.get(Field.SERVER_VERSION) ?? 0,
  };
}

/** Each one bit at the low end of the first byte stands for one more byte. */
function readVarying(fields: Payload): number {
  const first = fields.uint8();
  let more = 0;
  while (first & 1 << more) more++;
  const firstBits = Math.max(7 - more, 0);
  return (first >> more + 1) + fields.uint(more) * 2 ** firstBits;
}
