/** Reads what WEIGHT_STRING() gives into our weights, level by level. */
import { codeAt } from "../../src/base/code_at.ts";
import type { CollationEntry } from "../../src/values/text/collations/collation_list.ts";
import { FIRST_LONG_WEIGHT, weightsOfBytes } from "../../src/values/text/weights/code_order.ts";
import { joinPairs } from "./uca.ts";

export type LevelWeights = (readonly number[])[];

function bytesIn(text: string): number[] {
  return Array.from(text, (byte: string) => codeAt(byte, 0));
}

function unitsIn(answer: string): number[] {
  const units: number[] = [];
  for (let index = 0; index < answer.length; index += 2) {
    units.push(codeAt(answer, index) << 8 | codeAt(answer, index + 1));
  }
  return units;
}

function readUca(answer: string, levelCount: number): number[][] {
  const levels = Array.from({ length: levelCount }, (): number[] => []);
  let level = 0;
  for (const unit of unitsIn(answer)) {
    // Japanese has stray zeros in its last level.
    if (unit === 0 && level < levelCount - 1) level++;
    else if (unit !== 0) levels[level].push(unit);
  }
  return levels;
}

/** `bytes` is the text that was weighed: one character or one contraction. */
export function readWeights(entry: CollationEntry, bytes: string, answer: string): LevelWeights {
  const { name, charset, levels } = entry;
  // Chinese has moved the implicit weights among the others, where a pair cannot be one number.
  if (name.includes("_zh_")) return readUca(answer, levels.length);
  if (name.includes("_0900_") || name === "utf8mb4_croatian_ci") {
    const [letters, ...finer] = readUca(answer, levels.length);
    return [joinPairs(letters), ...finer];
  }
  if (charset.isUnicode) return [unitsIn(answer)];
  if (name === "latin2_czech_cs") {
    // MySQL drops a space at the end. Anywhere else it weighs 2.
    if (bytes === " ") return [[2], [2], [2], [2]];
    return answer.slice(0, -1).split("\x01").map(bytesIn);
  }
  if (name === "cp1250_czech_cs") {
    const half = answer.length / 2;
    return [bytesIn(answer.slice(0, half)), bytesIn(answer.slice(half))];
  }
  if (charset.maxBytes === 1) return [bytesIn(answer)];
  // MySQL compares Big5 by code. Its WEIGHT_STRING() only counts the strokes.
  if (charset.name === "big5" && bytes.length > 1) return [weightsOfBytes(bytes)];
  if (answer.length < 4) return [weightsOfBytes(answer)];
  const [high, low] = unitsIn(answer);
  return [[FIRST_LONG_WEIGHT + ((high & 0xff) << 16 | low)]];
}
