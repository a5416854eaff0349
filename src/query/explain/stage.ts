/** One line of EXPLAIN FORMAT=TREE, which is also one object of the second version of its JSON. */

export interface Stage {
  readonly operation: string;
  /** What else the JSON says of it. */
  readonly facts: Readonly<Record<string, unknown>>;
  readonly inputs: readonly Stage[];
  /** A line of its own above it, which says what its rows are for. */
  readonly heading?: string;
  readonly estimate?: { readonly cost: number; readonly rows: number };
  /** The part of the plan whose meter counts its rows. */
  readonly part?: object;
  /** The subqueries that are computed from its rows. */
  readonly projections?: readonly Stage[];
}

export function stage(
  operation: string,
  accessType: string | undefined,
  inputs: readonly Stage[] = [],
  facts: Stage["facts"] = {},
): Stage {
  return { operation, facts: { access_type: accessType, ...facts }, inputs };
}
