/** What ADD, DROP, TRUNCATE, COALESCE, REORGANIZE and REBUILD PARTITION each come to. */
import type {
  PartitionDefinition,
  PartitioningDefinition,
} from "../../catalog/partitions/definition.ts";
import { type Leaf, Partitioning, partitionKeyOf } from "../../catalog/partitions/partitioning.ts";
import * as errors from "../../errors/partitions.ts";
import type { PartitionAction, PartitionClause } from "../../sql/mod.ts";
import { checkEngines, definePartitions, numberedClauses } from "./define.ts";
import { checkPartitioning, MAX_LEAVES, type Subject } from "./rules.ts";

export interface PartitionChange {
  readonly after: PartitioningDefinition;
  /** The leaves, as they were, whose rows are taken out. */
  readonly emptied: readonly Leaf[];
  /** Whether those rows are then placed anew. */
  readonly movesRows: boolean;
}

type Action = Exclude<PartitionAction, { verb: "exchange" }>;

export function planPartitionChange(
  subject: Subject,
  before: Partitioning,
  action: Action,
): PartitionChange {
  const change = changeFor(subject, before, action);
  checkPartitioning(subject, change.after);
  return change;
}

function changeFor(subject: Subject, before: Partitioning, action: Action): PartitionChange {
  const { definition: after, leaves } = before;
  switch (action.verb) {
    case "add":
      return add(subject, before, action.partitions, action.count);
    case "drop":
      return drop(before, action.names);
    case "coalesce":
      return coalesce(before, action.count);
    case "reorganize":
      return reorganize(subject, before, action.names, action.partitions);
    case "truncate": {
      const emptied = action.names === "all"
        ? leaves
        : [...before.leavesNamed(action.names, subject.name)];
      return { after, emptied, movesRows: false };
    }
    case "rebuild": {
      const named = action.names === "all"
        ? after.partitions
        : partitionsNamed(before, action.names, "REBUILD");
      return { after, emptied: leavesOf(before, named), movesRows: true };
    }
  }
}

/** In the table's order. */
function partitionsNamed(
  { definition }: Partitioning,
  names: readonly string[],
  action: string,
): PartitionDefinition[] {
  const wanted = new Set(names.map(partitionKeyOf));
  const found = definition.partitions.filter(({ name }) => wanted.has(partitionKeyOf(name)));
  if (found.length < names.length) throw errors.ER_DROP_PARTITION_NON_EXISTENT({ action });
  return found;
}

function leavesOf({ leaves }: Partitioning, partitions: readonly PartitionDefinition[]): Leaf[] {
  const wanted = new Set(partitions);
  return leaves.filter(({ partition }) => wanted.has(partition));
}

/** Puts new partitions among those that are kept. What is listed once is shown as a list. */
function withPartitionsAt(
  subject: Subject,
  before: Partitioning,
  kept: readonly PartitionDefinition[],
  at: number,
  clauses: readonly PartitionClause[],
  isListed: boolean,
): PartitioningDefinition {
  const { scheme, subscheme } = before.definition;
  checkEngines(clauses, true);
  const leafCount = subscheme && before.leavesPerPartition;
  const added = definePartitions(
    subject,
    { scheme, leafCount, kept, isWithMethod: false },
    clauses,
  );
  const hasSublists = clauses.some(({ subpartitions }) => subpartitions.length > 0);
  return {
    scheme: {
      ...scheme,
      declared: isListed || scheme.declared === "listed" ? "listed" : "counted",
    },
    subscheme: subscheme && hasSublists ? { ...subscheme, declared: "listed" } : subscheme,
    partitions: [...kept.slice(0, at), ...added, ...kept.slice(at)],
  };
}

function add(
  subject: Subject,
  before: Partitioning,
  listed: readonly PartitionClause[],
  count: number,
): PartitionChange {
  const { definition: { scheme: { method }, partitions }, levels: [{ hashes }] } = before;
  if (!hashes && listed.length === 0) throw errors.ER_PARTITIONS_MUST_BE_DEFINED_ERROR({ method });
  if (count === 0) throw errors.ER_ADD_PARTITION_NO_NEW_PARTITION();
  if (count > MAX_LEAVES) throw errors.ER_TOO_MANY_PARTITIONS_ERROR();
  const clauses = listed.length > 0 ? listed : numberedClauses(partitions.length, count);
  const after = withPartitionsAt(
    subject,
    before,
    partitions,
    partitions.length,
    clauses,
    listed.length > 0,
  );
  return { after, emptied: hashes ? before.leaves : [], movesRows: hashes };
}

function drop(before: Partitioning, names: readonly string[]): PartitionChange {
  const { definition, definition: { partitions }, levels: [{ hashes }] } = before;
  if (hashes) throw errors.ER_ONLY_ON_RANGE_LIST_PARTITION();
  if (names.length >= partitions.length) throw errors.ER_DROP_LAST_PARTITION();
  const dropped = partitionsNamed(before, names, "DROP");
  const after = { ...definition, partitions: partitions.filter((each) => !dropped.includes(each)) };
  return { after, emptied: leavesOf(before, dropped), movesRows: false };
}

function coalesce(
  { definition, levels: [{ hashes }], leaves }: Partitioning,
  count: number,
): PartitionChange {
  const { partitions } = definition;
  if (!hashes) throw errors.ER_COALESCE_ONLY_ON_HASH_PARTITION();
  if (count === 0) throw errors.ER_COALESCE_PARTITION_NO_PARTITION();
  if (count >= partitions.length) throw errors.ER_DROP_LAST_PARTITION();
  return {
    after: { ...definition, partitions: partitions.slice(0, -count) },
    emptied: leaves,
    movesRows: true,
  };
}

function reorganize(
  subject: Subject,
  before: Partitioning,
  names: readonly string[],
  clauses: readonly PartitionClause[],
): PartitionChange {
  const { definition: { scheme, partitions }, levels: [{ hashes }] } = before;
  if (names.length === 0) {
    if (!hashes || scheme.declared === "listed") throw errors.ER_REORG_NO_PARAM_ERROR();
    // Without a list, MySQL goes back to its default number of partitions.
    const after = {
      scheme: { ...scheme, declared: "counted" as const },
      partitions: partitions.slice(0, 1),
    };
    return { after, emptied: before.leaves, movesRows: true };
  }
  if (names.length > partitions.length) throw errors.ER_REORG_PARTITION_NOT_EXIST();
  if (hashes && clauses.length !== names.length) throw errors.ER_REORG_HASH_ONLY_ON_SAME_NO();
  const replaced = partitionsNamed(before, names, "REORGANIZE");
  const first = partitions.indexOf(replaced[0]);
  const isRun = replaced.every((partition, at) => partition === partitions[first + at]);
  if (!isRun && scheme.method !== "LIST") throw errors.ER_CONSECUTIVE_REORG_PARTITIONS();
  const kept = partitions.filter((partition) => !replaced.includes(partition));
  const after = withPartitionsAt(subject, before, kept, first, clauses, true);
  if (scheme.method === "RANGE") {
    const oldEnd = before.levels[0].limits[first + replaced.length - 1];
    const newEnd =
      new Partitioning(after, subject.definition).levels[0].limits[first + clauses.length - 1];
    const isLast = first + replaced.length === partitions.length;
    if (newEnd < oldEnd || (newEnd > oldEnd && !isLast)) throw errors.ER_REORG_OUTSIDE_RANGE();
  }
  return { after, emptied: leavesOf(before, replaced), movesRows: true };
}
