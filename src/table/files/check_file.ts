/**
 * Checks a table file: its structure, its rows, and every index against the rows.
 *
 * An index is compared with the rows in one pass over each: the entries that the rows call for and
 * the entries that are there must add up to the same digest. Look-ups are made only to name the
 * rows of an index that is already known to be wrong.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { type Index, ROW_TREE, type TableShape } from "../../catalog/table_shape.ts";
import {
  ER_CHANGES_LOST,
  ER_CHANGES_SET_ASIDE,
  ER_COPY_BEHIND,
  ER_COPY_DAMAGED,
  ER_FILE_UNREADABLE,
  ER_KEY_DISAGREES,
  ER_KEY_LACKS_ROW,
  ER_KEY_MISCOUNTED,
  ER_KEY_NOT_UNIQUE,
  ER_MORE_FAULTS,
  ER_PAGE_DAMAGED,
  ER_PAGE_MALFORMED,
  ER_PAGE_MISCOUNTED,
  ER_PAGE_MISPLACED,
  ER_PAGE_OUT_OF_ORDER,
  ER_ROWS_MALFORMED,
} from "../../errors/maintenance.ts";
import { isError, type SqlError } from "../../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE } from "../../errors/storage.ts";
import {
  FileChecker,
  type Finding,
  forEachEntry,
  lookUp,
  SET_ASIDE_TREE,
  type TreeSurvey,
  type ValueSpan,
} from "../../storage/mending/mod.ts";
import type { Disk } from "../../storage/mod.ts";
import { TableFile } from "../../storage/table_file.ts";
import { EntryDigest } from "./entry_digest.ts";
import {
  keyNameOf,
  NeighbourComparison,
  RowReader,
  shapeOf,
  showRow,
  upgraded,
} from "./stored_rows.ts";

const MAX_FAULTS = 20;
const MAX_NAMED_ROWS = 5;

export interface CheckOptions {
  /** "quick" reads no row. "extended" also tests values, and names the rows that an index lacks. */
  readonly depth: "quick" | "medium" | "extended";
  readonly countsDistinct?: boolean;
  readonly onPage?: () => void;
}

export interface CheckReport {
  /** The table is sound if there are none. */
  readonly faults: readonly SqlError[];
  readonly warnings: readonly SqlError[];
  /** By tree. */
  readonly surveys: readonly TreeSurvey[];
  /** By tree: the different values of the first part, of the first two, and so on. */
  readonly distinct: readonly (readonly number[] | undefined)[];
}

const ERROR_OF_FINDING = {
  unreadable: ER_FILE_UNREADABLE,
  damagedCopy: ER_COPY_DAMAGED,
  staleCopy: ER_COPY_BEHIND,
  changesSetAside: ER_CHANGES_SET_ASIDE,
  changesLost: ER_CHANGES_LOST,
  badChecksum: ER_PAGE_DAMAGED,
  wrongPage: ER_PAGE_MISPLACED,
  badLayout: ER_PAGE_MALFORMED,
  outOfOrder: ER_PAGE_OUT_OF_ORDER,
  wrongCount: ER_KEY_MISCOUNTED,
  reachedTwice: ER_PAGE_MISCOUNTED,
  freeButReached: ER_PAGE_MISCOUNTED,
  leaked: ER_PAGE_MISCOUNTED,
} satisfies Record<Finding["kind"], unknown>;

/** Tests the columns in which not every pattern of bits is a value. */
function valueTest({ columns, layout, upgrader }: TableShape): (value: ValueSpan) => boolean {
  const limits = columns.flatMap(({ type }, column) => {
    const field = layout.fields[column];
    if (type.kind === "enum") return { field, highest: type.members.length };
    return type.kind === "double" ? { field, highest: Number.MAX_VALUE } : [];
  });
  return (value: ValueSpan): boolean => {
    const { bytes, view, at } = upgraded(upgrader, value);
    for (const { field, highest } of limits) {
      const number = layout.readField(field, bytes, view, at) as number | null;
      if (number !== null && !(Math.abs(number) <= highest)) return false;
    }
    return true;
  };
}

class TableCheck {
  private readonly checker: FileChecker;
  private readonly faults: SqlError[] = [];
  private readonly warnings: SqlError[] = [];
  private readonly surveys: TreeSurvey[] = [];
  private readonly distinct: number[][] = [];
  /** By tree: the entries that the rows call for. */
  private readonly expected: EntryDigest[] = [];
  private areRowsSound = false;

  constructor(
    private readonly file: TableFile,
    private readonly shape: TableShape,
    private readonly options: CheckOptions,
  ) {
    this.checker = new FileChecker(file, options.onPage);
  }

  *run(): Task<CheckReport> {
    const { checker, file, shape, surveys } = this;
    if (this.options.depth !== "quick") {
      yield* this.checkRows();
      for (const index of shape.secondaryIndexes) yield* this.checkIndex(index);
    }
    for (const tree of file.trees) {
      surveys[tree.id] ??= yield* checker.checkTree(tree);
      const isKnown = [ROW_TREE, SET_ASIDE_TREE].includes(tree.id) ||
        shape.indexes.some((index) => index.tree === tree.id);
      if (!isKnown && tree.entries > 0) this.disagree(tree.id, tree.entries, 0);
    }
    return this.report(checker.finish());
  }

