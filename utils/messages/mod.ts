/** `vaquita messages`: prints a language as a file that can be edited and loaded. */
import { listMessages } from "../../src/errors/all_errors.ts";
import { CR_UNEXPECTED_ARGUMENT } from "../../src/errors/tools.ts";
import { UsageError } from "../cli/exit.ts";
import { templateOf } from "../cli/language.ts";
import { parseCommandLine } from "../cli/options.ts";

export function run(args: readonly string[]): void {
  const { operands } = parseCommandLine({
    usage: "messages [options]",
    description:
      "Prints every error message as JSON. Edit a copy, and give its path to --language.",
    options: {},
  }, args);
  if (operands.length > 0) throw new UsageError(CR_UNEXPECTED_ARGUMENT({ argument: operands[0] }));
  const messages = listMessages().map(([name, kind]) => [name, templateOf(kind)]);
  console.log(JSON.stringify(Object.fromEntries(messages), null, 2));
}
