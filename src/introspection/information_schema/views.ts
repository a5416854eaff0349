/** VIEWS, and what each view uses. */
import { isSameAccount } from "../../access/mod.ts";
import type { Authorship } from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import { printQuery } from "../../sql/mod.ts";
import { type Listing, type Scan, yesOrNo } from "./listing.ts";
import { relationsOf } from "./objects.ts";
import { CATALOG, DEFINER, enumeration, LONGTEXT, NAME, OBJECT_NAME, varchar } from "./types.ts";
import { analyzeView, type UsedObject, type ViewAnalysis } from "./view_analysis.ts";

export function definerOf({ definer }: Authorship): string {
  return `${definer.user}@${definer.host}`;
}

function* viewsOf(scan: Scan): Iterable<ViewAnalysis> {
  for (const relation of relationsOf(scan)) {
    const view = relation.type === "VIEW" ? analyzeView(scan.execution, relation) : undefined;
    if (view !== undefined) yield view;
  }
}

function mayRead({ rights }: Execution, { database, name, definition }: ViewAnalysis): boolean {
  return isSameAccount(rights.account, definition.definer) ||
    rights.has("SHOW VIEW", database, name) && rights.has("SELECT", database, name);
}

export const VIEWS: Listing<ViewAnalysis> = {
  relations: relationsOf,
  entries: viewsOf,
  columns: {
    TABLE_CATALOG: CATALOG,
    TABLE_SCHEMA: [OBJECT_NAME, (view) => view.database],
    TABLE_NAME: [OBJECT_NAME, (view) => view.name],
    VIEW_DEFINITION: [
      LONGTEXT,
      (view, execution) =>
        mayRead(execution, view)
          ? printQuery(view.shownQuery(execution.instance.catalog, true))
          : "",
    ],
    CHECK_OPTION: [enumeration("NONE", "LOCAL", "CASCADED"), (view) => view.definition.checkOption],
    IS_UPDATABLE: [enumeration("NO", "YES"), (view) => yesOrNo(view.isUpdatable)],
    DEFINER: [DEFINER, (view) => definerOf(view.definition)],
    SECURITY_TYPE: [varchar(7), (view) => view.definition.security],
    CHARACTER_SET_CLIENT: [NAME, (view) => view.definition.characterSetClient],
    COLLATION_CONNECTION: [NAME, (view) => view.definition.collationConnection],
  },
};

interface Usage {
  readonly view: ViewAnalysis;
  readonly used: UsedObject;
}

function* usagesOf(scan: Scan, ofRoutines: boolean): Iterable<Usage> {
  const { execution } = scan;
  for (const view of viewsOf(scan)) {
    if (!mayRead(execution, view)) continue;
    for (const used of view.usedObjects) {
      const isVisible = execution.rights.canSee(used.database, ofRoutines ? undefined : used.name);
      if (used.isRoutine === ofRoutines && isVisible) yield { view, used };
    }
  }
}

export const VIEW_TABLE_USAGE: Listing<Usage> = {
  relations: (scan) => relationsOf(scan, { database: ["VIEW_SCHEMA"], table: ["VIEW_NAME"] }),
  entries: (scan) => usagesOf(scan, false),
  columns: {
    VIEW_CATALOG: CATALOG,
    VIEW_SCHEMA: [OBJECT_NAME, ({ view }) => view.database],
    VIEW_NAME: [OBJECT_NAME, ({ view }) => view.name],
    TABLE_CATALOG: CATALOG,
    TABLE_SCHEMA: [OBJECT_NAME, ({ used }) => used.database],
    TABLE_NAME: [OBJECT_NAME, ({ used }) => used.name],
  },
};

export const VIEW_ROUTINE_USAGE: Listing<Usage> = {
  relations: relationsOf,
  entries: (scan) => usagesOf(scan, true),
  columns: {
    TABLE_CATALOG: CATALOG,
    TABLE_SCHEMA: [OBJECT_NAME, ({ view }) => view.database],
    TABLE_NAME: [OBJECT_NAME, ({ view }) => view.name],
    SPECIFIC_CATALOG: CATALOG,
    SPECIFIC_SCHEMA: [OBJECT_NAME, ({ used }) => used.database],
    SPECIFIC_NAME: [NAME, ({ used }) => used.name],
  },
};
