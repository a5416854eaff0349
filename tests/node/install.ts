/** Builds the npm package into this folder's `node_modules`, as if it were installed there. */
import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { run } from "../clients/support.ts";

export const HERE = fileURLToPath(new URL(".", import.meta.url));
export const MODULES = `${HERE}node_modules`;

export async function installPackage(): Promise<void> {
  const root = `${HERE}../..`;
  const output = `--output=${MODULES}/vaquita/dist/vaquita`;
  await run(Deno.execPath(), ["task", "build", "--bundle-only", output], { cwd: root });
  for (const name of ["package.json", "npm"]) {
    cpSync(`${root}/${name}`, `${MODULES}/vaquita/${name}`, { recursive: true });
  }
}
