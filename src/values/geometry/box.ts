/** Rectangles whose sides follow the axes. */
import type { Position } from "./shape.ts";

export interface Box {
  readonly minX: number;
  readonly minY: number;
  readonly maxX: number;
  readonly maxY: number;
}

/** Around no positions it is inside out, and meets nothing. */
export function boxAround(positions: readonly Position[]): Box {
  let [minX, minY, maxX, maxY] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of positions) {
    minX = Math.min(minX, x);
    minY = Math.min(minY, y);
    maxX = Math.max(maxX, x);
    maxY = Math.max(maxY, y);
  }
  return { minX, minY, maxX, maxY };
}

export function boxesMeet(first: Box, second: Box): boolean {
  return first.minX <= second.maxX && second.minX <= first.maxX &&
    first.minY <= second.maxY && second.minY <= first.maxY;
}
