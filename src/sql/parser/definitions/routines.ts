/** The definitions of procedures, functions and triggers. Their bodies are in `programs.ts`. */
import type { Account } from "../../tree/account.ts";
import type {
  AlterRoutine,
  CreateRoutine,
  CreateTrigger,
  DropRoutine,
  DropTrigger,
  RoutineCharacteristics,
  RoutineParameter,
  RoutineType,
} from "../../tree/program.ts";
import { type Draft, parseCollatedDataType } from "../data_types.ts";
import { parseString } from "../literals.ts";
import {
  acceptIfExists,
  acceptIfNotExists,
  parseName,
  parseNameOrString,
  parseObjectName,
  parseProgramName,
} from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseProgramStatement } from "./programs.ts";

const DATA_ACCESSES = ["CONTAINS SQL", "NO SQL", "READS SQL DATA", "MODIFIES SQL DATA"] as const;

export function parseCreateRoutine(
  parser: Parser,
  orReplace: boolean,
  definer: Account | undefined,
): CreateRoutine {
  const type = parser.expectChoice("PROCEDURE", "FUNCTION");
  const ifNotExists = acceptIfNotExists(parser);
  const name = parseProgramName(parser);
  if (type === "function" && parser.at("RETURNS")) {
    throw parser.unsupported("CREATE FUNCTION ... SONAME");
  }
  parser.expect("(");
  const { start } = parser;
  const parameters = parser.at(")") ? [] : parser.list(() => parseParameter(parser, type));
  const parametersText = parser.textSince(start);
  parser.expect(")");
  if (type === "function") parser.expect("RETURNS");
  return {
    kind: "createRoutine",
    type,
    orReplace,
    ifNotExists,
    definer,
    name,
    parameters,
    parametersText,
    returns: type === "function" ? parseCollatedDataType(parser) : undefined,
    characteristics: parseCharacteristics(parser),
    ...parseBody(parser),
  };
}

function parseParameter(parser: Parser, routineType: RoutineType): RoutineParameter {
  const hasMode = routineType === "procedure" && ["IN", "OUT", "INOUT"].includes(parser.key);
  const mode = hasMode ? parser.expectChoice("IN", "OUT", "INOUT") : "in";
  return { mode, name: parseName(parser), type: parseCollatedDataType(parser) };
}

function parseCharacteristics(parser: Parser): RoutineCharacteristics {
  const characteristics: Draft<RoutineCharacteristics> = {};
  while (true) {
    const dataAccess = DATA_ACCESSES.find((words: string) => parser.acceptAll(...words.split(" ")));
    if (dataAccess !== undefined) {
      characteristics.dataAccess = dataAccess;
    } else if (parser.at("COMMENT") && parser.peekType() === "string") {
      parser.advance();
      characteristics.comment = parseString(parser);
    } else if (parser.accept("DETERMINISTIC")) {
      characteristics.deterministic = true;
    } else if (parser.acceptAll("NOT", "DETERMINISTIC")) {
      characteristics.deterministic = false;
    } else if (parser.acceptAll("SQL", "SECURITY")) {
      characteristics.security = parser.expectChoice("DEFINER", "INVOKER");
    } else if (!parser.acceptAll("LANGUAGE", "SQL")) {
      return characteristics;
    }
  }
}

function parseBody(parser: Parser): Pick<CreateRoutine, "body" | "bodyText"> {
  const { start } = parser;
  const body = parser.withoutPlaceholders(parseProgramStatement);
  return { body, bodyText: parser.textSince(start) };
}

export function parseAlterRoutine(parser: Parser): AlterRoutine {
  const type = parser.expectChoice("PROCEDURE", "FUNCTION");
  const name = parseProgramName(parser);
  return { kind: "alterRoutine", type, name, characteristics: parseCharacteristics(parser) };
}

export function parseDropRoutine(parser: Parser): DropRoutine {
  const type = parser.expectChoice("PROCEDURE", "FUNCTION");
  const ifExists = acceptIfExists(parser);
  return { kind: "dropRoutine", type, ifExists, name: parseProgramName(parser) };
}

export function parseCreateTrigger(
  parser: Parser,
  orReplace: boolean,
  definer: Account | undefined,
): CreateTrigger {
  parser.expect("TRIGGER");
  const ifNotExists = acceptIfNotExists(parser);
  const name = parseProgramName(parser);
  const timing = parser.expectChoice("BEFORE", "AFTER");
  const event = parser.expectChoice("INSERT", "UPDATE", "DELETE");
  parser.expect("ON");
  const table = parseObjectName(parser);
  parser.expectAll("FOR", "EACH", "ROW");
  const order = parser.at("FOLLOWS") || parser.at("PRECEDES")
    ? { side: parser.expectChoice("FOLLOWS", "PRECEDES"), trigger: parseNameOrString(parser) }
    : undefined;
  return {
    kind: "createTrigger",
    orReplace,
    ifNotExists,
    definer,
    name,
    timing,
    event,
    table,
    order,
    ...parseBody(parser),
  };
}

export function parseDropTrigger(parser: Parser): DropTrigger {
  parser.expect("TRIGGER");
  return { kind: "dropTrigger", ifExists: acceptIfExists(parser), name: parseProgramName(parser) };
}
