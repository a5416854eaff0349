/** RAND. With a seed it gives MySQL's own sequence, which applications rely on to repeat. */
import { BIGINT, DOUBLE, type Exact } from "../../values/types.ts";
import { type Call, defineFunctions, type Signature } from "../definition.ts";

const MODULUS = 2 ** 30 - 1;

class Sequence {
  private isSeeded = false;
  private first = 0;
  private second = 0;

  /** Starts the sequence of `seed` if `restarts` or if none has begun, and gives its next number. */
  next(seed: Exact | null, restarts: boolean): number {
    if (restarts || !this.isSeeded) this.start(seed ?? 0);
    this.first = (this.first * 3 + this.second) % MODULUS;
    this.second = (this.first + this.second + 33) % MODULUS;
    return this.first / MODULUS;
  }

  private start(seed: Exact): void {
    const low = typeof seed === "number" ? seed | 0 : Number(BigInt.asIntN(32, seed));
    this.first = ((Math.imul(low, 0x1_0001) + 55_555_555) >>> 0) % MODULUS;
    this.second = (Math.imul(low, 0x1000_0001) >>> 0) % MODULUS;
    this.isSeeded = true;
  }
}

function resolveRandom(call: Call): Signature {
  if (call.types.length === 0) return { parameters: [], returns: DOUBLE, evaluate: Math.random };
  const seedsEachRow = call.constant(0) === undefined;
  return {
    parameters: [BIGINT],
    returns: DOUBLE,
    takesNulls: true,
    createState: (): Sequence => new Sequence(),
    evaluate: (sequence: Sequence, seed: Exact | null): number => sequence.next(seed, seedsEachRow),
  };
}

export const RANDOM_FUNCTIONS = defineFunctions({
  RAND: { arity: [0, 1], changesPer: "call", resolve: resolveRandom },
});
