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
export const ER_INVALID_GEOJSON_MISSING_MEMBER = defineError(
  3070,
  "HY000",
  "Invalid GeoJSON data provided to function {name}: Missing required member '{member}'",
);
export const ER_INVALID_GEOJSON_WRONG_TYPE = defineError(
  3071,
  "HY000",
  "Invalid GeoJSON data provided to function {name}: Member '{member}' must be of type '{type}'",
);
export const ER_INVALID_GEOJSON_UNSPECIFIED = defineError(
  3072,
  "HY000",
  "Invalid GeoJSON data provided to function {name}",
);
export const ER_DIMENSION_UNSUPPORTED = defineError(
  3073,
  "HY000",
  "Unsupported number of coordinate dimensions in function {name}: Found {count}, expected 2",
);
export const ER_GIS_MAX_POINTS_IN_GEOMETRY_OVERFLOWED = defineError(
  3134,
  "HY000",
  "Parameter {parameter} exceeds the maximum number of points in a geometry ({limit}) in function {name}.",
);
export const ER_UNEXPECTED_GEOMETRY_TYPE = defineError(
  3516,
  "22S01",
  "{expected} value is a geometry of unexpected type {type} in {name}.",
);
export const ER_SRS_NOT_FOUND = defineError(
  3548,
  "SR001",
  "There's no spatial reference system with SRID {srid}.",
);
export const ER_INVALID_OPTION_KEY = defineError(
  3558,
  "22023",
  "Invalid option key '{key}' in function {name}.",
);
export const ER_INVALID_OPTION_VALUE = defineError(
  3559,
  "22023",
  "Invalid value '{value}' for option '{key}' in function '{name}'.",
);
export const ER_INVALID_OPTION_KEY_VALUE_PAIR = defineError(
  3560,
  "22023",
  "The string '{pair}' is not a valid key = value pair in function {name}.",
);
export const ER_INVALID_OPTION_START_CHARACTER = defineError(
  3561,
  "22023",
  "The options argument in function {name} starts with the invalid character '{character}'.",
);
export const ER_INVALID_OPTION_END_CHARACTER = defineError(
  3562,
  "22023",
  "The options argument in function {name} ends with the invalid character '{character}'.",
);
export const ER_DUPLICATE_OPTION_KEY = defineError(
  3564,
  "22023",
  "Duplicate option key '{key}' in funtion '{name}'.",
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
export const ER_NOT_IMPLEMENTED_FOR_GEOGRAPHIC_SRS = defineError(
  3618,
  "22S00",
  "{name}({types}) has not been implemented for geographic spatial reference systems.",
);
export const ER_WRONG_SRID_FOR_COLUMN = defineError(
  3643,
  "HY000",
  "The SRID of the geometry does not match the SRID of the column '{column}'. The SRID of the geometry is {srid}, but the SRID of the column is {wanted}. Consider changing the SRID of the geometry or the SRID property of the column.",
);
export const ER_CANNOT_ALTER_SRID_DUE_TO_INDEX = defineError(
  3644,
  "HY000",
  "The SRID specification on the column '{column}' cannot be changed because there is a spatial index on the column. Please remove the spatial index before altering the SRID specification.",
);
export const ER_BAD_NULL_ERROR_NOT_IGNORED = defineError(
  3673,
  "23000",
  "Column '{column}' cannot be null",
);
export const WARN_USELESS_SPATIAL_INDEX = defineError(
  3674,
  "HY000",
  "The spatial index on column '{column}' will not be used by the query optimizer since the column does not have an SRID attribute. Consider adding an SRID attribute to the column.",
);
export const ER_ONLY_IMPLEMENTED_FOR_SRID_0_AND_4326 = defineError(
  3682,
  "22S00",
  "Function {name} is only defined for SRID 0 and SRID 4326.",
);
export const ER_NOT_IMPLEMENTED_FOR_CARTESIAN_SRS = defineError(
  3704,
  "22S00",
  "{name}({types}) has not been implemented for Cartesian spatial reference systems.",
);
export const ER_NOT_IMPLEMENTED_FOR_PROJECTED_SRS = defineError(
  3705,
  "22S00",
  "{name}({types}) has not been implemented for projected spatial reference systems.",
);
export const ER_NONPOSITIVE_RADIUS = defineError(
  3706,
  "22003",
  "Invalid radius provided to function {name}: Radius must be greater than zero.",
);
export const ER_SRS_NOT_GEOGRAPHIC = defineError(
  3726,
  "22S00",
  "Function {name} is only defined for geographic spatial reference systems, but one of its arguments is in SRID {srid}, which is not geographic.",
);
export const ER_SPATIAL_UNIQUE_INDEX = defineError(
  3728,
  "HY000",
  "Spatial indexes can't be primary or unique indexes.",
);
export const ER_GEOMETRY_PARAM_LONGITUDE_OUT_OF_RANGE = defineError(
  3731,
  "22S02",
  "A parameter of function {name} contains a geometry with longitude {value}, which is out of range. It must be within (-180.000000, 180.000000].",
);
export const ER_GEOMETRY_PARAM_LATITUDE_OUT_OF_RANGE = defineError(
  3732,
  "22S03",
  "A parameter of function {name} contains a geometry with latitude {value}, which is out of range. It must be within [-90.000000, 90.000000].",
);
export const ER_TRANSFORM_SOURCE_SRS_NOT_SUPPORTED = defineError(
  3741,
  "22S00",
  "Transformation from SRID {srid} is not supported.",
);
export const ER_TRANSFORM_TARGET_SRS_NOT_SUPPORTED = defineError(
  3742,
  "22S00",
  "Transformation to SRID {srid} is not supported.",
);
export const ER_TRANSFORM_SOURCE_SRS_MISSING_TOWGS84 = defineError(
  3743,
  "22S00",
  "Transformation from SRID {srid} is not supported. The spatial reference system has no TOWGS84 clause.",
);
export const ER_TRANSFORM_TARGET_SRS_MISSING_TOWGS84 = defineError(
  3744,
  "22S00",
  "Transformation to SRID {srid} is not supported. The spatial reference system has no TOWGS84 clause.",
);
export const ER_GEOMETRY_IN_UNKNOWN_LENGTH_UNIT = defineError(
  3882,
  "SU001",
  "The geometry passed to function {name} is in SRID 0, which doesn't specify a length unit. Can't convert to '{unit}'.",
);
export const ER_UNIT_NOT_FOUND = defineError(
  3902,
  "SU001",
  "There's no unit of measure named '{unit}'.",
);
export const ER_INVALID_CAST_TO_GEOMETRY = defineError(
  4032,
  "22S01",
  "Invalid cast from {from} to {to}.",
);
export const ER_INVALID_CAST_POLYGON_RING_DIRECTION = defineError(
  4033,
  "22S04",
  "Invalid cast from {from} to {to}. A polygon ring is in the wrong direction.",
);
export const ER_GIS_DIFFERENT_SRIDS_AGGREGATION = defineError(
  4034,
  "22S05",
  "Arguments to function {name} contains geometries with different SRIDs: {first} and {second}. All geometries must have the same SRID.",
);
