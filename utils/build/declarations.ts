/** Makes the type check fail if the npm package declares what the source does not have. */
import type * as Declared from "../../npm/index.d.cts";
import type * as Source from "../../src/mod.ts";

type Fits<Real extends Promised, Promised> = Real;

export type Checked = [
  Fits<Declared.OpenOptions, Source.OpenOptions>,
  Fits<Source.Database, Omit<Declared.Database, "defineFunction" | "fork">>,
  Fits<keyof typeof Declared.types, keyof typeof Source.types>,
  Fits<Source.SqlError, Pick<Declared.SqlError, keyof Declared.SqlError>>,
  Fits<keyof Source.OpenOptions, keyof Declared.OpenOptions>,
  Fits<keyof Source.Database, keyof Declared.Database>,
];
