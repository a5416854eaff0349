/** The variables of a replica, and those that the output of `mysqlbinlog` sets. */
import { REPLAYED_NOTE } from "../transaction/history/state.ts";
import { integer, oneOf, orNull, SWITCH, TEXT, TYPE_CONVERSIONS } from "./domains.ts";
import { connectionOnly, global, option, type Variable, type VariableTable } from "./variable.ts";

const MAX_UINT32 = 0xffff_ffff;
const YEAR = 31_536_000;

function randomSeed(index: 0 | 1): Variable {
  return connectionOnly(integer(), 0, {
    read: () => 0,
    write(_values, seed, owner): void {
      if (owner !== undefined) (owner.counters.randomSeeds ??= [0, 0])[index] = Number(seed);
    },
  });
}

/** No value could change what is applied. */
const REMEMBERED = { isOnlyRemembered: true };

function only(honoured: string): Pick<Variable, "honours" | "isOnlyRemembered"> {
  return { ...REMEMBERED, honours: (value) => value === honoured };
}

const VARIABLES: VariableTable = {
  skip_replica_start: option(SWITCH, 0),
  sql_replica_skip_counter: global(integer(0, MAX_UINT32), 0),
  replica_net_timeout: global(integer(1, YEAR), 60),
  replica_transaction_retries: global(integer(), 10),
  replica_type_conversions: global(TYPE_CONVERSIONS, ""),
  relay_log_space_limit: option(integer(), 0),
  rpl_semi_sync_replica_enabled: global(SWITCH, 0),
  report_host: option(orNull(TEXT), null),
  report_port: option(integer(0, 65_535), 0),
  report_user: option(orNull(TEXT), null),
  report_password: option(orNull(TEXT), null),
  binlog_replay_file: connectionOnly(TEXT, ""),
  binlog_replay_position: connectionOnly(TEXT, "", {
    setBy: "nobody",
    read: (_values, owner) => owner?.instance.store.history.notes.get(REPLAYED_NOTE) ?? "",
  }),
  rand_seed1: randomSeed(0),
  rand_seed2: randomSeed(1),

  pseudo_replica_mode: connectionOnly(SWITCH, 0, REMEMBERED),
  original_commit_timestamp: connectionOnly(integer(), 2n ** 55n, REMEMBERED),
  original_server_version: connectionOnly(integer(), 999_999, REMEMBERED),
  immediate_server_version: connectionOnly(integer(), 999_999, REMEMBERED),
  replica_parallel_workers: global(integer(0, 1024), 0, REMEMBERED),
  replica_parallel_type: global(oneOf("DATABASE", "LOGICAL_CLOCK"), "LOGICAL_CLOCK", REMEMBERED),
  replica_preserve_commit_order: global(SWITCH, 1, REMEMBERED),
  replica_compressed_protocol: global(SWITCH, 0, REMEMBERED),
  replica_max_allowed_packet: global(integer(), 1 << 30, REMEMBERED),
  relay_log: option(TEXT, "", REMEMBERED),
  relay_log_index: option(TEXT, "", REMEMBERED),
  relay_log_purge: global(SWITCH, 1, REMEMBERED),
  relay_log_recovery: option(SWITCH, 1, REMEMBERED),
  max_relay_log_size: global(integer(), 0, REMEMBERED),
  sync_relay_log: global(integer(), 10_000, REMEMBERED),

  // These would have events passed over unasked.
  replica_skip_errors: option(TEXT, "OFF", only("OFF")),
  replica_exec_mode: global(oneOf("STRICT", "IDEMPOTENT"), "STRICT", only("STRICT")),
  rbr_exec_mode: connectionOnly(oneOf("STRICT", "IDEMPOTENT"), "STRICT", only("STRICT")),
};

/** Each with its name from before MySQL 8.0.26. */
export const REPLICA_VARIABLES: VariableTable = Object.fromEntries(
  Object.entries(VARIABLES).map(([name, variable]) => [
    name,
    name.includes("replica_")
      ? { ...variable, aliases: [name.replace("replica_", "slave_")] }
      : variable,
  ]),
);
