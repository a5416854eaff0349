/** `vaquita <command>`: finds the subcommand, and loads only that one. */
import { dispatch, type Subcommands } from "./utils/cli/dispatch.ts";

const SUBCOMMANDS: Subcommands = {
  serve: { summary: "Run the database server", load: () => import("./utils/serve/mod.ts") },
};

if (import.meta.main) Deno.exit(await dispatch(SUBCOMMANDS, Deno.args));
