/** The reference systems and the units that the geometry functions know. */
import { allSystems, type ReferenceSystem } from "../../values/geometry/reference_systems.ts";
import { UNITS } from "../../values/geometry/units.ts";
import { DOUBLE, nullable } from "../../values/types.ts";
import type { Listing } from "./listing.ts";
import { UNSIGNED_INT, varchar } from "./types.ts";

export const ST_SPATIAL_REFERENCE_SYSTEMS: Listing<ReferenceSystem> = {
  entries: allSystems,
  columns: {
    SRS_NAME: [varchar(80), ({ name }) => name],
    SRS_ID: [UNSIGNED_INT, ({ srid }) => srid],
    ORGANIZATION: [nullable(varchar(256)), ({ srid }) => srid === 0 ? null : "EPSG"],
    ORGANIZATION_COORDSYS_ID: [nullable(UNSIGNED_INT), ({ srid }) => srid || null],
    DEFINITION: [varchar(4096), ({ definition }) => definition],
    DESCRIPTION: [varchar(2048)],
  },
};

export const ST_UNITS_OF_MEASURE: Listing<[name: string, metres: number]> = {
  entries: () => Object.entries(UNITS),
  columns: {
    UNIT_NAME: [nullable(varchar(255)), ([name]) => name],
    UNIT_TYPE: [nullable(varchar(7)), "LINEAR"],
    CONVERSION_FACTOR: [nullable(DOUBLE), ([, metres]) => metres],
    DESCRIPTION: [nullable(varchar(255)), ""],
  },
};
