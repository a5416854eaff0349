// Damages table files in many seeded ways, and holds check and repair against a map of the file.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { runToEnd } from "../../src/base/task.ts";
import { forEachEntry } from "../../src/storage/mending/mod.ts";
import { keyAt } from "../../src/storage/mending/suspect_pages.ts";
import { PAGE_SIZE } from "../../src/storage/mod.ts";
import { readContent } from "../../src/storage/packed/blocks.ts";
import { TableFile } from "../../src/storage/table_file.ts";
import { headerLength } from "../../src/storage/table_header.ts";
import { firstOverflowPage, readChain } from "../../src/storage/tree/chain.ts";
import { locatorAt } from "../../src/storage/tree/node.ts";
import { listPages } from "../../src/storage/tree/survey.ts";
import { Random } from "../storage/random.ts";
import { diskWith, faultsOf, fileAfter, insertOf, packed, PATH, repair } from "./support.ts";

/** `DAMAGE_TRIALS=5000` runs more. */
const TRIALS = Number(Deno.env.get("DAMAGE_TRIALS") ?? 100);

type Span = [start: number, end: number];

/** Leaves free pages that are full of deleted rows and of old versions of the others. */
const HISTORY = [
  "FLUSH TABLES",
  "DELETE FROM t WHERE n BETWEEN 40 AND 110 OR n % 7 = 0",
  "FLUSH TABLES",
  "UPDATE t SET note = CONCAT('new', n) WHERE n % 40 = 1",
];

const SUBJECTS = {
  "three levels, BLOBs and free pages": () =>
    fileAfter([
      "CREATE TABLE t (id VARBINARY(2000) PRIMARY KEY, n INT UNIQUE, note TEXT, KEY (note(9)))",
      insertOf(200, (n) => {
        const id = `CONCAT(LPAD(${n >> 4}, 2, 0), REPEAT('x', 1900), LPAD(${n}, 3, 0))`;
        return `${id}, ${n}, REPEAT(MD5(${n}), ${n % 50 === 2 ? 1200 : 1})`;
      }),
      ...HISTORY,
    ]),
  "no primary key, and a definition too long for the header": () =>
    fileAfter([
      `CREATE TABLE t (n INT, note VARCHAR(900), KEY (n), ${
        Array.from({ length: 18 }, (_, at) => `c${at} INT COMMENT '${"c".repeat(900)}'`)
      })`,
      insertOf(300, (n) => `${n}, REPEAT(MD5(${n}), 12)${", NULL".repeat(18)}`),
      ...HISTORY,
    ]),
  "packed": async () =>
    packed(
      await fileAfter([
        "CREATE TABLE t (n INT PRIMARY KEY, note TEXT, KEY (note(9)))",
        insertOf(500, (n) => `${n}, REPEAT(SHA2(${n}, 256), ${n % 150 === 2 ? 500 : 4})`),
      ]),
    ),
};

function rowsIn(file: TableFile) {
  const rows = new Map<string, number>();
  runToEnd(forEachEntry(file.tree(0), (key, { bytes, at, length }) => {
    rows.set(Buffer.from(key.content()).toString("latin1"), crc32(bytes.subarray(at, at + length)));
  }));
  return rows;
}

/** Which bytes of a sound file each thing depends on. */
function mapFile(bytes: Uint8Array) {
  const file = TableFile.openAlone(diskWith(bytes), PATH);
  const { space, packed } = file;
  const header = file.header!;
  const length = headerLength(header);
  const blockAt = (
    start: number,
  ): Span => [start, start + 14 + readContent(space.file, start)!.length];
  const spans: Span[] = [];
  for (
    let page = 2, at = packed ? blockAt(length)[1] : 2 * PAGE_SIZE;
    page < space.pageCount;
    page++
  ) {
    spans[page] = [at, at += packed?.sizeOf(page) ?? PAGE_SIZE];
  }
  const headers: Span[] = packed
    ? [[0, length], [bytes.length - 4 - length, bytes.length]]
    : [[0, length], [PAGE_SIZE, PAGE_SIZE + length], [bytes.length - length, bytes.length]];
  const manifests = packed
    ? [[blockAt(length)], [blockAt(header.packedPlaces.secondLegend)]]
    : header.manifestChains.map((first) => readChain(space, first).map((page) => spans[page]));
  const pages = file.trees.flatMap((tree) => runToEnd(listPages(tree)));

  const spansOfRow = new Map<string, Span[]>();
  const innerPages: Span[] = [];
  for (const number of runToEnd(listPages(file.tree(0)))) {
    const page = space.read(number);
    if (page.level > 0) innerPages.push(spans[number]);
    page.pins++;
    for (let index = 0; index < page.count && page.level === 0; index++) {
      const locator = locatorAt(page, index);
      const chain = locator < 0 ? readChain(space, firstOverflowPage(page, locator)) : [];
      const key = Buffer.from(keyAt(page, index).content()).toString("latin1");
      spansOfRow.set(key, [number, ...chain].map((page) => spans[page]));
    }
    page.unpin();
  }
  const directory = packed ? [blockAt(header.packedPlaces.directory)] : [];
  const live = [...headers.slice(0, 2), ...manifests.flat(), ...directory];
  live.push(...pages.map((page) => spans[page]));
  const { definition } = file;
  return {
    headers,
    manifests,
    live,
    innerPages,
    spansOfRow,
    rows: rowsIn(file),
    definition,
    packed,
  };
}

