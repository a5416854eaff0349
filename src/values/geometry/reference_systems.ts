/**
 * What an SRID means. The three systems in daily use are built in. Any other is looked for in the
 * EPSG Dataset, as the package `epsg-index` has it, which is loaded then.
 *
 * @module
 */
import LIBRARIES from "./libraries/load.cts";

export interface Spheroid {
  /** In metres, at the equator. */
  readonly radius: number;
  readonly flattening: number;
}

export interface ReferenceSystem {
  readonly srid: number;
  readonly name: string;
  /** As well-known text. */
  readonly definition: string;
  /** As PROJ parameters, if it can be transformed. */
  readonly projection?: string;
  /** Of a geographic system, whose coordinates are degrees. */
  readonly spheroid?: Spheroid;
  /** The metres in the unit of its lengths. */
  readonly unit?: number;
}

interface EpsgEntry {
  readonly code: string;
  readonly name: string;
  readonly wkt?: string | null;
  readonly proj4?: string | null;
}

export const WGS_84 = 4326;

function authority(code: number): string {
  return `AUTHORITY["EPSG","${code}"]`;
}

const WGS_84_TEXT = 'GEOGCS["WGS 84",DATUM["World Geodetic System 1984",' +
  `SPHEROID["WGS 84",6378137,298.257223563,${authority(7030)}],${authority(6326)}],` +
  `PRIMEM["Greenwich",0,${authority(8901)}],UNIT["degree",0.017453292519943278,` +
  `${authority(9122)}],AXIS["Lat",NORTH],AXIS["Lon",EAST],${authority(WGS_84)}]`;

const WEB_MERCATOR_TEXT = `PROJCS["WGS 84 / Pseudo-Mercator",${WGS_84_TEXT},` +
  `PROJECTION["Popular Visualisation Pseudo Mercator",${authority(1024)}],` +
  `PARAMETER["Latitude of natural origin",0,${authority(8801)}],` +
  `PARAMETER["Longitude of natural origin",0,${authority(8802)}],` +
  `PARAMETER["False easting",0,${authority(8806)}],` +
  `PARAMETER["False northing",0,${authority(8807)}],` +
  `UNIT["metre",1,${authority(9001)}],AXIS["X",EAST],AXIS["Y",NORTH],${authority(3857)}]`;

const known = new Map<number, ReferenceSystem>([
  [0, { srid: 0, name: "", definition: "" }],
  [WGS_84, {
    srid: WGS_84,
    name: "WGS 84",
    definition: WGS_84_TEXT,
    projection: "EPSG:4326",
    spheroid: { radius: 6_378_137, flattening: 1 / 298.257223563 },
    unit: 1,
  }],
  [3857, {
    srid: 3857,
    name: "WGS 84 / Pseudo-Mercator",
    definition: WEB_MERCATOR_TEXT,
    projection: "EPSG:3857",
    unit: 1,
  }],
]);

/** We have no grids of datum shifts. For these, proj4 knows a plain shift that is near enough. */
const DATUMS_OF_GRIDS = new Map([
  ["OSTN15_NTv2_OSGBtoETRS.gsb", "OSGB36"],
  ["BETA2007.gsb", "potsdam"],
]);

function epsgEntries(): Readonly<Record<number, EpsgEntry | undefined>> {
  return LIBRARIES.epsg() as Record<number, EpsgEntry>;
}

/** Only where the way to WGS 84 is known, or is too short to count. */
function projectionOf(parameters: string): string | undefined {
  const [option, grid] = /\+nadgrids=([^@ ]+)/.exec(parameters) ?? [];
  if (option === undefined) {
    return /towgs84|WGS84|GRS80|@null/.test(parameters) ? parameters : undefined;
  }
  const datum = DATUMS_OF_GRIDS.get(grid);
  return datum && parameters.replace(option, `+datum=${datum}`);
}

function describe({ code, name, wkt, proj4 }: EpsgEntry): ReferenceSystem | undefined {
  const definition = wkt ?? "";
  const system = { srid: Number(code), name, definition, projection: projectionOf(proj4 ?? "") };
  const [, unitName, unit] = /.*UNIT\["([^"]*)",([^,\]]+)/.exec(definition) ?? [];
  if (definition.startsWith("PROJCS")) return { ...system, unit: Number(unit) };
  const size = /^GEOGCS.*SPHEROID\["[^"]*",([^,]+),([^,\]]+)/.exec(definition);
  if (size === null || !unitName.startsWith("degree")) return undefined;
  const [radius, inverse] = size.slice(1).map(Number);
  return { ...system, spheroid: { radius, flattening: inverse && 1 / inverse }, unit: 1 };
}

export function findSystem(srid: number): ReferenceSystem | undefined {
  let system = known.get(srid);
  if (system === undefined) {
    const entry = epsgEntries()[srid];
    system = entry && describe(entry);
    if (system !== undefined) known.set(srid, system);
  }
  return system;
}

export function allSystems(): ReferenceSystem[] {
  return [0, ...Object.keys(epsgEntries())].flatMap((code) => findSystem(Number(code)) ?? []);
}

/** A stored value whose SRID is unknown lies in a plane. */
export function isGeographic(srid: number): boolean {
  return srid !== 0 && findSystem(srid)?.spheroid !== undefined;
}
