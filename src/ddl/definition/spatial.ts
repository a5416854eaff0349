/** The SRID of a column, and the spatial keys that depend on it. */
import { ER_DATA_OUT_OF_RANGE, ER_WRONG_USAGE } from "../../errors/general.ts";
import {
  ER_CANNOT_ALTER_SRID_DUE_TO_INDEX,
  ER_SRS_NOT_FOUND,
  WARN_USELESS_SPATIAL_INDEX,
} from "../../errors/geometry.ts";
import { NON_GEOMETRY_COLUMN } from "../../errors/phrases.ts";
import * as errors from "../../errors/schema_keys.ts";
import { findSystem, isGeographic } from "../../values/geometry/reference_systems.ts";
import type { SqlType } from "../../values/types.ts";
import type { DraftIndex, TableDraft } from "./draft.ts";

export function checkSrid(draft: TableDraft, srid: number, type: SqlType): void {
  if (type.kind !== "geometry") {
    throw ER_WRONG_USAGE({ first: "SRID", second: NON_GEOMETRY_COLUMN });
  }
  if (srid > 0xffff_ffff) throw ER_DATA_OUT_OF_RANGE({ type: "SRID", expression: "SRID" });
  if (findSystem(srid) !== undefined) return;
  if (!draft.allows("column of an unknown SRID")) throw ER_SRS_NOT_FOUND({ srid });
  draft.execution.note(ER_SRS_NOT_FOUND({ srid }), "Warning");
}

export function refuseGeometryPrefix(draft: TableDraft, { source, parts }: DraftIndex): void {
  const hasPrefix = parts.some(({ column, prefixLength }) =>
    prefixLength !== undefined && column.definition.type.kind === "geometry"
  );
  if (hasPrefix && source === undefined && !draft.allows("key on a prefix of a geometry")) {
    throw errors.ER_WRONG_SUB_KEY();
  }
}

export function settleSpatialKey(draft: TableDraft, index: DraftIndex): void {
  const [part] = index.parts;
  const { name: column, type, srid } = part.column.definition;
  if (type.kind !== "geometry") throw errors.ER_SPATIAL_MUST_HAVE_GEOM_COL();
  if (type.nullable) throw errors.ER_SPATIAL_CANT_HAVE_NULL();
  part.prefixLength = undefined;
  const { source } = index;
  if (source !== undefined) {
    if (draft.original.columns[source.parts[0].column].srid === srid) return;
    if (!draft.allows("SRID changed under a spatial key")) {
      throw ER_CANNOT_ALTER_SRID_DUE_TO_INDEX({ column });
    }
    index.source = undefined;
  }
  if (srid === undefined) draft.execution.note(WARN_USELESS_SPATIAL_INDEX({ column }), "Warning");
  const cells = srid === undefined ? undefined : isGeographic(srid) ? "globe" : "plane";
  index.traits = { ...index.traits, cells };
}
