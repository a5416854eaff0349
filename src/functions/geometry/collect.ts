/** ST_Collect, which gathers the geometries of a group. */
import { ER_GIS_DIFFERENT_SRIDS_AGGREGATION } from "../../errors/geometry.ts";
import { MEMBER_TYPE, type Shape } from "../../values/geometry/shape.ts";
import { GEOMETRY, nullable } from "../../values/types.ts";
import { defineAggregates } from "../definition.ts";
import { BYTES, encodeResult, readGeometry } from "./arguments.ts";

const NAME = "st_collect";
/** About how many bytes the tree of a geometry takes for each of its own. */
const TREE_FACTOR = 6;

interface Gathering {
  srid: number | undefined;
  readonly members: Shape[];
  bytes: number;
}

function add(gathering: Gathering, bytes: string): Gathering {
  const { srid, shape } = readGeometry(bytes, NAME);
  const first = gathering.srid ??= srid;
  if (srid !== first) throw ER_GIS_DIFFERENT_SRIDS_AGGREGATION({ name: NAME, first, second: srid });
  gathering.members.push(shape);
  gathering.bytes += bytes.length;
  return gathering;
}

function finish({ srid, members }: Gathering): string | null {
  if (srid === undefined) return null;
  const holdsAll = (type: keyof typeof MEMBER_TYPE): boolean =>
    members.every((member) => member.type === MEMBER_TYPE[type]);
  const type = (["multipoint", "multilinestring", "multipolygon"] as const).find(holdsAll);
  return encodeResult(srid, { type: type ?? "geomcollection", members }, NAME);
}

export const GEOMETRY_AGGREGATES = defineAggregates({
  ST_COLLECT: {
    arity: [1, 1],
    resolve: () => ({
      parameters: [BYTES],
      returns: nullable(GEOMETRY),
      start: (): Gathering => ({ srid: undefined, members: [], bytes: 0 }),
      add,
      finish,
      sizeOf: ({ bytes }: Gathering) => bytes * TREE_FACTOR,
    }),
  },
});