type FileMap = ReturnType<typeof mapFile>;
type Harm = (bytes: Uint8Array, random: Random, map: FileMap) => Uint8Array | void;

function noise(random: Random, length: number) {
  return new Uint8Array(length).map(() => random.below(256));
}

function wipe(bytes: Uint8Array, spans: Span[]) {
  for (const [start, end] of spans) bytes.fill(0, start, end);
}

function pageOf(bytes: Uint8Array, random: Random) {
  const start = random.below(Math.ceil(bytes.length / PAGE_SIZE) || 1) * PAGE_SIZE;
  return bytes.subarray(start, start + PAGE_SIZE);
}

const HARMS: Record<string, Harm> = {
  "flip a bit": (bytes, random) => void (bytes[random.below(bytes.length)] ^= 1 << random.below(8)),
  "flip a bit in the head of something live": (bytes, random, { live }) => {
    bytes[random.pick(live)[0] + random.below(14)] ^= 1 << random.below(8);
  },
  "zero a sector": (bytes, random) => {
    const start = random.below(bytes.length) & ~511;
    bytes.fill(0, start, start + 512);
  },
  "overwrite a run with noise": (bytes, random) => {
    const run = bytes.subarray(random.below(bytes.length)).subarray(0, random.below(40_000));
    run.set(noise(random, run.length));
  },
  "erase a page to ones": (bytes, random) => void pageOf(bytes, random).fill(0xff),
  "tear a page": (bytes, random) => void pageOf(bytes, random).fill(0, 4096 * random.below(4)),
  "write a page in the wrong place": (bytes, random) => {
    const [from, to] = [pageOf(bytes, random), pageOf(bytes, random)];
    // A header is as good in any of the three places.
    if (from[0] !== 0x56) to.set(from.subarray(0, to.length));
  },
  "lose an inner page": (bytes, random, map) => wipe(bytes, [random.pick(map.innerPages)]),
  "lose all inner pages": (bytes, _, map) => wipe(bytes, map.innerPages),
  "lose a header": (bytes, random, map) => wipe(bytes, [random.pick(map.headers)]),
  "lose a definition": (bytes, random, map) => wipe(bytes, random.pick(map.manifests)),
  "lose both definitions": (bytes, _, map) => wipe(bytes, map.manifests.flat()),
  "lose the start": (bytes, random) => void bytes.fill(0, 0, random.below(bytes.length >> 2 || 1)),
  "cut short": (bytes, random) => bytes.subarray(0, 1 + random.below(bytes.length)),
};

function runTrial(original: Uint8Array, map: FileMap, seed: number) {
  const random = new Random(seed);
  const harms = Array.from({ length: 1 + random.below(3) }, () => random.pick(Object.keys(HARMS)));
  const what = `seed ${seed}: ${harms.join(", ")}`;
  let bytes = original.slice();
  for (const harm of harms) bytes = HARMS[harm](bytes, random, map) ?? bytes;
  const isIntact = ([start, end]: Span) =>
    Buffer.compare(bytes.subarray(start, end), original.subarray(start, end)) === 0;
  const disk = diskWith(bytes);
  assertEquals(faultsOf(disk, "medium").length === 0, map.live.every(isIntact), what);

  const hasHeader = map.headers.some(isIntact);
  const hasManifest = hasHeader && map.manifests.some((copy) => copy.every(isIntact));
  if (!hasManifest) assertThrows(() => repair(disk), Error, "definition is lost");
  const survivors = [...map.rows].filter(([key]) => map.spansOfRow.get(key)!.every(isIntact));
  const canBeSure = hasManifest || (hasHeader && map.innerPages.every(isIntact)) ||
    (map.packed !== undefined && survivors.length > 0);
  const likeDefinition = hasManifest ? undefined : map.definition;
  if (!canBeSure && !map.packed) {
    assertThrows(() => repair(disk, { likeDefinition }), Error, "--guess");
  }
  const warnings = repair(disk, { likeDefinition, mayGuess: !canBeSure }).map(({ errno }) => errno);
  assertEquals(faultsOf(disk), [], what);
  if (!canBeSure) return assert(map.packed || warnings.includes(50035), what);

  const repaired = TableFile.openAlone(disk, PATH);
  assertEquals([...rowsIn(repaired)], survivors, what);
  assertEquals(repaired.packed !== undefined, map.packed !== undefined, what);
  if (hasHeader) assertEquals(warnings.includes(50030), survivors.length < map.rows.size, what);
}

for (const [name, create] of Object.entries(SUBJECTS)) {
  Deno.test(`check finds all damage, and repair keeps just the surviving rows: ${name}`, async () => {
    const original = await create();
    const map = mapFile(original);
    const file = TableFile.openAlone(diskWith(original), PATH);
    assert(map.packed || file.unusedPages().includes(1), "There must be old rows to revive");
    assert(!name.includes("three levels") || map.innerPages.length > 2);
    for (let seed = 0; seed < TRIALS; seed++) runTrial(original, map, seed);
  });
}
