/** CREATE, ALTER and DROP EVENT. */
import type { Account } from "../../tree/account.ts";
import type {
  AlterEvent,
  CreateEvent,
  DropEvent,
  EventStatus,
  WrittenSchedule,
} from "../../tree/event.ts";
import { parseTimeUnit } from "../intervals.ts";
import { parseString } from "../literals.ts";
import { acceptIfExists, acceptIfNotExists, parseProgramName } from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseProgramStatement } from "./programs.ts";

export function parseCreateEvent(
  parser: Parser,
  orReplace: boolean,
  definer: Account | undefined,
): CreateEvent {
  parser.expect("EVENT");
  const ifNotExists = acceptIfNotExists(parser);
  const name = parseProgramName(parser);
  parser.expectAll("ON", "SCHEDULE");
  const clauses = {
    schedule: parser.withoutPlaceholders(parseSchedule),
    isPreserved: acceptCompletion(parser),
    status: acceptStatus(parser),
    comment: acceptComment(parser),
  };
  parser.expect("DO");
  const bodyText = parseBodyText(parser);
  return { kind: "createEvent", orReplace, ifNotExists, definer, name, ...clauses, bodyText };
}

export function parseAlterEvent(parser: Parser, definer: Account | undefined): AlterEvent {
  parser.expect("EVENT");
  const name = parseProgramName(parser);
  const clauses = {
    schedule: parser.acceptAll("ON", "SCHEDULE") ? parseSchedule(parser) : undefined,
    isPreserved: acceptCompletion(parser),
    newName: parser.acceptAll("RENAME", "TO") ? parseProgramName(parser) : undefined,
    status: acceptStatus(parser),
    comment: acceptComment(parser),
    bodyText: parser.accept("DO") ? parseBodyText(parser) : undefined,
  };
  if (Object.values(clauses).every((clause) => clause === undefined)) throw parser.syntaxError();
  return { kind: "alterEvent", definer, name, ...clauses };
}

export function parseDropEvent(parser: Parser): DropEvent {
  parser.expect("EVENT");
  return { kind: "dropEvent", ifExists: acceptIfExists(parser), name: parseProgramName(parser) };
}

/** With the comments that follow DO. */
function parseBodyText(parser: Parser): string {
  const start = parser.previousEnd;
  parser.withoutPlaceholders(parseProgramStatement);
  return parser.textSince(start).trimStart();
}

function parseSchedule(parser: Parser): WrittenSchedule {
  if (parser.expectAny("AT", "EVERY") === "AT") return { at: parser.expression() };
  return {
    every: parser.expression(),
    unit: parseTimeUnit(parser),
    starts: parser.accept("STARTS") ? parser.expression() : undefined,
    ends: parser.accept("ENDS") ? parser.expression() : undefined,
  };
}

function acceptCompletion(parser: Parser): boolean | undefined {
  if (!parser.acceptAll("ON", "COMPLETION")) return undefined;
  const isPreserved = !parser.accept("NOT");
  parser.expect("PRESERVE");
  return isPreserved;
}

function acceptStatus(parser: Parser): EventStatus | undefined {
  if (parser.accept("ENABLE")) return "ENABLED";
  if (!parser.accept("DISABLE")) return undefined;
  if (!parser.accept("ON")) return "DISABLED";
  if (parser.expectAny("REPLICA", "SLAVE") === "SLAVE") {
    const clause = "<CREATE|ALTER> EVENT ... DISABLE ON";
    parser.prefer(`${clause} REPLICA`, `${clause} SLAVE`);
  }
  return "REPLICA_SIDE_DISABLED";
}

function acceptComment(parser: Parser): string | undefined {
  return parser.accept("COMMENT") ? parseString(parser) : undefined;
}
