/**
 * Checks the structure of a table file: checksums, the order of keys, the counts in the header, and
 * that every page is either free or reached exactly once.
 *
 * @module
 */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { isError } from "../../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE } from "../../errors/storage.ts";
import type { Disk } from "../disk/disk.ts";
import {
  FIRST_PAGE,
  HEAP_START,
  LINK,
  NO_PAGE,
  NODE_PAGE,
  OVERFLOW_PAGE,
  type Page,
  PAGE_SIZE,
} from "../page.ts";
import { TableFile } from "../table_file.ts";
import { CHANGES_LOST, CHANGES_SET_ASIDE } from "../table_header.ts";
import {
  CHAIN_PAGE_CAPACITY,
  firstOverflowPage,
  OVERFLOW_REFERENCE_SIZE,
  overflowingLength,
} from "../tree/chain.ts";
import {
  childAt,
  flagsOf,
  locatorAt,
  OVERFLOWS,
  readKey,
  storedLength,
  usedSize,
  valueOffset,
} from "../tree/node.ts";
import type { Tree } from "../tree/tree.ts";
import {
  type EntryVisitor,
  hasSoundLayout,
  isInOrder,
  type KeyRange,
  rangeOfChild,
  tryToRead,
  ValueSpan,
} from "./suspect_pages.ts";

export type FindingKind =
  /** The file cannot be opened: every header, or both copies of the manifest, are damaged. */
  | "unreadable"
  /** Of the header or the manifest. A power cut can leave a header so. */
  | "damagedCopy"
  /** A header that a crash left older than the other. It does no harm. */
  | "staleCopy"
  | "changesSetAside"
  | "changesLost"
  | "badChecksum"
  /** An intact page of the wrong kind, tree, level or generation. */
  | "wrongPage"
  | "badLayout"
  | "outOfOrder"
  | "wrongCount"
  | "reachedTwice"
  | "freeButReached"
  | "leaked";

export interface Finding {
  readonly kind: FindingKind;
  readonly page: number;
  readonly tree?: number;
}

/** What the walk of one tree met. */
export class TreeSurvey {
  entries = 0;
  pages = 0;
  overflowPages = 0;
  levels = 0;
  /** Of its nodes. */
  usedBytes = 0;
  /** What its pages take in the file. */
  fileBytes = 0;
  isSound = true;
}

// What is known of each page.
const UNSEEN = 0;
const FREE = 1;
const REACHED = 2;

/** Nobody may change the file's trees meanwhile. `checkTree` each of them, then `finish`. */
export class FileChecker {
  readonly findings: Finding[] = [];
  private readonly states: Uint8Array;
  private tree: Tree;
  private survey = new TreeSurvey();
  private visit: EntryVisitor | undefined;
  private readonly key = new ByteBuffer();
  private readonly value = new ValueSpan();
  private readonly longValue = new ByteBuffer();

  constructor(private readonly file: TableFile, private readonly onPage?: () => void) {
    this.states = file.unusedPages();
    for (const number of file.manifestPages) this.states[number] = REACHED;
    this.tree = file.tree(0);
  }

  /** `visit` is given each entry that can be read, in order. */
  *checkTree(tree: Tree, visit?: EntryVisitor): Task<TreeSurvey> {
    const survey = this.survey = new TreeSurvey();
    this.tree = tree;
    this.visit = visit;
    if (tree.root !== NO_PAGE) yield* this.checkNode(tree.root, undefined, {});
    const countsAgree = survey.entries === tree.entries && survey.pages === tree.pages &&
      survey.overflowPages === tree.overflowPages;
    if (!countsAgree && survey.isSound) this.report("wrongCount", 0);
    return survey;
  }

  finish(): Finding[] {
    const { file, file: { header }, states, findings } = this;
    // The pages under a damaged one are lost, not leaked.
    if (findings.length === 0) {
      for (let page = FIRST_PAGE; page < states.length; page++) {
        if (states[page] === UNSEEN) findings.push({ kind: "leaked", page });
      }
    }
    const lostChains = (header?.manifestChains ?? []).filter((page: number) =>
      page !== NO_PAGE && !file.manifestPages.includes(page)
    );
    const damagedCopies = [...file.damagedHeaders, ...lostChains];
    if (file.hasDamagedBlocks && damagedCopies.length === 0) damagedCopies.push(0);
    for (const page of damagedCopies) findings.push({ kind: "damagedCopy", page });
    if (file.staleCopy !== undefined && file.damagedHeaders.length === 0) {
      findings.push({ kind: "staleCopy", page: file.staleCopy });
    }
    if (header?.crashMark === CHANGES_SET_ASIDE) {
      findings.push({ kind: "changesSetAside", page: 0 });
    }
    if (header?.crashMark === CHANGES_LOST) findings.push({ kind: "changesLost", page: 0 });
    return findings;
  }

