/** `vaquita serve` by itself. A script cannot import a user's module, so it is told how. */
import { dispatch } from "../cli/dispatch.ts";
import { type ImportModule, run } from "../serve/mod.ts";

export function serve(args: readonly string[], importModule: ImportModule): Promise<number> {
  const command = { run: (flags: readonly string[]) => run(flags, importModule) };
  return dispatch({ serve: { summary: "", load: () => Promise.resolve(command) } }, args);
}
