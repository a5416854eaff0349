/** What keeps a hostile statement from using up the stack or the heap. */

/** How deep parentheses, calls, subqueries and blocks may nest. */
export const MAX_NESTING = 250;

/** How many operators may be waiting for their right sides at once. */
export const MAX_OPEN_OPERATORS = 2 * MAX_NESTING;

/** How tall a tree may be. It grows without nesting too: `a + b + c` is two levels. */
export const MAX_TREE_HEIGHT = 1000;

/** How many operands and list items a statement may have, besides the literal rows of an INSERT. */
export const MAX_PARTS = 8_000_000;

/** A longer text is bulk data: its plan is not worth keeping, and its literals are not lifted. */
export const MAX_LIFTED_LENGTH = 8192;
