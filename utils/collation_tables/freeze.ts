/** Writes weights in the form that `src/values/text/weights/frozen_weights.ts` describes and reads. */
import { deflateRawSync } from "node:zlib";
import type { WeightRule } from "../../src/values/text/weights/frozen_weights.ts";

/** Each character's weights at one level. */
export type Weights = Map<number, number[]>;

const LINE_WIDTH = 100;

/** The source of a `FrozenWeights` object. What `rule` gets right is left out. */
export function freeze(weights: Weights, rule: WeightRule): string {
  const ascii = Array.from({ length: 0x80 }, (_: unknown, code: number): number => {
    const own = weights.get(code) ?? [rule(code)];
    if (own.length > 1) throw new Error(`The ASCII character ${code} expands`);
    return own[0] ?? -1;
  });
  const unruly = [...weights].filter(([code, own]) =>
    code >= 0x80 && !(own.length === 1 && own[0] === rule(code))
  );
  return `{ ascii: ${wrap(ascii.join(" "), "(?: |$)")}, list: ${
    wrap(freezeList(new Map(unruly)), "")
  } }`;
}

export function freezeList(weights: ReadonlyMap<number, readonly number[]>): string {
  const bytes: number[] = [];
  function writeVarint(value: number): void {
    for (; value >= 0x80; value >>>= 7) bytes.push(0x80 | (value & 0x7f));
    bytes.push(value);
  }

  let lastCode = 0;
  let lastWeight = 0;
  for (const [code, own] of [...weights].sort(([left], [right]) => left - right)) {
    writeVarint(code - lastCode);
    writeVarint(own.length);
    for (const weight of own) {
      const difference = weight - lastWeight;
      writeVarint((difference << 1) ^ (difference >> 31));
      lastWeight = weight;
    }
    lastCode = code;
  }
  return deflateRawSync(Uint8Array.from(bytes), { level: 9 }).toString("base64");
}

function wrap(text: string, boundary: string): string {
  const lines = text.match(new RegExp(`.{1,${LINE_WIDTH - 2}}${boundary}`, "g")) ?? [];
  return "`\n" + lines.map((line: string) => line.trim()).join("\n") + "`";
}
