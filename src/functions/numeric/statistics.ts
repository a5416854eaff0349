/** Variance and standard deviation, by Welford's method, which loses no precision to large means. */
import { DOUBLE, nullable } from "../../values/types.ts";
import {
  type AggregateDefinition,
  type AggregateSignature,
  defineAggregates,
} from "../definition.ts";
import { finite } from "./math.ts";

interface Moments {
  count: number;
  mean: number;
  /** The sum of the squared distances from the mean. */
  squares: number;
}

function addValue(moments: Moments, value: number): Moments {
  const distance = value - moments.mean;
  moments.mean += distance / ++moments.count;
  moments.squares += distance * (value - moments.mean);
  return moments;
}

function spread(
  of: "population" | "sample",
  measure: "variance" | "deviation",
): AggregateDefinition {
  const signature: AggregateSignature<Moments> = {
    parameters: [DOUBLE],
    returns: nullable(DOUBLE),
    start: (): Moments => ({ count: 0, mean: 0, squares: 0 }),
    add: addValue,
    finish({ count, squares }: Moments): number | null {
      const freedom = of === "sample" ? count - 1 : count;
      if (freedom <= 0) return null;
      const variance = finite(
        squares / freedom,
        measure === "variance" ? "variance" : "std",
        squares,
      );
      return measure === "variance" ? variance : Math.sqrt(variance);
    },
  };
  return { arity: [1, 1], resolve: (): AggregateSignature<unknown> => signature };
}

export const STATISTICAL_AGGREGATES = defineAggregates({
  VAR_POP: { ...spread("population", "variance"), aliases: ["VARIANCE"] },
  VAR_SAMP: spread("sample", "variance"),
  STDDEV_POP: { ...spread("population", "deviation"), aliases: ["STD", "STDDEV"] },
  STDDEV_SAMP: spread("sample", "deviation"),
});
