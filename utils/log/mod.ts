/** `vaquita log`: lists a redo log, as isamlog did, or applies it. */
import { existsSync } from "@std/fs";
import { basename, dirname, join, relative } from "node:path";
import { ER_LOG_BYTES_LOST, ER_NO_LOG_FILE } from "../../src/errors/maintenance.ts";
import {
  CR_MISSING_ARGUMENT,
  CR_OPTIONS_CONFLICT,
  CR_UNEXPECTED_ARGUMENT,
} from "../../src/errors/tools.ts";
import { listSegments, LOG_FOLDER, SegmentReader } from "../../src/storage/log/segment.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { tableNameOf } from "../../src/storage/table_file.ts";
import { REMOVED } from "../../src/storage/tree/cursor.ts";
import { changesOf, type Section, sectionsOf } from "../../src/transaction/commit_record.ts";
import { formatTable } from "../check/describe.ts";
import { UsageError } from "../cli/exit.ts";
import { messageOf } from "../cli/language.ts";
import { type OptionValues, parseCommandLine, parseInteger } from "../cli/options.ts";
import { withDirectories } from "../table_files/directories.ts";
import { isDataDirectory } from "../table_files/targets.ts";
import { ChangePrinter } from "./changes.ts";

const SYNTAX = {
  usage: "log [options] DATADIR|SEGMENT [TABLE...]",
  description:
    "Lists the commits in the redo log, one line for each key that they change. It only\n" +
    "reads, so the server may be running. A table is written db.name, or by its name alone.",
  options: {
    "verbose": { short: "v", help: "Show each change" },
    "information": { short: "i", help: "Show only the totals of each table" },
    "count": { short: "c", value: "N", help: "Stop after so many commits" },
    "offset": { short: "o", value: "N", help: "Start at this offset of the first segment" },
    "update": {
      short: "u",
      help: "Then apply the log to the tables, as a start of the server does",
    },
    "recover": { short: "r", help: "The same" },
    "wait": { short: "w", help: "With -u, wait while a server has the data directory" },
  },
} as const;

type Options = OptionValues<typeof SYNTAX.options>;

interface Totals {
  commits: number;
  rowsPut: number;
  rowsRemoved: number;
  bytes: number;
}

class Listing {
  commits = 0;
  private readonly totals = new Map<string, Totals>();
  private readonly printer: ChangePrinter;

  constructor(
    private readonly disk: FileDisk,
    private readonly tables: readonly string[],
    private readonly options: Options,
  ) {
    this.printer = new ChangePrinter(disk);
  }

  private isWanted({ path }: Section): boolean {
    const names = [path, tableNameOf(path), basename(path, ".tbl")];
    return this.tables.length === 0 || names.some((name) => this.tables.includes(name));
  }

  listSegment(path: string, firstOffset: number, commitLimit: number): void {
    const segment = new SegmentReader(this.disk.open(path), path);
    try {
      if (!segment.hasHeader && dirname(path) !== LOG_FOLDER) throw ER_NO_LOG_FILE({ path });
      let expected = segment.start;
      while (this.commits < commitLimit && segment.next()) {
        if (segment.offset > expected) {
          console.error(
            "%s",
            messageOf(ER_LOG_BYTES_LOST({ path, start: expected, end: segment.offset })),
          );
        }
        expected = segment.offset + segment.record.length;
        if (segment.offset < firstOffset) continue;
        const sections = [...sectionsOf(segment)].filter((each) => this.isWanted(each));
        if (sections.length > 0) this.commits++;
        const place = `${basename(path)}:${segment.offset}`;
        for (const section of sections) this.listSection(place, segment, section);
        for (const table of new Set(sections.map((each) => each.path))) {
          this.totalsOf(table).commits++;
        }
      }
    } finally {
      segment.file.close();
    }
  }

  private totalsOf(path: string): Totals {
    const totals = this.totals.get(path) ?? { commits: 0, rowsPut: 0, rowsRemoved: 0, bytes: 0 };
    this.totals.set(path, totals);
    return totals;
  }

  private listSection(place: string, { record }: SegmentReader, section: Section): void {
    const { printer, options: { verbose, information } } = this;
    let [put, removed] = [0, 0];
    for (const { valueLength } of changesOf(record, section)) {
      if (valueLength === REMOVED) removed++;
      else put++;
    }
    const { path, tree, start, end } = section;
    const totals = this.totalsOf(path);
    totals.bytes += end - start;
    if (tree === 0) totals.rowsPut += put;
    if (tree === 0) totals.rowsRemoved += removed;
    if (information) return;
    const key = printer.keyName(section);
    console.log("%s", `${place}  ${tableNameOf(path)}  ${key}  ${put} put, ${removed} removed`);
    if (!verbose) return;
    for (const change of changesOf(record, section)) {
      console.log("%s", `    ${printer.describe(record, section, change)}`);
    }
  }

  summary(): string {
    const rows = [...this.totals].map(([path, { commits, rowsPut, rowsRemoved, bytes }]) => {
      return [tableNameOf(path), commits, rowsPut, rowsRemoved, bytes];
    });
    return formatTable(["Table", "Commits", "Rows put", "Rows removed", "Bytes"], rows);
  }
}

/** The data directory, and the segments' paths in it. */
function findLog(operand: string): { disk: FileDisk; segments: string[] } {
  if (!existsSync(operand)) throw ER_NO_LOG_FILE({ path: operand });
  const real = Deno.realPathSync(operand);
  const isFile = Deno.statSync(real).isFile;
  const folder = isFile ? dirname(real) : real;
  const root = basename(folder) === LOG_FOLDER ? dirname(folder) : folder;
  if (!isFile && !isDataDirectory(root)) throw ER_NO_LOG_FILE({ path: operand });
  const disk = new FileDisk(root);
  const segments = isFile ? [relative(root, real).replaceAll("\\", "/")] : listSegments(disk);
  return { disk, segments };
}

/** Part of a log would leave the tables in a state that never was. */
function requireWholeLog(operand: string, tables: readonly string[], options: Options): void {
  const argument = Deno.statSync(operand).isFile ? operand : tables[0];
  if (argument !== undefined) throw new UsageError(CR_UNEXPECTED_ARGUMENT({ argument }));
  const second = (["count", "offset"] as const).find((name) => options[name] !== undefined);
  if (second !== undefined) throw new UsageError(CR_OPTIONS_CONFLICT({ first: "update", second }));
}

export async function run(args: readonly string[]): Promise<void> {
  const { options, operands: [operand, ...tables] } = parseCommandLine(SYNTAX, args);
  if (operand === undefined) throw new UsageError(CR_MISSING_ARGUMENT({ name: "DATADIR" }));
  const numberOf = (name: "count" | "offset", otherwise: number): number =>
    options[name] === undefined ? otherwise : parseInteger(name, options[name], 0, 2 ** 53 - 1);
  const [count, offset] = [numberOf("count", Infinity), numberOf("offset", 0)];
  const applies = options.update || options.recover;
  const { disk, segments } = findLog(operand);
  if (applies) requireWholeLog(operand, tables, options);

  const listing = new Listing(disk, tables, options);
  for (const [index, path] of segments.entries()) {
    // A running server removes the segments that it no longer needs.
    if (existsSync(join(disk.root, path))) listing.listSegment(path, index ? 0 : offset, count);
  }
  if (options.information) console.log("%s", listing.summary());
  if (applies) await withDirectories([disk.root], options.wait, () => {});
  console.log(`Commits${applies ? " applied" : ""}: ${listing.commits}`);
}
