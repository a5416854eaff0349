/** English stands with each error's declaration in `src/errors/`. This gathers it like the others. */
import { listMessages } from "../src/errors/all_errors.ts";
import type { Messages } from "../src/errors/language.ts";

export const ENGLISH_MESSAGES: Messages = Object.fromEntries(
  listMessages().map(([name, { template }]) => [name, template]),
);
