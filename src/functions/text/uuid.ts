/** Unique identifiers. */
import { Buffer } from "node:buffer";
import { ER_WRONG_VALUE_FOR_TYPE } from "../../errors/general.ts";
import { excerpt } from "../../values/conversion/converter.ts";
import { toExact } from "../../values/exact.ts";
import { byteStringOf } from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  BOOLEAN,
  type Exact,
  stringType,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";
import { defineFunctions } from "../definition.ts";
import { ANY_TEXT, asciiFunction, BYTES } from "./signatures.ts";

const UUID_BYTES = 16;
const UUID_LENGTH = 36;

/** A version 1 UUID counts tenths of a microsecond from 15 October 1582. */
const TICKS_BEFORE_1970 = 122_192_928_000_000_000n;
const TICKS_PER_MILLISECOND = 10_000n;

let lastTick = 0n;
let sequenceAndNode: string | undefined;
let lastShortId = 0n;

function withDashes(digits: string): string {
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** The node is random, and marked as such, so that no network address is given away. */
function randomSequenceAndNode(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(8));
  bytes[0] = 0x80 | (bytes[0] & 0x3f);
  bytes[2] |= 1;
  return Buffer.from(bytes).toString("hex");
}

function nextUuid(): string {
  const tick = BigInt(Date.now()) * TICKS_PER_MILLISECOND + TICKS_BEFORE_1970;
  lastTick = tick > lastTick ? tick : lastTick + 1n;
  sequenceAndNode ??= randomSequenceAndNode();
  return withDashes(lowTimeFirst(`1${lastTick.toString(16).padStart(15, "0")}${sequenceAndNode}`));
}

function lowTimeFirst(digits: string): string {
  return digits.replace(/^(.{4})(.{4})(.{8})/, "$3$2$1");
}

/** The order in which version 1 UUIDs ascend with time. */
function highTimeFirst(digits: string): string {
  return digits.replace(/^(.{8})(.{4})(.{4})/, "$3$2$1");
}

/** Counts up from the second of first use, times 2^24, so a restart does not repeat a value. */
function nextShortId(): Exact {
  lastShortId ||= (1n << 56n) + (BigInt(Math.floor(Date.now() / 1000)) << 24n);
  return toExact(lastShortId++);
}

const DASHED = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}";
const UUID_TEXT = new RegExp(`^(?:[0-9a-f]{32}|${DASHED}|\\{${DASHED}\\})$`, "i");

function uuidToBytes(text: string, swaps: Exact = 0): string {
  if (!UUID_TEXT.test(text)) {
    throw ER_WRONG_VALUE_FOR_TYPE({ type: "string", value: excerpt(text), name: "uuid_to_bin" });
  }
  const digits = text.replace(/[-{}]/g, "");
  return byteStringOf(Buffer.from(swaps === 0 ? digits : highTimeFirst(digits), "hex"));
}

function bytesToUuid(bytes: string, swaps: Exact = 0): string {
  if (bytes.length !== UUID_BYTES) {
    throw ER_WRONG_VALUE_FOR_TYPE({ type: "string", value: excerpt(bytes), name: "bin_to_uuid" });
  }
  const digits = Buffer.from(bytes, "latin1").toString("hex");
  return withDashes(swaps === 0 ? digits : lowTimeFirst(digits));
}

export const UUID_FUNCTIONS = defineFunctions({
  UUID: {
    parameters: [],
    returns: stringType(UUID_LENGTH, "utf8mb3_general_ci"),
    changesPer: "call",
    evaluate: nextUuid,
  },
  UUID_SHORT: {
    parameters: [],
    returns: UNSIGNED_BIGINT,
    changesPer: "call",
    evaluate: nextShortId,
  },
  IS_UUID: {
    parameters: [ANY_TEXT],
    returns: BOOLEAN,
    evaluate: (text: string): number => Number(UUID_TEXT.test(text)),
  },
  UUID_TO_BIN: {
    parameters: [ANY_TEXT, BIGINT],
    arity: [1, 2],
    returns: stringType(UUID_BYTES, BINARY_COLLATION),
    evaluate: uuidToBytes,
  },
  BIN_TO_UUID: asciiFunction(UUID_LENGTH, {
    parameters: [BYTES, BIGINT],
    arity: [1, 2],
    evaluate: bytesToUuid,
  }),
});
