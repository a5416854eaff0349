/** Looks ahead in a stream of bytes or text. */
import { Buffer } from "node:buffer";
import { byteStringOf } from "../../../src/values/text/utf8.ts";

export type Chunks = AsyncIterableIterator<Uint8Array>;

const LONGEST_HEAD = 512;

/** The first piece of at least `length` characters, if there are so many, and all pieces again. */
export async function peekText(
  texts: AsyncGenerator<string>,
  length: number,
): Promise<[head: string, all: AsyncGenerator<string>]> {
  let head = "";
  while (head.length < length) {
    const { done, value } = await texts.next();
    if (done) break;
    head += value;
  }
  return [head, prepend(head, texts)];
}

/** The first bytes as one character each, at least `length` if there are so many, and all chunks again. */
export async function peekBytes(
  chunks: Chunks,
  length: number,
): Promise<[head: string, all: Chunks]> {
  let head: Uint8Array = new Uint8Array(0);
  while (head.length < length) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  return [byteStringOf(head.subarray(0, LONGEST_HEAD)), prepend(head, chunks)];
}

export async function* prepend<Piece>(
  first: Piece,
  rest: AsyncIterable<Piece>,
): AsyncGenerator<Piece> {
  yield first;
  yield* rest;
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
