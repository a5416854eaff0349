/** The functions on text and bytes. */
import type { FunctionTable } from "../definition.ts";
import { AES_FUNCTIONS } from "./aes.ts";
import { BINARY_FUNCTIONS } from "./binary.ts";
import { BUILDING_FUNCTIONS } from "./building.ts";
import { CUTTING_FUNCTIONS } from "./cutting.ts";
import { FORMAT_FUNCTIONS } from "./format.ts";
import { HASH_FUNCTIONS } from "./hashes.ts";
import { LIST_FUNCTIONS } from "./lists.ts";
import { MEASURING_FUNCTIONS } from "./measuring.ts";
import { NETWORK_FUNCTIONS } from "./network.ts";
import { RADIX_FUNCTIONS } from "./radix.ts";
import { REGEXP_FUNCTIONS } from "./regexp/mod.ts";
import { REWRITING_FUNCTIONS } from "./rewriting.ts";
import { UUID_FUNCTIONS } from "./uuid.ts";

export const TEXT_FUNCTIONS: FunctionTable = {
  ...AES_FUNCTIONS,
  ...BINARY_FUNCTIONS,
  ...BUILDING_FUNCTIONS,
  ...CUTTING_FUNCTIONS,
  ...FORMAT_FUNCTIONS,
  ...HASH_FUNCTIONS,
  ...LIST_FUNCTIONS,
  ...MEASURING_FUNCTIONS,
  ...NETWORK_FUNCTIONS,
  ...RADIX_FUNCTIONS,
  ...REGEXP_FUNCTIONS,
  ...REWRITING_FUNCTIONS,
  ...UUID_FUNCTIONS,
};
