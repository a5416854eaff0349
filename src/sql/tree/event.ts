/** The statements that define events. */
import type { Account } from "./account.ts";
import type { Expression } from "./expression.ts";
import type { ObjectName } from "./query.ts";

export type WrittenSchedule =
  | { readonly at: Expression }
  | {
    readonly every: Expression;
    readonly unit: string;
    readonly starts?: Expression;
    readonly ends?: Expression;
  };

export type EventStatus = "ENABLED" | "DISABLED" | "REPLICA_SIDE_DISABLED";

/** What CREATE and ALTER may both say. */
export interface EventClauses {
  readonly name: ObjectName;
  readonly definer?: Account;
  readonly schedule?: WrittenSchedule;
  /** ON COMPLETION PRESERVE. */
  readonly isPreserved?: boolean;
  readonly status?: EventStatus;
  readonly comment?: string;
  readonly bodyText?: string;
}

export interface CreateEvent extends EventClauses {
  readonly kind: "createEvent";
  readonly orReplace: boolean;
  readonly ifNotExists: boolean;
  readonly schedule: WrittenSchedule;
  readonly bodyText: string;
}

export interface AlterEvent extends EventClauses {
  readonly kind: "alterEvent";
  readonly newName?: ObjectName;
}

export interface DropEvent {
  readonly kind: "dropEvent";
  readonly ifExists: boolean;
  readonly name: ObjectName;
}

export type EventStatement = CreateEvent | AlterEvent | DropEvent;
