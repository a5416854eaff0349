/** The functions on text and bytes. */
import type { FunctionTable } from "../definition.ts";

export const TEXT_FUNCTIONS: FunctionTable = {};
