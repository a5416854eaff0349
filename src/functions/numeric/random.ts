/** RAND. With a seed it gives MySQL's own sequence, which applications rely on to repeat. */
import { BIGINT, DOUBLE, type Exact } from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionContext, type Signature } from "../definition.ts";

const MODULUS = 2 ** 30 - 1;

type State = [first: number, second: number];

function advance(state: State): number {
  state[0] = (state[0] * 3 + state[1]) % MODULUS;
  state[1] = (state[0] + state[1] + 33) % MODULUS;
  return state[0] / MODULUS;
}

function unseeded({ counters: { randomSeeds } }: FunctionContext): number {
  return randomSeeds === undefined ? Math.random() : advance(randomSeeds);
}

class Sequence {
  private isSeeded = false;
  private readonly state: State = [0, 0];

  /** Starts the sequence of `seed` if `restarts` or if none has begun, and gives its next number. */
  next(seed: Exact | null, restarts: boolean): number {
    if (restarts || !this.isSeeded) this.start(seed ?? 0);
    return advance(this.state);
  }

  private start(seed: Exact): void {
    const low = typeof seed === "number" ? seed | 0 : Number(BigInt.asIntN(32, seed));
    this.state[0] = ((Math.imul(low, 0x1_0001) + 55_555_555) >>> 0) % MODULUS;
    this.state[1] = (Math.imul(low, 0x1000_0001) >>> 0) % MODULUS;
    this.isSeeded = true;
  }
}

function resolveRandom(call: Call): Signature {
  if (call.types.length === 0) {
    return { parameters: [], returns: DOUBLE, takesContext: true, evaluate: unseeded };
  }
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
