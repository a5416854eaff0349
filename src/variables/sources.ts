/** Where a global value came from, if it is not the default. */

export interface ValueSource {
  /** In MySQL's words. EXPLICIT is an option file. */
  readonly kind: "EXPLICIT" | "COMMAND_LINE" | "PERSISTED" | "DYNAMIC";
  readonly path?: string;
  /** In milliseconds since 1970. */
  readonly time?: number;
  readonly user?: string;
  readonly host?: string;
}
