/** What JSTS does for us. It takes straight edges, and parts that all have one dimension. */
import { noteObject } from "../../../base/heap.ts";
import { SqlError } from "../../../errors/sql_error.ts";
import LIBRARIES from "../libraries/load.cts";
import { type Chain, InvalidShape, type Parts, type Rings } from "./parts.ts";

/** JSTS multiplies up to three coordinates, and does not expect an overflow. */
const MAX_COORDINATE = 1e100;

interface Coordinate {
  readonly x: number;
  readonly y: number;
}

interface Figure {
  getDimension(): number;
  isEmpty(): boolean;
  getNumGeometries(): number;
  getGeometryN(index: number): Figure;
  getExteriorRing(): Figure;
  getNumInteriorRing(): number;
  getInteriorRingN(index: number): Figure;
  getCoordinates(): Coordinate[];
}

interface Factory {
  createLineString(coordinates: Coordinate[]): Figure;
  createLinearRing(coordinates: Coordinate[]): Figure;
  createPolygon(outline: Figure, holes: Figure[]): Figure;
  createMultiLineString(lines: Figure[]): Figure;
  createMultiPolygon(polygons: Figure[]): Figure;
}

export type Combination = "intersection" | "union" | "difference";

interface Jsts {
  BufferOp: { bufferOp(figure: Figure, distance: number): Figure };
  Coordinate: new (x: number, y: number) => Coordinate;
  GeometryFactory: new () => Factory;
  IsSimpleOp: new (figure: Figure) => { isSimple(): boolean };
  IsValidOp: new (figure: Figure) => { isValid(): boolean };
  OverlayOp: Record<Combination, (first: Figure, second: Figure) => Figure>;
  RelateOp: { relate(first: Figure, second: Figure): { toString(): string } };
}

function withJsts<Result>(work: (jsts: Jsts) => Result): Result {
  const jsts = LIBRARIES.jsts() as Jsts;
  try {
    return work(jsts);
  } catch (cause) {
    throw cause instanceof SqlError ? cause : new InvalidShape("JSTS refuses the shape", { cause });
  }
}

function figureOf(jsts: Jsts, { lines, polygons }: Parts): Figure {
  const factory = new jsts.GeometryFactory();
  const coordinatesOf = (chain: Chain): Coordinate[] =>
    chain.map(([x, y]) => {
      noteObject();
      if (!(Math.max(Math.abs(x), Math.abs(y)) <= MAX_COORDINATE)) throw new InvalidShape();
      return new jsts.Coordinate(x, y);
    });
  if (polygons.length === 0) {
    const members = lines.map((line) => factory.createLineString(coordinatesOf(line)));
    return factory.createMultiLineString(members);
  }
  return factory.createMultiPolygon(polygons.map((rings) => {
    const [outline, ...holes] = rings.map((ring) => factory.createLinearRing(coordinatesOf(ring)));
    return factory.createPolygon(outline, holes);
  }));
}

function polygonsIn(figure: Figure): Rings[] {
  const members = Array.from(
    { length: figure.getNumGeometries() },
    (_, at) => figure.getGeometryN(at),
  );
  return members.filter((member) => member.getDimension() === 2 && !member.isEmpty()).map(
    (polygon) => {
      const length = polygon.getNumInteriorRing();
      const holes = Array.from({ length }, (_, index) => polygon.getInteriorRingN(index));
      return [polygon.getExteriorRing(), ...holes].map((ring) =>
        ring.getCoordinates().map(({ x, y }) => [x, y] as const)
      );
    },
  );
}

/** The nine characters of the DE-9IM matrix. */
export function matrixOf(first: Parts, second: Parts): string {
  return withJsts((jsts) =>
    jsts.RelateOp.relate(figureOf(jsts, first), figureOf(jsts, second)).toString()
  );
}

/** Only the polygons of the result. */
export function combineAreas(combination: Combination, first: Parts, second: Parts): Rings[] {
  return withJsts((jsts) =>
    polygonsIn(jsts.OverlayOp[combination](figureOf(jsts, first), figureOf(jsts, second)))
  );
}

/** The area that any of the polygons covers, however they overlap: it is their buffer at no distance. */
export function dissolve(parts: Parts): Rings[] {
  return withJsts((jsts) => polygonsIn(jsts.BufferOp.bufferOp(figureOf(jsts, parts), 0)));
}

export function isValidFigure(parts: Parts): boolean {
  return withJsts((jsts) => new jsts.IsValidOp(figureOf(jsts, parts)).isValid());
}

export function isSimpleFigure(parts: Parts): boolean {
  return withJsts((jsts) => new jsts.IsSimpleOp(figureOf(jsts, parts)).isSimple());
}
