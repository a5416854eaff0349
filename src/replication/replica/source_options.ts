/** What CHANGE REPLICATION SOURCE TO sets. */
import { ER_NOT_SUPPORTED_YET, ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import {
  ER_BAD_REPLICA_AUTO_POSITION,
  ER_REPLICA_HEARTBEAT_VALUE_OUT_OF_RANGE,
  ER_SOURCE_DELAY_VALUE_OUT_OF_RANGE,
} from "../../errors/replica.ts";
import type { SourceOptionValue } from "../../sql/tree/replica.ts";
import { parseUuid } from "../../values/gtid_set.ts";

/** The options that are kept, under their names in SQL. This is also the stored form. */
export const DEFAULT_OPTIONS = {
  SOURCE_HOST: "",
  SOURCE_PORT: 3306,
  SOURCE_BIND: "",
  SOURCE_USER: "",
  SOURCE_PASSWORD: "",
  SOURCE_AUTO_POSITION: 0,
  SOURCE_CONNECT_RETRY: 60,
  SOURCE_RETRY_COUNT: 10,
  /** Null stands for half of `replica_net_timeout`. */
  SOURCE_HEARTBEAT_PERIOD: null as number | null,
  SOURCE_COMPRESSION_ALGORITHMS: "uncompressed",
  SOURCE_SSL: 0,
  SOURCE_SSL_CA: "",
  SOURCE_SSL_CERT: "",
  SOURCE_SSL_KEY: "",
  SOURCE_SSL_VERIFY_SERVER_CERT: 0,
  SOURCE_TLS_VERSION: "",
  SOURCE_PUBLIC_KEY_PATH: "",
  GET_SOURCE_PUBLIC_KEY: 0,
  IGNORE_SERVER_IDS: [] as readonly number[],
  SOURCE_DELAY: 0,
  ASSIGN_GTIDS_TO_ANONYMOUS_TRANSACTIONS: "OFF",
};

export type SourceOptions = Readonly<typeof DEFAULT_OPTIONS>;

type Given = ReadonlyMap<string, SourceOptionValue>;

/** These may be given only with the value that asks for nothing. */
const ONLY_AS_DEFAULT: Readonly<Record<string, SourceOptionValue | undefined>> = {
  RELAY_LOG_FILE: undefined,
  RELAY_LOG_POS: undefined,
  PRIVILEGE_CHECKS_USER: null,
  REQUIRE_ROW_FORMAT: 0,
  REQUIRE_TABLE_PRIMARY_KEY_CHECK: "STREAM",
  SOURCE_CONNECTION_AUTO_FAILOVER: 0,
  SOURCE_SSL_CAPATH: "",
  SOURCE_SSL_CRL: "",
  SOURCE_SSL_CRLPATH: "",
  SOURCE_SSL_CIPHER: "",
  SOURCE_TLS_CIPHERSUITES: null,
  SOURCE_ZSTD_COMPRESSION_LEVEL: 3,
  NETWORK_NAMESPACE: "",
  GTID_ONLY: 0,
};

export const TLS_VERSIONS = ["TLSv1.2", "TLSv1.3"];
const LONGEST_DELAY = 2 ** 31 - 1;
const LONGEST_HEARTBEAT_PERIOD = 4_294_967;
const LAST_PORT = 65_535;

export function isOfApplier(name: string): boolean {
  return name === "SOURCE_DELAY";
}

export function listIn(option: string): string[] {
  return option.split(",").map((item) => item.trim()).filter((item) => item !== "");
}

export function changeOptions(before: SourceOptions, given: Given): SourceOptions {
  const kept = [...given].filter(([name]) => Object.hasOwn(DEFAULT_OPTIONS, name));
  const options: SourceOptions = { ...before, ...Object.fromEntries(kept) };
  for (const [name, value] of given) {
    if (Object.hasOwn(ONLY_AS_DEFAULT, name) && value !== ONLY_AS_DEFAULT[name]) {
      throw ER_NOT_SUPPORTED_YET({ feature: name });
    }
    const isFraction = typeof value === "number" && !Number.isSafeInteger(value);
    if (isFraction && name !== "SOURCE_HEARTBEAT_PERIOD") throw ER_WRONG_ARGUMENTS({ name });
  }
  check(options);
  const hasPosition = given.has("SOURCE_LOG_FILE") || given.has("SOURCE_LOG_POS");
  if (hasPosition && options.SOURCE_AUTO_POSITION) throw ER_BAD_REPLICA_AUTO_POSITION();
  return options;
}

function check(options: SourceOptions): void {
  const { SOURCE_DELAY: delay, ASSIGN_GTIDS_TO_ANONYMOUS_TRANSACTIONS: assigned } = options;
  if (options.SOURCE_HOST === "") throw ER_WRONG_ARGUMENTS({ name: "SOURCE_HOST" });
  if (options.SOURCE_PORT > LAST_PORT) throw ER_WRONG_ARGUMENTS({ name: "SOURCE_PORT" });
  if (delay > LONGEST_DELAY) {
    throw ER_SOURCE_DELAY_VALUE_OUT_OF_RANGE({ value: delay, limit: LONGEST_DELAY });
  }
  if ((options.SOURCE_HEARTBEAT_PERIOD ?? 0) > LONGEST_HEARTBEAT_PERIOD) {
    throw ER_REPLICA_HEARTBEAT_VALUE_OUT_OF_RANGE({ limit: LONGEST_HEARTBEAT_PERIOD });
  }
  const algorithms = listIn(options.SOURCE_COMPRESSION_ALGORITHMS.toLowerCase());
  if (algorithms.some((name) => !["zlib", "zstd", "uncompressed"].includes(name))) {
    throw ER_WRONG_ARGUMENTS({ name: "SOURCE_COMPRESSION_ALGORITHMS" });
  }
  if (algorithms.length > 0 && !algorithms.includes("uncompressed")) {
    throw ER_NOT_SUPPORTED_YET({ feature: "SOURCE_COMPRESSION_ALGORITHMS without uncompressed" });
  }
  if (listIn(options.SOURCE_TLS_VERSION).some((name) => !TLS_VERSIONS.includes(name))) {
    throw ER_WRONG_ARGUMENTS({ name: "SOURCE_TLS_VERSION" });
  }
  if (assigned === "OFF") return;
  if (options.SOURCE_AUTO_POSITION || (assigned !== "LOCAL" && !parseUuid(assigned))) {
    throw ER_WRONG_ARGUMENTS({ name: "ASSIGN_GTIDS_TO_ANONYMOUS_TRANSACTIONS" });
  }
}
