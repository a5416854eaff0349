/** The ways into a replica. The rest of it is loaded when one of them is first taken. */
import { type Task, waitFor } from "../../base/task.ts";
import type { Execution, UpperLayers } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import type { Instance } from "../../session/session.ts";
import type { FilterRules, ReplicaStatement } from "../../sql/tree/replica.ts";
import { SOURCE_FILE } from "./source_file.ts";

let loaded: typeof import("./statements.ts") | undefined;

export function* replicaStatement(
  execution: Execution,
  statement: ReplicaStatement,
): Task<Outcome> {
  const { runReplicaStatement } = loaded ??= yield* waitFor(import("./statements.ts"));
  return yield* runReplicaStatement(execution, statement);
}

/** Goes on following the source that the data directory names, if any. */
export async function resumeFollowing(
  instance: Instance,
  layers: UpperLayers,
  rules: FilterRules,
): Promise<void> {
  const hasRules = Object.values(rules).some((list) => list.length > 0);
  if (!hasRules && !instance.store.disk.exists(SOURCE_FILE)) return;
  (await import("./statements.ts")).resumeReplica(instance, layers, rules);
}
