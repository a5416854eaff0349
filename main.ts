/** `vaquita <command>`: finds the subcommand, and loads only that one. */
import { dispatch, type Subcommands } from "./utils/cli/dispatch.ts";

const SUBCOMMANDS: Subcommands = {
  serve: { summary: "Run the database server", load: () => import("./utils/serve/mod.ts") },
  sql: { summary: "Run SQL, in a shell or from a file", load: () => import("./utils/sql/mod.ts") },
  dump: { summary: "Write databases as SQL", load: () => import("./utils/dump/mod.ts") },
  restore: { summary: "Load a dump", load: () => import("./utils/restore/mod.ts") },
  backup: { summary: "Copy a running server", load: () => import("./utils/backup/mod.ts") },
  import: { summary: "Load CSV and delimited files", load: () => import("./utils/import/mod.ts") },
  admin: { summary: "Look after a running server", load: () => import("./utils/admin/mod.ts") },
  show: { summary: "List databases, tables, columns", load: () => import("./utils/show/mod.ts") },
  access: { summary: "Show an account's rights", load: () => import("./utils/access/mod.ts") },
  check: { summary: "Check table files", load: () => import("./utils/check/mod.ts") },
  repair: { summary: "Rebuild damaged table files", load: () => import("./utils/repair/mod.ts") },
  pack: { summary: "Compress tables, or unpack them", load: () => import("./utils/pack/mod.ts") },
  log: { summary: "List the redo log", load: () => import("./utils/log/mod.ts") },
  messages: {
    summary: "Print the messages of a language",
    load: () => import("./utils/messages/mod.ts"),
  },
  perror: { summary: "Explain an error number", load: () => import("./utils/perror/mod.ts") },
  replace: { summary: "Replace strings in files", load: () => import("./utils/replace/mod.ts") },
  version: {
    summary: "Show what a bug report needs",
    load: () => import("./utils/version/mod.ts"),
  },
};

/** Returns the exit status. */
export function main(args: readonly string[]): Promise<number> {
  return dispatch(SUBCOMMANDS, args);
}

if (import.meta.main) Deno.exit(await main(Deno.args));
