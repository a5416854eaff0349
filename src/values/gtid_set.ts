/** Global transaction identifiers and sets of them, in MySQL's text and binary forms. */
import { Buffer } from "node:buffer";

export interface Gtid {
  /** A server's UUID in small letters, with `:tag` if it has one. */
  readonly source: string;
  /** From 1. */
  readonly number: number;
}

/** Both ends count. */
type Interval = [first: number, last: number];

const UUID = /^\{?([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})\}?$/;
const TAG = /^[a-z_][a-z\d_]{0,31}$/;
const INTERVAL = /^(\d+)(?:\s*-\s*(\d+))?$/;
const UUID_SIZE = 16;
/** In the first and last byte of a binary set's count, if any source has a tag. */
const TAGGED_FORM = 1;

/** In its usual spelling; undefined if the text is none. */
export function parseUuid(text: string): string | undefined {
  return UUID.exec(text.trim().toLowerCase())?.slice(1).join("-");
}

export function uuidToBytes(source: string): Uint8Array {
  return Buffer.from(source.slice(0, 36).replaceAll("-", ""), "hex");
}

export function uuidFromBytes(bytes: Uint8Array): string {
  const digits = Buffer.from(bytes.subarray(0, UUID_SIZE)).toString("hex");
  return digits.replace(UUID, "$1-$2-$3-$4-$5");
}

export function tagOf(source: string): string {
  return source.slice(37);
}

export function formatGtid({ source, number }: Gtid): string {
  return `${source}:${number}`;
}

export function parseGtid(text: string): Gtid | undefined {
  const [uuid, ...rest] = text.toLowerCase().split(":").map((part) => part.trim());
  const digits = rest.pop() ?? "";
  const number = Number(digits);
  const source = parseUuid(uuid);
  const isRight = /^\d+$/.test(digits) && number > 0 && Number.isSafeInteger(number) &&
    rest.length <= 1 && rest.every((tag) => TAG.test(tag));
  return source !== undefined && isRight
    ? { source: [source, ...rest].join(":"), number }
    : undefined;
}

