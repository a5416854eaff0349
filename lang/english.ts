/** English stands with each error's declaration in `src/errors/`. This gathers it like the others. */
import { listErrors } from "../src/errors/catalogue.ts";
import type { Messages } from "../src/errors/language.ts";

export const ENGLISH_MESSAGES: Messages = Object.fromEntries(
  listErrors().map(([name, { template }]) => [name, template]),
);
