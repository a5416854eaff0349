/** Recovery to a point: sends the chosen events of binary log files in BINLOG statements. */
import { messageOf } from "../cli/language.ts";
import { Progress } from "../cli/progress.ts";
import { UsageError } from "../cli/exit.ts";
import { type OptionValues } from "../cli/options.ts";
import { type Client } from "../../src/client/client.ts";
import { type Position } from "../../src/replication/replica/position.ts";
import { Buffer } from "node:buffer";
import { basename } from "node:path";
import { CR_LOGS_REPLAYED } from "../../src/errors/replica.ts";
import { CR_BAD_OPTION_VALUE, CR_MISSING_ARGUMENT } from "../../src/errors/tools.ts";
import { GtidSet, parseGtid } from "../../src/values/gtid_set.ts";
import { piecesOf } from "./log_files.ts";
import { LogPlan, type Stop } from "./log_plan.ts";

export const REPLAY_OPTIONS = {
  "stop-datetime": {
    value: "TIME",
    help: "Replay logs up to the first commit at this time or later",
  },
  "stop-before-gtid": { value: "GTID", help: "Replay logs up to this transaction, without it" },
  "stop-after-gtid": { value: "GTID", help: "Replay logs up to this transaction, with it" },
  "start-position": {
    value: "FILE:N",
    help: "Where the target stands in logs that have no GTIDs",
  },
} as const;

type ReplayOptions = OptionValues<typeof REPLAY_OPTIONS>;

export interface ReplaySettings {
  readonly stop: Stop;
  readonly position: Position | undefined;
}

/** The time is local, unless it ends in Z or an offset. */
const TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d(?::\d\d)?)(\.\d{1,6})? ?(Z|[+-]\d\d:\d\d)?$/;

export function readReplayOptions(options: ReplayOptions, hasLogs: boolean): ReplaySettings {
  function read<Result>(
    option: keyof ReplayOptions,
    expected: string,
    parse: (text: string) => Result | undefined,
  ): Result | undefined {
    const value = options[option];
    if (value !== undefined && !hasLogs) throw new UsageError(CR_MISSING_ARGUMENT({ name: "LOG" }));
    const result = value === undefined ? undefined : parse(value);
    if (value === undefined || result !== undefined) return result;
    throw new UsageError(CR_BAD_OPTION_VALUE({ option, expected, value }));
  }
  return {
    stop: {
      time: read("stop-datetime", "YYYY-MM-DD hh:mm:ss", parseMoment),
      before: read("stop-before-gtid", "UUID:N", parseGtid),
      after: read("stop-after-gtid", "UUID:N", parseGtid),
    },
    position: read("start-position", "FILE:N", parsePosition),
  };
}

function parseMoment(text: string): number | undefined {
  const [, date, clock, fraction = "0", zone = ""] = TIME.exec(text) ?? [];
  const milliseconds = Date.parse(`${date}T${clock}${zone}`);
  if (Number.isNaN(milliseconds) || !new Date(date).toISOString().startsWith(date)) {
    return undefined;
  }
  return milliseconds * 1000 + Math.round(Number(fraction) * 1e6);
}

function parsePosition(text: string): Position | undefined {
  const match = /^(.+\.\d+):(\d+)$/.exec(text);
  return match === null ? undefined : { file: basename(match[1]), offset: Number(match[2]) };
}

export async function replayLogs(
  client: Client,
  paths: readonly string[],
  { stop, position }: ReplaySettings,
  isSilent: boolean,
): Promise<void> {
  const [[gtids, replayed, largestPacket]] = await client.texts(
    "SELECT @@GLOBAL.gtid_executed, @@binlog_replay_position, @@max_allowed_packet",
  );
  const executed = GtidSet.parse(gtids) ?? new GtidSet();
  const plan = new LogPlan(
    paths,
    { executed, position: position ?? parsePosition(replayed) },
    stop,
  );
  const total = plan.selections.flatMap(({ ranges }) => ranges)
    .reduce((sum, [start, end]) => sum + end - start, 0);
  const limit = Math.floor(Number(largestPacket) / 2);
  using progress = new Progress("logs", { total, isSilent });
  for (const { path, ranges } of plan.selections) {
    await client.run(`SET binlog_replay_file = ${client.quote(basename(path))}`);
    for (const [start, end] of ranges) {
      for (const piece of piecesOf(path, start, end)) {
        for (let at = 0; at < piece.length; at += limit) {
          await client.run(
            `BINLOG '${Buffer.from(piece.subarray(at, at + limit)).toString("base64")}'`,
          );
        }
        progress.advance(piece.length);
      }
    }
  }
  progress.clear();
  if (!isSilent) summarize(plan);
}

function summarize({ count, skipped, last }: LogPlan): void {
  const through = last === undefined
    ? "-"
    : `${last.name}, ${new Date(last.time / 1000).toISOString()}`;
  console.log("%s", messageOf(CR_LOGS_REPLAYED({ count, skipped, last: through })));
}