  private report(kind: FindingKind, page: number): undefined {
    this.survey.isSound = false;
    this.findings.push({ kind, page, tree: this.tree.id });
  }

  private reach(number: number, kind: number): Page | undefined {
    const { space, header, packed } = this.file;
    if (this.states[number] === REACHED) return this.report("reachedTwice", number);
    if (this.states[number] === FREE) this.report("freeButReached", number);
    this.states[number] = REACHED;
    this.survey.pages++;
    this.survey.fileBytes += packed?.sizeOf(number) ?? PAGE_SIZE;
    this.onPage?.();
    const page = tryToRead(space, number);
    if (page === undefined) return this.report("badChecksum", number);
    const belongs = page.kind === kind && page.tree === this.tree.id &&
      (header === undefined || page.generation <= header.generation);
    return belongs ? page : this.report("wrongPage", number);
  }

  private *checkNode(number: number, level: number | undefined, range: KeyRange): Task<void> {
    const page = this.reach(number, NODE_PAGE);
    if (page === undefined) return;
    if (level !== undefined && page.level !== level) return this.report("wrongPage", number);
    if (!hasSoundLayout(page)) return this.report("badLayout", number);
    if (!isInOrder(page, range)) this.report("outOfOrder", number);
    this.survey.levels ||= page.level + 1;
    this.survey.usedBytes += usedSize(page);
    page.pins++;
    try {
      if (page.level === 0) return yield* this.checkEntries(page);
      for (let index = 0; index <= page.count; index++) {
        yield* this.checkNode(
          childAt(page, index),
          page.level - 1,
          rangeOfChild(page, index, range),
        );
        yield;
      }
    } finally {
      page.unpin();
    }
  }

  private *checkEntries(leaf: Page): Task<void> {
    const { key, value, longValue, visit } = this;
    const { count } = leaf;
    this.survey.entries += count;
    for (let index = 0; index < count; index++) {
      const locator = locatorAt(leaf, index);
      const overflows = flagsOf(locator) === OVERFLOWS;
      if (overflows) yield;
      if ((overflows && !this.checkChain(leaf, locator)) || visit === undefined) continue;
      readKey(leaf, index, key);
      if (overflows) value.point(longValue, 0, longValue.length);
      else value.point(leaf, valueOffset(locator), storedLength(locator));
      visit(key, value);
    }
  }

  /** Gathers the value in `longValue` if anyone wants it, and returns whether it is whole. */
  private checkChain(leaf: Page, locator: number): boolean | undefined {
    const { longValue, visit } = this;
    const inlineLength = storedLength(locator) - OVERFLOW_REFERENCE_SIZE;
    if (inlineLength < 0) return this.report("badLayout", leaf.number);
    const first = firstOverflowPage(leaf, locator);
    let missing = overflowingLength(leaf, locator) - inlineLength;
    longValue.length = 0;
    longValue.append(leaf.bytes, valueOffset(locator), valueOffset(locator) + inlineLength);
    for (let number = first; number !== NO_PAGE;) {
      const page = this.reach(number, OVERFLOW_PAGE);
      if (page === undefined) return false;
      this.survey.overflowPages++;
      const expected = Math.min(missing, CHAIN_PAGE_CAPACITY);
      if (PAGE_SIZE - page.words[HEAP_START] !== expected) return this.report("badLayout", number);
      if (visit !== undefined) longValue.append(page.bytes, PAGE_SIZE - expected, PAGE_SIZE);
      missing -= expected;
      number = page.words[LINK];
    }
    return missing === 0 || this.report("badLayout", first);
  }
}

/** Checks the file's last checkpoint, so none may be written meanwhile. Changes nothing. */
export function* checkTableFile(disk: Disk, path: string): Task<Finding[]> {
  let file: TableFile;
  try {
    file = TableFile.openAlone(disk, path);
  } catch (error) {
    if (!isError(error, ER_CRASHED_ON_USAGE)) throw error;
    return [{ kind: "unreadable", page: Number(error.details.page) }];
  }
  try {
    const checker = new FileChecker(file);
    for (const tree of file.trees) yield* checker.checkTree(tree);
    return checker.finish();
  } finally {
    file.close();
  }
}
