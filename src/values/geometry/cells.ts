/**
 * The keys of a spatial index.
 *
 * Coordinates are rounded down onto a grid of 2^48 steps each way. A geometry's key is its level,
 * the least for which its box is under 2^level steps wide and high, and then the place of the box's
 * lower left corner on the Z-order curve. So at each level, whatever meets a box has its corner in
 * that box, widened to the left and downwards by the level's size.
 *
 * A key must come out the same in every runtime, so it is made by plain arithmetic alone.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { decodeGeometry } from "./binary.ts";
import { type Box, boxAround } from "./box.ts";
import { positionsOf } from "./shape.ts";

/** Whether edges are straight, or follow the globe. */
export type CellSpace = "plane" | "globe";

const GRID_BITS = 48;
const STEPS_PER_UNIT = 2 ** 18;
const LAST_STEP = 2 ** GRID_BITS - 1;
export const TOP_LEVEL = GRID_BITS;
const EVERYWHERE: Box = { minX: 0, minY: 0, maxX: LAST_STEP, maxY: LAST_STEP };

/** A search covers its box with at most so many cells each way. */
const CELLS_ACROSS = 4;
const HALF_BITS = GRID_BITS / 2;

/** What lies beyond the grid is on its rim. */
function stepOf(coordinate: number): number {
  const step = Math.floor(coordinate * STEPS_PER_UNIT) + 2 ** (GRID_BITS - 1);
  return Math.max(0, Math.min(step, LAST_STEP));
}

/** A geodesic bends towards the pole by less than this many degrees. */
function bulgeOver(longitudes: number): number {
  return longitudes * longitudes / 400;
}

/** The box in steps. Bad bytes, other systems and empty geometries are left to the predicate. */
export function gridBoxOf(bytes: string, space: CellSpace, srid: number | undefined): Box {
  const geometry = decodeGeometry(bytes);
  if (geometry === undefined || geometry.srid !== srid) return EVERYWHERE;
  const { minX, minY, maxX, maxY } = boxAround(positionsOf(geometry.shape));
  if (minX > maxX) return EVERYWHERE;
  const mayWrap = maxX - minX > 90 || Math.max(-minX, maxX) >= 180 || Math.max(-minY, maxY) >= 90;
  if (space === "globe" && mayWrap) return EVERYWHERE;
  const bulge = space === "globe" ? bulgeOver(maxX - minX) : 0;
  return {
    minX: stepOf(minX),
    minY: stepOf(minY - bulge),
    maxX: stepOf(maxX),
    maxY: stepOf(maxY + bulge),
  };
}

function levelFor(steps: number): number {
  let level = 0;
  for (let size = 1; size <= steps; size *= 2) level++;
  return level;
}

/** Moves the four bits of a number to every other place in a byte. */
function spread(nibble: number): number {
  return (nibble & 1) | (nibble & 2) << 1 | (nibble & 4) << 2 | (nibble & 8) << 3;
}

/** The level, and then the bits of both steps in turn, as a byte string. */
function keyAt(level: number, x: number, y: number): string {
  const bytes = [level];
  for (const divisor of [2 ** HALF_BITS, 1]) {
    for (let shift = HALF_BITS - 4; shift >= 0; shift -= 4) {
      bytes.push(spread(x / divisor >> shift) << 1 | spread(y / divisor >> shift));
    }
  }
  return String.fromCharCode(...bytes);
}

export function writeCell(key: ByteBuffer, { minX, minY, maxX, maxY }: Box): void {
  key.appendByteString(keyAt(levelFor(Math.max(maxX - minX, maxY - minY)), minX, minY));
}

/** The first and the last key of each cell that a search has to read at one level. */
export function cellsMeeting(box: Box, level: number): [first: string, last: string][] {
  const reach = 2 ** level - 1;
  const [minX, minY] = [Math.max(box.minX - reach, 0), Math.max(box.minY - reach, 0)];
  const size = 2 ** levelFor(Math.max(box.maxX - minX, box.maxY - minY) / (CELLS_ACROSS - 1));
  const cells: [string, string][] = [];
  for (let x = minX - minX % size; x <= box.maxX; x += size) {
    for (let y = minY - minY % size; y <= box.maxY; y += size) {
      cells.push([keyAt(level, x, y), keyAt(level, x + size - 1, y + size - 1)]);
    }
  }
  return cells;
}
