/** Writes the code that drives the meters of EXPLAIN ANALYZE. Otherwise it adds nothing. */
import type { Code, Consume } from "./code.ts";
import type { Iteration } from "./tables.ts";

/** Hands a row on. `counts` is an expression for whether it is one of the part's own. */
export type HandOn = (counts?: string) => void;

/** `write` writes a part of the plan, which hands its rows on to `consume`. */
export function measured(
  code: Code,
  part: object,
  consume: Consume,
  write: (handOn: HandOn) => void,
): void {
  const meter = code.meterOf(part);
  if (meter === undefined) return write(consume);
  code.line(`${meter}.start();`);
  write((counts = "1") => {
    code.line(`${meter}.stop(${counts});`);
    consume();
    code.line(`${meter}.resume();`);
  });
  code.line(`${meter}.stop(0);`);
}

/** For a part whose rows another steps through. */
export function measuredIteration(code: Code, part: object, make: () => Iteration): Iteration {
  const meter = code.meterOf(part);
  if (meter === undefined) return make();
  code.line(`${meter}.start();`);
  const { first, next, enter, accept } = make();
  return {
    first: `${meter}.stop(${first})`,
    next: next && `(${meter}.resume(), ${meter}.stop(${next}))`,
    enter(): ReturnType<Iteration["enter"]> {
      code.line(`${meter}.resume();`);
      const reader = enter();
      code.line(`${meter}.stop(0);`);
      return reader;
    },
    accept,
  };
}

/** For a part that fills the `RowBuffer` which `fill` names. */
export function measuredFilling(code: Code, part: object, fill: () => string): string {
  const meter = code.meterOf(part);
  if (meter === undefined) return fill();
  code.line(`${meter}.start();`);
  const rows = fill();
  code.line(`${meter}.stop(${rows}.count);`);
  return rows;
}
