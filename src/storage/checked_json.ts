/** A JSON object on one line, whose last member is a checksum of the bytes before it. */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";

function endingOf(content: Uint8Array): string {
  return `,"checksum":"${crc32(content).toString(16).padStart(8, "0")}"}\n`;
}

const ENDING_LENGTH = endingOf(new Uint8Array(1)).length;

/** The object must have a member. */
export function encodeCheckedJson(object: object): Uint8Array {
  const content = JSON.stringify(object).slice(0, -1);
  const encoder = new TextEncoder();
  return encoder.encode(content + endingOf(encoder.encode(content)));
}

export function hasRightChecksum(bytes: Uint8Array): boolean {
  const ending = Buffer.from(bytes.subarray(-ENDING_LENGTH)).toString("latin1");
  return bytes.length > ENDING_LENGTH && ending === endingOf(bytes.subarray(0, -ENDING_LENGTH));
}

/** Returns `undefined` for what is no JSON. */
export function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}
