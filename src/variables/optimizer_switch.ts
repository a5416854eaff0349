/** The flags of `optimizer_switch`. Turning one off changes plans, never results. */

const OPTIMIZER_FLAGS = [
  "use_indexes",
  "use_rewrites",
  "cost_based",
  "index_merge",
  "index_merge_union",
  "index_merge_sort_union",
  "index_merge_intersection",
  "skip_scan",
  "indexed_expressions",
  "partial_sort",
  "or_expansion",
  "semijoin",
  "split_materialized",
  "table_elimination",
  "anti_join",
  "subquery_cache",
] as const;

export type OptimizerFlag = typeof OPTIMIZER_FLAGS[number];

export function bitOfFlag(flag: OptimizerFlag): number {
  return 1 << OPTIMIZER_FLAGS.indexOf(flag);
}

/** The bits of those that a list leaves off. Later items win. */
export function flagsTurnedOff(list: string): number {
  const items = list.split(",").map((item) => item.split("="));
  const isOff = (flag: string): boolean => items.findLast(([name]) => name === flag)?.[1] === "off";
  return OPTIMIZER_FLAGS.filter(isOff).reduce((bits, flag) => bits | bitOfFlag(flag), 0);
}

export function mergeOptimizerFlags(current: string, changes: string): string {
  const resets = changes.split(",").includes("default");
  const off = flagsTurnedOff(resets ? changes : `${current},${changes}`);
  return OPTIMIZER_FLAGS.map((flag) => `${flag}=${off & bitOfFlag(flag) ? "off" : "on"}`).join(",");
}
