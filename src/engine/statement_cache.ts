/**
 * Finds the syntax tree of a statement that was seen before, perhaps with other literals. Plans are
 * kept with their tree, so a hit skips parsing, planning and compiling.
 *
 * A tree stands for every text of its shape that differs only in literals which the planner reads
 * from the inputs. Any other token (`ORDER BY 2`, `CHAR(10)`) must be the same.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { type Inputs, NO_INPUTS } from "../execution/inputs.ts";
import type { Profile } from "../metrics/digests.ts";
import { inCollation } from "../query/bind/variables.ts";
import {
  liftLiterals,
  literalTypesOf,
  MAX_LIFTED_LENGTH,
  parseStatement,
  parseWithPauses,
  type Statement,
} from "../sql/mod.ts";
import { literalValue } from "../values/conversion/mod.ts";
import type { SqlType, Value } from "../values/types.ts";
import type { Settings } from "../variables/settings.ts";

export type Parsed = ReturnType<typeof parseStatement> & { profile?: Profile };

export interface CachedStatement {
  readonly parsed: Parsed;
  readonly inputs: Inputs;
  /** Whether more statements follow in the text. */
  readonly hasMore: boolean;
}

interface Entry {
  readonly parsed: Parsed;
  readonly sqlMode: number;
  readonly texts: readonly string[];
  readonly literalTypes: ReturnType<typeof literalTypesOf>;
  readonly liftedSlots: Set<number>;
}

const MAX_ENTRIES_PER_SHAPE = 8;
/** What a generation may hold, counted in characters of SQL plus a charge for each plan. */
const GENERATION_SIZE = 500_000;
const ENTRY_CHARGE = 500;
const PLANNED_KINDS: ReadonlySet<Statement["kind"]> = new Set([
  "selectStatement",
  "insert",
  "update",
  "delete",
]);

export class StatementCache {
  /** When the young generation is full it becomes the old one, so what is in use survives. */
  private young = new Map<string, Entry[]>();
  private old = new Map<string, Entry[]>();
  private size = 0;

  constructor(readonly foldsNames = false) {}

  /** The first statement of a text that a client sent, unless the text is not of a kind to keep. */
  find(sql: string, settings: Settings): CachedStatement | undefined {
    const { sqlMode } = settings;
    const lifted = liftLiterals(sql, sqlMode);
    if (lifted === undefined) return undefined;
    let entry = this.lookUp(lifted.shape, lifted.texts, sqlMode);
    if (entry === undefined) {
      const parsed = parseStatement(sql, { sqlMode, foldsNames: this.foldsNames });
      const hasMore = parsed.end < sql.length;
      if (hasMore || !isWorthKeeping(parsed, lifted.texts)) {
        return { parsed, inputs: NO_INPUTS, hasMore };
      }
      const literalTypes = literalTypesOf(lifted.shape);
      entry = { parsed, sqlMode, texts: lifted.texts, literalTypes, liftedSlots: new Set() };
      this.add(lifted.shape, entry);
    }
    const inputs = literalInputs(entry, lifted.texts, settings.collationConnection);
    return { parsed: entry.parsed, inputs, hasMore: false };
  }

  /** A statement to prepare. Connections that prepare the same text share its plans. */
  *findExact(sql: string, sqlMode: number): Task<Parsed> {
    if (sql.length > MAX_LIFTED_LENGTH) return (yield* this.parse(sql, sqlMode)).parsed;
    // No shape starts with a NUL, as no statement does.
    const key = `\0${sql}`;
    const known = this.lookUp(key, [], sqlMode);
    if (known !== undefined) return known.parsed;
    const parsed = parseStatement(sql, { sqlMode, foldsNames: this.foldsNames });
    if (PLANNED_KINDS.has(parsed.statement.kind)) {
      this.add(key, { parsed, sqlMode, texts: [], literalTypes: [], liftedSlots: new Set() });
    }
    return parsed;
  }

  /** A statement that is not kept. */
  *parse(sql: string, sqlMode: number, start = 0): Task<CachedStatement> {
    const parsed = yield* parseWithPauses(sql, { sqlMode, foldsNames: this.foldsNames, start });
    return { parsed, inputs: NO_INPUTS, hasMore: parsed.end < sql.length };
  }

  private lookUp(shape: string, texts: readonly string[], sqlMode: number): Entry | undefined {
    let entries = this.young.get(shape);
    if (entries === undefined) {
      entries = this.old.get(shape);
      if (entries === undefined) return undefined;
      for (const entry of entries) this.add(shape, entry);
    }
    for (const entry of entries) {
      if (entry.sqlMode === sqlMode && standsFor(entry, texts)) return entry;
    }
    return undefined;
  }

  private add(shape: string, entry: Entry): void {
    if (this.size > GENERATION_SIZE) {
      this.old = this.young;
      this.young = new Map();
      this.size = 0;
    }
    const entries = this.young.get(shape) ?? [];
    this.young.set(shape, [...entries.slice(1 - MAX_ENTRIES_PER_SHAPE), entry]);
    this.size += shape.length + ENTRY_CHARGE;
  }
}

/** Other statements are kept only when they have no literals: those might be passwords. */
function isWorthKeeping(parsed: Parsed, texts: readonly string[]): boolean {
  if (parsed.placeholderCount > 0) return false;
  return texts.length === 0 || PLANNED_KINDS.has(parsed.statement.kind);
}

function standsFor(entry: Entry, texts: readonly string[]): boolean {
  if (entry.liftedSlots.size === texts.length) return true;
  return texts.every((text, slot) => entry.liftedSlots.has(slot) || text === entry.texts[slot]);
}

function literalInputs(entry: Entry, texts: readonly string[], collation: string): Inputs {
  if (texts.length === 0) return NO_INPUTS;
  const values: Value[] = [];
  const types: SqlType[] = [];
  for (let slot = 0; slot < texts.length; slot++) {
    const type = entry.literalTypes[slot];
    const literal = literalValue(type, inCollation(texts[slot], type, collation), collation);
    values.push(literal.value);
    types.push(literal.type);
  }
  return { values, types, liftedSlots: entry.liftedSlots };
}
