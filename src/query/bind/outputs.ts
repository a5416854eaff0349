/** Gives the outputs of a bound query the form that their receiver needs. */
import { isNumeric, type SqlType } from "../../values/types.ts";
import type { Block } from "../plan/block.ts";
import { type Bound, isVolatile } from "../plan/bound.ts";
import { convert, DIGITS, forStoring, instantOf } from "./operators/conversion.ts";
import { carriedDecimal, isMixedCase } from "./operators/hidden_digits.ts";

/** Otherwise MySQL puts them into a table first, where they have just what their types show. */
export function passesValuesOn(block: Block): boolean {
  return !block.isDistinct && block.windows.length === 0;
}

function adaptOutputs(block: Block, adapt: (output: Bound, position: number) => Bound): void {
  if (!passesValuesOn(block)) return;
  // A value that is also sorted by is computed once, which matters if it is random.
  const sorted = new Set(block.orderBy.map((key) => key.value).filter(isVolatile));
  block.outputs = block.outputs.map((output, at) =>
    sorted.has(output) ? output : adapt(output, at)
  );
  block.columns = block.columns.map((column, at) => ({ ...column, type: block.outputs[at].type }));
}

/** A client gets the decimal that IF or CASE chose with its own digits, and so as text. */
export function adaptToClient(block: Block): void {
  const hasOwnDigits = (output: Bound): boolean =>
    output.type.kind === "decimal" && isMixedCase(output);
  if (!block.outputs.some(hasOwnDigits)) return;
  const { columns } = block;
  adaptOutputs(block, (output) => hasOwnDigits(output) ? convert(output, DIGITS) : output);
  block.columns = block.columns.map((column, at) =>
    column.type === columns[at].type ? column : { ...column, announcedType: columns[at].type }
  );
}

/** A column that has more decimals than a quotient shows gets more of them. */
export function adaptToUnion(block: Block, types: readonly SqlType[]): void {
  const hasRoom = ({ type }: Bound, position: number): boolean =>
    type.kind === "decimal" && isNumeric(types[position]) && types[position].scale > type.scale;
  if (!block.outputs.some(hasRoom)) return;
  adaptOutputs(block, (output, at) => hasRoom(output, at) ? carriedDecimal(output) : output);
}

/** For variables and comparisons. */
export function keepHiddenDigits(block: Block): void {
  adaptOutputs(block, carriedDecimal);
}

export function adaptToColumns(block: Block, types: readonly SqlType[]): void {
  adaptOutputs(block, (output, position) => forStoring(output, types[position]));
}

/** Leaves in UTC the outputs that are a TIMESTAMP in all of the blocks, and tells which they are. */
export function keepInstants(blocks: readonly Block[]): boolean[] {
  const inUtc = blocks[0].outputs.map((_, at) =>
    blocks.every(({ outputs }) => at < outputs.length && instantOf(outputs[at]) !== undefined)
  );
  if (!inUtc.includes(true)) return inUtc;
  for (const block of blocks) {
    block.outputs = block.outputs.map((output, at) => inUtc[at] && instantOf(output) || output);
  }
  return inUtc;
}
