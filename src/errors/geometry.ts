/** Errors about geometries. */
import { defineError } from "./sql_error.ts";

export const ER_CANT_CREATE_GEOMETRY_OBJECT = defineError(
  1416,
  "22003",
  "Cannot get geometry object from data you send to the GEOMETRY field",
);
export const ER_GIS_DIFFERENT_SRIDS = defineError(
  3033,
  "HY000",
  "Binary geometry function {name} given two geometries of different srids: {first} and {second}, which should have been identical.",
);
export const ER_GIS_INVALID_DATA = defineError(
  3037,
  "22023",
  "Invalid GIS data provided to function {name}.",
);
export const ER_UNEXPECTED_GEOMETRY_TYPE = defineError(
  3516,
  "22S01",
  "{expected} value is a geometry of unexpected type {type} in {name}.",
);
export const ER_LONGITUDE_OUT_OF_RANGE = defineError(
  3616,
  "22S02",
  "Longitude {value} is out of range in function {name}. It must be within (-180.000000, 180.000000].",
);
export const ER_LATITUDE_OUT_OF_RANGE = defineError(
  3617,
  "22S03",
  "Latitude {value} is out of range in function {name}. It must be within [-90.000000, 90.000000].",
);
export const ER_SRS_NOT_GEOGRAPHIC = defineError(
  3726,
  "22S00",
  "Function {name} is only defined for geographic spatial reference systems, but one of its arguments is in SRID {srid}, which is not geographic.",
);
