/** Every declared error, under the name by which the files of `lang/` know it. */
import * as access from "./access.ts";
import * as accounts from "./accounts.ts";
import * as arrayKeys from "./array_keys.ts";
import * as backup from "./backup.ts";
import * as binaryLog from "./binary_log.ts";
import * as changes from "./changes.ts";
import * as commands from "./commands.ts";
import * as deprecations from "./deprecations.ts";
import * as errorLog from "./error_log.ts";
import * as events from "./events.ts";
import * as files from "./files.ts";
import * as fulltext from "./fulltext.ts";
import * as general from "./general.ts";
import * as generatedKeys from "./generated_keys.ts";
import * as geometry from "./geometry.ts";
import * as json from "./json.ts";
import * as maintenance from "./maintenance.ts";
import * as partitions from "./partitions.ts";
import * as phrases from "./phrases.ts";
import * as programs from "./programs.ts";
import * as protocol from "./protocol.ts";
import * as queries from "./queries.ts";
import * as refusals from "./refusals.ts";
import * as replica from "./replica.ts";
import * as schema from "./schema.ts";
import * as schemaKeys from "./schema_keys.ts";
import * as session from "./session.ts";
import * as show from "./show.ts";
import type { ErrorKind, Phrase } from "./sql_error.ts";
import * as start from "./start.ts";
import * as statements from "./statements.ts";
import * as storage from "./storage.ts";
import * as syntax from "./syntax.ts";
import * as text from "./text.ts";
import * as tools from "./tools.ts";
import * as values from "./values.ts";
import * as xa from "./xa.ts";
import * as xml from "./xml.ts";

const PARTS: readonly Readonly<Record<string, ErrorKind>>[] = [
  access,
  accounts,
  arrayKeys,
  backup,
  binaryLog,
  changes,
  commands,
  deprecations,
  errorLog,
  events,
  files,
  fulltext,
  general,
  generatedKeys,
  geometry,
  json,
  maintenance,
  partitions,
  programs,
  protocol,
  queries,
  refusals,
  replica,
  schema,
  schemaKeys,
  session,
  show,
  start,
  statements,
  storage,
  syntax,
  text,
  tools,
  values,
  xml,
  xa,
];

/** In the order of their numbers. Where MySQL has several wordings for one, they share it. */
export function listErrors(): [name: string, kind: ErrorKind][] {
  return PARTS.flatMap((part) => Object.entries(part))
    .sort(([, left], [, right]) => left.errno - right.errno);
}

/** All that a language has to translate. */
export function listMessages(): [name: string, message: ErrorKind | Phrase][] {
  return [...listErrors(), ...Object.entries(phrases)];
}
