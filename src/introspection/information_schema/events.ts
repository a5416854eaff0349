/** EVENTS. */
import type { EventDefinition, Recurrence } from "../../catalog/definitions.ts";
import { formatEvery, zoneOf } from "../../programs/events/timetable.ts";
import { nullable } from "../../values/types.ts";
import type { Column, Listing, Scan } from "./listing.ts";
import { databasesOf, sortedByName } from "./objects.ts";
import { AUTHORSHIP } from "./programs.ts";
import {
  CATALOG,
  COMMENT,
  DATETIME,
  enumeration,
  exactVarchar,
  LONGTEXT,
  NAME,
  OBJECT_NAME,
  SQL_MODE,
  UNSIGNED_INT,
  varchar,
} from "./types.ts";

export interface ListedEvent extends EventDefinition {
  readonly database: string;
}

const INTERVAL_FIELD = enumeration(
  ...`YEAR QUARTER MONTH DAY HOUR MINUTE WEEK SECOND MICROSECOND YEAR_MONTH DAY_HOUR DAY_MINUTE
    DAY_SECOND HOUR_MINUTE HOUR_SECOND MINUTE_SECOND DAY_MICROSECOND HOUR_MICROSECOND
    MINUTE_MICROSECOND SECOND_MICROSECOND`.split(/\s+/),
);

function* eventsOf(scan: Scan): Iterable<ListedEvent> {
  const { rights, instance: { catalog } } = scan.execution;
  for (const { name: database } of databasesOf(scan, "EVENT_SCHEMA")) {
    if (!rights.has("EVENT", database)) continue;
    const events = catalog.listEvents(database).flatMap((name) =>
      catalog.findEvent(database, name) ?? []
    );
    for (const event of sortedByName(events)) yield { ...event, database };
  }
}

function recurrenceOf({ schedule }: EventDefinition): Recurrence | undefined {
  return schedule.at === undefined ? schedule : undefined;
}

/** A time as the event's own zone shows it, whatever the reader's. */
function inOwnZone(read: (event: EventDefinition) => number | undefined): Column<ListedEvent> {
  return [nullable(DATETIME), (event) => {
    const seconds = read(event);
    return seconds === undefined ? null : { seconds, zone: zoneOf(event) };
  }];
}

export const EVENTS: Listing<ListedEvent> = {
  entries: eventsOf,
  columns: {
    EVENT_CATALOG: CATALOG,
    EVENT_SCHEMA: [OBJECT_NAME, ({ database }) => database],
    EVENT_NAME: [NAME, ({ name }) => name],
    DEFINER: AUTHORSHIP.DEFINER,
    TIME_ZONE: [NAME, ({ timeZone }) => timeZone],
    EVENT_BODY: [varchar(3), "SQL"],
    EVENT_DEFINITION: [LONGTEXT, ({ body }) => body],
    EVENT_TYPE: [varchar(9), (event) => recurrenceOf(event) ? "RECURRING" : "ONE TIME"],
    EXECUTE_AT: inOwnZone(({ schedule }) => schedule.at),
    INTERVAL_VALUE: [
      nullable(varchar(256)),
      ({ schedule }) => schedule.at === undefined ? formatEvery(schedule) : null,
    ],
    INTERVAL_FIELD: [nullable(INTERVAL_FIELD), (event) => recurrenceOf(event)?.unit],
    SQL_MODE: [SQL_MODE, ({ sqlMode }) => sqlMode],
    STARTS: inOwnZone((event) => recurrenceOf(event)?.starts),
    ENDS: inOwnZone((event) => recurrenceOf(event)?.ends),
    STATUS: [exactVarchar(21), ({ status }) => status],
    ON_COMPLETION: [varchar(12), ({ isPreserved }) => isPreserved ? "PRESERVE" : "NOT PRESERVE"],
    CREATED: [DATETIME, ({ createdAt }) => createdAt],
    LAST_ALTERED: [DATETIME, ({ alteredAt }) => alteredAt],
    LAST_EXECUTED: inOwnZone(({ lastExecuted }) => lastExecuted),
    EVENT_COMMENT: [COMMENT, ({ comment }) => comment],
    ORIGINATOR: [UNSIGNED_INT, ({ originator }) => originator],
    CHARACTER_SET_CLIENT: AUTHORSHIP.CHARACTER_SET_CLIENT,
    COLLATION_CONNECTION: AUTHORSHIP.COLLATION_CONNECTION,
    DATABASE_COLLATION: AUTHORSHIP.DATABASE_COLLATION,
  },
};
