/** Checks a draft as a whole and turns it into a definition. */
import type { IndexDefinition, TableDefinition } from "../../catalog/definitions.ts";
import { isUniqueAlone } from "../../catalog/histograms/mod.ts";
import { sizeOfRow } from "../../catalog/sizes.ts";
import { ROW_TREE, TableShape } from "../../catalog/table_shape.ts";
import {
  ER_DUP_FIELDNAME,
  ER_TABLE_MUST_HAVE_A_VISIBLE_COLUMN,
  ER_TABLE_MUST_HAVE_COLUMNS,
  ER_TOO_BIG_ROWSIZE,
  ER_TOO_MANY_FIELDS,
} from "../../errors/schema.ts";
import { withPartitions } from "../partitions/settle.ts";
import { type DraftIndex, isInternal, settledName, type TableDraft } from "./draft.ts";
import { spellColumnsAsDefined, validateExpressions } from "./expressions.ts";
import { settleForeignKey } from "./foreign_keys.ts";
import { settleKeys } from "./keys.ts";
import { applyOldRules } from "./manual_rules.ts";
import { applyMySqlRules } from "./mysql_rules.ts";
import { requirePrimaryKey } from "./primary_key_rules.ts";

const MAX_COLUMNS = 1017;
const MAX_ROW_BYTES = 0xffff;

/** The definition lists columns, indexes, foreign keys and checks in the order of the draft's. */
export function finishDraft(draft: TableDraft): TableDefinition {
  draft.columns.sort((left, right) => Number(isInternal(left)) - Number(isInternal(right)));
  applyOldRules(draft);
  checkColumns(draft);
  spellColumnsAsDefined(draft);
  validateExpressions(draft);
  settleKeys(draft);
  applyMySqlRules(draft);
  const definition = {
    ...draft.traits,
    columns: draft.columns.map((column) => column.definition),
    indexes: defineIndexes(draft),
    foreignKeys: [],
    checks: draft.checks.map((check) => check.definition),
  };
  requirePrimaryKey(draft.execution, definition);
  const shape = new TableShape(definition, draft.table.database);
  const foreignKeys = draft.foreignKeys.map((key) => settleForeignKey(draft, key, shape));
  const histograms = keptHistograms(draft, definition.indexes);
  return withPartitions(draft, { ...definition, foreignKeys, histograms });
}

/** A column loses its histogram when it is changed, renamed or made unique. */
function keptHistograms(
  draft: TableDraft,
  indexes: readonly IndexDefinition[],
): TableDefinition["histograms"] {
  const kept = draft.original.histograms?.filter(({ column: name }) => {
    const column = draft.findColumn(name);
    if (column?.source === undefined || column.isDeclared) return false;
    const before = draft.original.columns[column.source];
    return before.name === name && before.type.collation === column.definition.type.collation &&
      !isUniqueAlone(indexes, draft.columns.indexOf(column));
  });
  return kept?.length ? kept : undefined;
}

function checkColumns(draft: TableDraft): void {
  if (draft.columns.length > MAX_COLUMNS) throw ER_TOO_MANY_FIELDS();
  const columns = draft.columns.filter((column) => !isInternal(column))
    .map((column) => column.definition);
  if (columns.length === 0) throw ER_TABLE_MUST_HAVE_COLUMNS();
  const names = new Set<string>();
  for (const { name } of columns) {
    if (names.has(name.toLowerCase())) throw ER_DUP_FIELDNAME({ column: name });
    names.add(name.toLowerCase());
  }
  if (columns.every((column) => column.hidden)) throw ER_TABLE_MUST_HAVE_A_VISIBLE_COLUMN();
  if (sizeOfRow(columns.map((column) => column.type)) > MAX_ROW_BYTES) {
    throw ER_TOO_BIG_ROWSIZE({ limit: MAX_ROW_BYTES });
  }
}

/** An index whose parts stay the same keeps its tree. Any other gets one that was not in use. */
function defineIndexes(draft: TableDraft): IndexDefinition[] {
  const taken = new Set([ROW_TREE, ...draft.original.indexes.map((index) => index.tree)]);
  const treeOf = (index: DraftIndex): number => {
    if (index.traits.kind === "primary") return ROW_TREE;
    if (index.source !== undefined && hasSameParts(index)) return index.source.tree;
    let tree = ROW_TREE;
    while (taken.has(tree)) tree++;
    taken.add(tree);
    return tree;
  };
  return draft.indexes.map((index) => ({
    name: settledName(index),
    ...index.traits,
    tree: treeOf(index),
    parts: index.parts.map((part) => ({ ...part, column: draft.columns.indexOf(part.column) })),
  }));
}

function hasSameParts({ source, parts }: DraftIndex): boolean {
  return source?.parts.length === parts.length &&
    source.parts.every((part, at) => part.prefixLength === parts[at].prefixLength);
}