  private report(findings: readonly Finding[]): CheckReport {
    const describe = ({ kind, page, tree = ROW_TREE }: Finding): SqlError =>
      ERROR_OF_FINDING[kind]({ page, key: keyNameOf(this.shape, tree) });
    const isHarmless = ({ kind }: Finding): boolean => kind === "staleCopy";
    // What concerns the whole file comes last, and must not be crowded out.
    const harmful = findings.filter((finding) => !isHarmless(finding));
    const ofPages = harmful.filter(({ kind, tree }) => tree !== undefined || kind === "leaked");
    const ofFile = harmful.slice(ofPages.length);
    const faults = [...ofFile, ...ofPages.slice(0, MAX_FAULTS)].map(describe).concat(this.faults);
    const count = ofPages.length - MAX_FAULTS;
    if (count > 0) faults.push(ER_MORE_FAULTS({ count }));
    const warnings = findings.filter(isHarmless).map(describe).concat(this.warnings);
    return { faults, warnings, surveys: this.surveys, distinct: this.distinct };
  }

  private *checkRows(): Task {
    const { shape, shape: { secondaryIndexes, primaryKey }, expected, options } = this;
    const reader = new RowReader(shape);
    const hasValidValues = options.depth === "extended" ? valueTest(shape) : undefined;
    const countKey = options.countsDistinct && primaryKey ? this.keyCounter(primaryKey) : undefined;
    for (const { tree } of secondaryIndexes) expected[tree] = new EntryDigest();
    const expect = (tree: number, key: ByteBuffer, value: ByteBuffer): void =>
      expected[tree].add(key, value.view, 0, value.length);
    let malformed = 0;
    let odd = 0;
    const visit = (key: ByteBuffer, value: ValueSpan): void => {
      if (!reader.read(key, value)) return void malformed++;
      if (hasValidValues?.(value) === false) odd++;
      countKey?.(key);
      for (const index of secondaryIndexes) index.forEachEntry(reader.row, key, expect);
    };
    const survey = yield* this.checker.checkTree(this.file.tree(ROW_TREE), visit);
    this.surveys[ROW_TREE] = survey;
    if (malformed > 0) this.faults.push(ER_ROWS_MALFORMED({ count: malformed }));
    // Such a row can be read and changed, so it is left to its owner and not to a repair.
    if (odd > 0) this.warnings.push(ER_ROWS_MALFORMED({ count: odd }));
    // Recovery may have stopped between a row and its entries.
    this.areRowsSound = survey.isSound && malformed === 0 && !this.file.header?.crashMark;
  }

  /** The function that it returns tells whether a key repeats a unique one. */
  private keyCounter(index: Index): (key: ByteBuffer) => boolean {
    const neighbours = new NeighbourComparison(index);
    const distinct = index.parts.map(() => 0);
    if (this.options.countsDistinct) this.distinct[index.tree] = distinct;
    return (key: ByteBuffer): boolean => {
      const shared = neighbours.sharedParts(key);
      for (let part = shared; part < distinct.length; part++) distinct[part]++;
      return neighbours.isDuplicate(shared);
    };
  }

  private *checkIndex(index: Index): Task {
    const { tree } = index;
    const counts = index.isUnique || (index.isOrdered && this.options.countsDistinct);
    const isDuplicate = counts ? this.keyCounter(index) : undefined;
    const found = new EntryDigest();
    let duplicates = 0;
    const visit = (key: ByteBuffer, value: ValueSpan): void => {
      found.add(key, value.view, value.at, value.length);
      if (isDuplicate?.(key)) duplicates++;
    };
    this.surveys[tree] = yield* this.checker.checkTree(this.file.tree(tree), visit);
    if (!this.surveys[tree].isSound) return;
    if (duplicates > 0) this.faults.push(ER_KEY_NOT_UNIQUE({ key: index.name, count: duplicates }));
    if (!this.areRowsSound || found.equals(this.expected[tree])) return;
    this.disagree(tree, found.count, this.expected[tree].count);
    if (this.options.depth === "extended") yield* this.nameMissingRows(index);
  }

  private disagree(tree: number, found: number, expected: number): void {
    this.faults.push(ER_KEY_DISAGREES({ key: keyNameOf(this.shape, tree), found, expected }));
  }

  private nameMissingRows(index: Index): Task {
    const { file, shape, faults } = this;
    const reader = new RowReader(shape);
    const limit = faults.length + MAX_NAMED_ROWS;
    return forEachEntry(file.tree(ROW_TREE), (rowKey: ByteBuffer, value: ValueSpan): void => {
      if (faults.length >= limit) return;
      const row = reader.readTrusted(value);
      let isMissing = false;
      index.forEachEntry(row, rowKey, (tree, key, entry) => {
        isMissing ||= lookUp(file.tree(tree), key)?.compare(entry) !== 0;
      });
      if (!isMissing) return;
      faults.push(ER_KEY_LACKS_ROW({ key: index.name, row: showRow(shape, rowKey, row) }));
    });
  }
}

/** Nobody may change the table meanwhile. */
export function checkOpenFile(file: TableFile, options: CheckOptions): Task<CheckReport> {
  return new TableCheck(file, shapeOf(file.definition, file.space.name), options).run();
}

/** Opens a file as it lies on disk. One that is beyond opening is an `ER_FILE_UNREADABLE`. */
export function openTableFile(disk: Disk, path: string): TableFile {
  try {
    return TableFile.openAlone(disk, path);
  } catch (error) {
    throw isError(error, ER_CRASHED_ON_USAGE) ? ER_FILE_UNREADABLE() : error;
  }
}

export function* checkFile(disk: Disk, path: string, options: CheckOptions): Task<CheckReport> {
  let file: TableFile | undefined;
  try {
    file = openTableFile(disk, path);
    return yield* checkOpenFile(file, options);
  } catch (error) {
    if (!isError(error, ER_FILE_UNREADABLE)) throw error;
    return { faults: [error], warnings: [], surveys: [], distinct: [] };
  } finally {
    file?.close();
  }
}
