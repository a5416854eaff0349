/** `vaquita sql`: the shell. */
import { ExitStatus } from "../cli/exit.ts";
import { STANDARD_INPUT } from "../client/input_file.ts";
import { Output } from "../client/output.ts";
import { openTarget } from "../client/target.ts";
import { Interpreter } from "./interpreter.ts";
import { readShellOptions } from "./options.ts";
import { Shell } from "./shell.ts";

export async function run(args: readonly string[]): Promise<number> {
  const options = readShellOptions(args);
  await using target = await openTarget(options, { waitSeconds: options.wait ? Infinity : 0 });
  using output = Output.standard();
  await using shell = await Shell.open(target, options, output);
  if (options.isInteractive) {
    const { converse } = await import("./terminal_session.ts");
    await converse(shell);
    return ExitStatus.SUCCESS;
  }
  const interpreter = new Interpreter(shell);
  if (options.execute.length > 0) await interpreter.runTexts([options.execute.join("\n")]);
  else await interpreter.runFile(STANDARD_INPUT);
  return shell.firstFailure === undefined ? ExitStatus.SUCCESS : ExitStatus.FAILURE;
}
