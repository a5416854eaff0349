/** The tables in which tools look up what is measured. They cannot be changed. */
import { SYSTEM_DATABASE } from "../../access/mod.ts";
import type { Execution } from "../../execution/execution.ts";
import { INT, nullable } from "../../values/types.ts";
import {
  type Column,
  type Listing,
  type Listings,
  yesOrNo,
} from "../information_schema/listing.ts";
import { LONGTEXT, NAME, varchar } from "../information_schema/types.ts";
import { commandsWith } from "../status/commands.ts";
import { globalTally } from "../status/tallies.ts";
import { YES_OR_NO } from "./columns.ts";
import { eventName } from "./statements.ts";

type Setting = readonly [name: string, isOn: boolean];

const CONSUMERS = {
  events_stages_current: false,
  events_stages_history: false,
  events_stages_history_long: false,
  events_statements_cpu: false,
  events_statements_current: true,
  events_statements_history: true,
  events_statements_history_long: false,
  events_transactions_current: false,
  events_transactions_history: false,
  events_transactions_history_long: false,
  events_waits_current: false,
  events_waits_history: false,
  events_waits_history_long: false,
  global_instrumentation: true,
  thread_instrumentation: true,
  statements_digest: true,
};

const IS_ON: Column<Setting> = [
  YES_OR_NO,
  ([, isOn], { instance }) => yesOrNo(isOn && instance.monitor.isOn),
];

/** Each with whether it is timed. */
function instrumentsOf({ instance }: Execution): Setting[] {
  const commands = commandsWith(globalTally(instance).commands.keys());
  return [
    ["wait/io/table/sql/handler", false],
    ["wait/lock/metadata/sql/mdl", false],
    ...commands.map((command): Setting => [eventName(command), true]),
  ];
}

export function setupListings(): Listings {
  const consumers: Listing<Setting> = {
    entries: () => Object.entries(CONSUMERS),
    columns: { NAME: [NAME, ([name]) => name], ENABLED: IS_ON },
  };
  const instruments: Listing<Setting> = {
    entries: ({ execution }) => instrumentsOf(execution),
    columns: {
      NAME: [varchar(128), ([name]) => name],
      ENABLED: [
        YES_OR_NO,
        ([, isTimed], { instance }) => yesOrNo(!isTimed || instance.monitor.isOn),
      ],
      TIMED: IS_ON,
      PROPERTIES: [NAME, ""],
      FLAGS: [NAME],
      VOLATILITY: [nullable(INT), 0],
      DOCUMENTATION: [LONGTEXT],
    },
  };
  const actors: Listing<Setting> = {
    entries: () => [["%", true]],
    columns: {
      HOST: [NAME, "%"],
      USER: [NAME, "%"],
      ROLE: [NAME, "%"],
      ENABLED: IS_ON,
      HISTORY: IS_ON,
    },
  };
  const objects: Listing<Setting> = {
    entries: () => [[SYSTEM_DATABASE, false], ["%", true]],
    columns: {
      OBJECT_TYPE: [NAME, "TABLE"],
      OBJECT_SCHEMA: [NAME, ([database]) => database],
      OBJECT_NAME: [NAME, "%"],
      ENABLED: [YES_OR_NO, ([, isOn]) => yesOrNo(isOn)],
      TIMED: [YES_OR_NO, "NO"],
    },
  };
  return {
    setup_actors: actors,
    setup_consumers: consumers,
    setup_instruments: instruments,
    setup_objects: objects,
  };
}
