/** The syntax tree of the statements that show and manage the binary log. */
import type { Expression } from "./expression.ts";
import type { Limit } from "./query.ts";

export interface ShowLog {
  readonly kind: "showLog";
  /** "slaves" is "replicas" with the older names of columns. */
  readonly subject: "status" | "files" | "replicas" | "slaves";
}

export interface ShowLogEvents {
  readonly kind: "showLogEvents";
  readonly file?: string;
  readonly from: number;
  readonly limit?: Limit;
}

export interface PurgeLogs {
  readonly kind: "purgeLogs";
  /** The first file to keep, or a time. */
  readonly limit: string | Expression;
}

export interface ResetLogs {
  readonly kind: "resetLogs";
  readonly firstNumber: number;
}

export interface InstallPlugin {
  readonly kind: "installPlugin";
  /** False for UNINSTALL. */
  readonly installs: boolean;
  readonly object: "PLUGIN" | "COMPONENT";
  readonly name: string;
}

export type BinaryLogStatement = ShowLog | ShowLogEvents | PurgeLogs | ResetLogs | InstallPlugin;