/** The place of the first interval that ends at `number` or later. */
function search(intervals: readonly Interval[], number: number): number {
  let low = 0;
  let high = intervals.length;
  while (low < high) {
    const middle = low + high >> 1;
    if (intervals[middle][1] < number) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class GtidSet {
  /** Each list is in order, and not empty. No two of its intervals touch. */
  private readonly sources = new Map<string, Interval[]>();

  /** Undefined if the text is malformed. */
  static parse(text: string): GtidSet | undefined {
    const set = new GtidSet();
    for (const item of text.toLowerCase().split(",")) {
      if (item.trim() === "") continue;
      const [first, ...parts] = item.split(":").map((part) => part.trim());
      const uuid = parseUuid(first);
      if (uuid === undefined) return undefined;
      let source = uuid;
      for (const part of parts) {
        if (TAG.test(part)) {
          source = `${uuid}:${part}`;
          continue;
        }
        const [, from, to = from] = INTERVAL.exec(part) ?? [];
        if (![from, to].map(Number).every((end) => Number.isSafeInteger(end) && end > 0)) {
          return undefined;
        }
        set.addRange(source, Number(from), Number(to));
      }
    }
    return set;
  }

  /** As COM_BINLOG_DUMP_GTID and a Previous_gtids event hold it. Undefined if it is malformed. */
  static decode(encoded: Uint8Array): GtidSet | undefined {
    const bytes = Buffer.from(encoded);
    const set = new GtidSet();
    let at = 8;
    const readNumber = (): number => Number(bytes.readBigUInt64LE((at += 8) - 8));
    try {
      const hasTags = bytes.readUint8(7) === TAGGED_FORM;
      for (let count = bytes.readUIntLE(hasTags ? 1 : 0, 6); count > 0; count--) {
        let source = uuidFromBytes(bytes.subarray(at, at += UUID_SIZE));
        const tagLength = hasTags ? bytes.readUint8(at++) >> 1 : 0;
        if (tagLength > 0) source += `:${bytes.toString("latin1", at, at += tagLength)}`;
        for (let intervals = readNumber(); intervals > 0; intervals--) {
          set.addRange(source, readNumber(), readNumber() - 1);
        }
      }
      return set;
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }

  encode(): Uint8Array {
    const sources = this.sortedSources();
    const hasTags = sources.some(([source]) => tagOf(source) !== "");
    const header = Buffer.alloc(8);
    header.writeUIntLE(sources.length, hasTags ? 1 : 0, 6);
    if (hasTags) header[0] = header[7] = TAGGED_FORM;
    const parts: Uint8Array[] = [header];
    for (const [source, intervals] of sources) {
      const tag = tagOf(source);
      parts.push(uuidToBytes(source));
      if (hasTags) parts.push(Uint8Array.of(tag.length << 1), Buffer.from(tag, "latin1"));
      const numbers = [intervals.length, ...intervals.flatMap(([from, to]) => [from, to + 1])];
      const bytes = Buffer.alloc(8 * numbers.length);
      numbers.forEach((number, index) => bytes.writeBigUInt64LE(BigInt(number), 8 * index));
      parts.push(bytes);
    }
    return Buffer.concat(parts);
  }

  get isEmpty(): boolean {
    return this.sources.size === 0;
  }

  has({ source, number }: Gtid): boolean {
    const intervals = this.sources.get(source) ?? [];
    return intervals[search(intervals, number)]?.[0] <= number;
  }

  /** The lowest number of that source which is not in the set. */
  firstMissing(source: string): number {
    const first = this.sources.get(source)?.[0];
    return first?.[0] === 1 ? first[1] + 1 : 1;
  }

  add({ source, number }: Gtid): void {
    const newest = this.sources.get(source)?.at(-1);
    if (newest?.[1] === number - 1) newest[1] = number;
    else this.addRange(source, number, number);
  }

  remove({ source, number }: Gtid): void {
    this.removeRange(source, number, number);
  }

  /** Changes neither set. Nor do the methods below. */
  union(other: GtidSet): GtidSet {
    const result = new GtidSet();
    for (const [source, intervals] of [...this.sources, ...other.sources]) {
      for (const [first, last] of intervals) result.addRange(source, first, last);
    }
    return result;
  }

  copy(): GtidSet {
    return this.union(new GtidSet());
  }

  subtract(other: GtidSet): GtidSet {
    const result = this.copy();
    for (const [source, intervals] of other.sources) {
      for (const [first, last] of intervals) result.removeRange(source, first, last);
    }
    return result;
  }

  intersect(other: GtidSet): GtidSet {
    return this.subtract(this.subtract(other));
  }

  isSubsetOf(other: GtidSet): boolean {
    return this.subtract(other).isEmpty;
  }

  /** Those of one server, with any tag. */
  ofServer(uuid: string): GtidSet {
    const result = this.copy();
    for (const source of this.sources.keys()) {
      if (!source.startsWith(uuid)) result.sources.delete(source);
    }
    return result;
  }

  toString(): string {
    let text = "";
    let previous = "";
    for (const [source, intervals] of this.sortedSources()) {
      const uuid = source.slice(0, 36);
      if (uuid !== previous) text += previous === "" ? uuid : `,\n${uuid}`;
      previous = uuid;
      text += source.slice(uuid.length);
      for (const [from, to] of intervals) text += from === to ? `:${from}` : `:${from}-${to}`;
    }
    return text;
  }

  private sortedSources(): [string, Interval[]][] {
    return [...this.sources].sort(([left], [right]) => left < right ? -1 : 1);
  }

  private addRange(source: string, first: number, last: number): void {
    if (first > last) return;
    const intervals = this.sources.get(source) ?? [];
    const start = search(intervals, first - 1);
    let end = start;
    for (; end < intervals.length && intervals[end][0] <= last + 1; end++) {
      first = Math.min(first, intervals[end][0]);
      last = Math.max(last, intervals[end][1]);
    }
    intervals.splice(start, end - start, [first, last]);
    this.sources.set(source, intervals);
  }

  private removeRange(source: string, first: number, last: number): void {
    const intervals = this.sources.get(source) ?? [];
    const start = search(intervals, first);
    const rests: Interval[] = [];
    let end = start;
    for (; end < intervals.length && intervals[end][0] <= last; end++) {
      const [from, to] = intervals[end];
      if (from < first) rests.push([from, first - 1]);
      if (to > last) rests.push([last + 1, to]);
    }
    intervals.splice(start, end - start, ...rests);
    if (intervals.length === 0) this.sources.delete(source);
  }
}
