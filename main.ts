/** `vaquita <command>`: finds the subcommand, and loads only that one. */
import { dispatch, type Subcommands } from "./utils/cli/dispatch.ts";

const SUBCOMMANDS: Subcommands = {
  serve: { summary: "Run the database server", load: () => import("./utils/serve/mod.ts") },
  check: { summary: "Check table files", load: () => import("./utils/check/mod.ts") },
  repair: { summary: "Rebuild damaged table files", load: () => import("./utils/repair/mod.ts") },
  pack: { summary: "Compress tables, or unpack them", load: () => import("./utils/pack/mod.ts") },
  log: { summary: "List the redo log", load: () => import("./utils/log/mod.ts") },
  messages: {
    summary: "Print the messages of a language",
    load: () => import("./utils/messages/mod.ts"),
  },
};

if (import.meta.main) Deno.exit(await dispatch(SUBCOMMANDS, Deno.args));
