/** Which collation an operation on several values uses. */
import {
  ER_CANT_AGGREGATE_2COLLATIONS,
  ER_CANT_AGGREGATE_3COLLATIONS,
  ER_CANT_AGGREGATE_NCOLLATIONS,
} from "../../errors/text.ts";
import { BINARY_COLLATION, Coercibility, isNumeric, isTemporal, type SqlType } from "../types.ts";
import type { Charset } from "./charsets/charset.ts";
import { getCollation } from "./collations/collations.ts";

export interface CollationClaim {
  readonly collation: string;
  readonly coercibility: number;
}

/** Of the sets that MySQL trusts to hold any text. Between two of them, the first wins. */
const FULL_BREADTH = 4;

/** By coercibility, as error messages name them. */
const DERIVATIONS = [
  "EXPLICIT",
  "NONE",
  "IMPLICIT",
  "SYSCONST",
  "COERCIBLE",
  "NUMERIC",
  "IGNORABLE",
];

/**
 * The collation by which values are compared. Numbers and dates take part as text in `fallback`,
 * the connection's collation. Throws if no collation wins.
 */
export function mergeCollations(
  types: readonly SqlType[],
  operation: string,
  fallback: string,
): CollationClaim {
  const merged = mergeResultCollations(types, operation, fallback);
  if (merged.coercibility === Coercibility.NONE) throw illegalMix(types, operation, fallback);
  return merged;
}

/**
 * The collation of a result made of several values, as by CONCAT or CASE. A tie within a character
 * set is no error here: the result has the coercibility NONE, and fails only if it is compared.
 */
export function mergeResultCollations(
  types: readonly SqlType[],
  operation: string,
  fallback: string,
): CollationClaim {
  let merged: CollationClaim | undefined;
  let tiedAt: number | undefined;
  for (const type of types) {
    const claim = claimOf(type, fallback);
    const winner: CollationClaim | undefined = merged === undefined ? claim : settle(merged, claim);
    // A later COLLATE clause may still settle what the values so far could not.
    if (winner === undefined) {
      tiedAt = Math.min(claim.coercibility, merged?.coercibility ?? Infinity, tiedAt ?? Infinity);
    }
    merged = winner ?? merged;
  }
  if (
    tiedAt === Coercibility.EXPLICIT ||
    (tiedAt !== undefined && merged?.coercibility !== Coercibility.EXPLICIT)
  ) {
    throw illegalMix(types, operation, fallback);
  }
  return merged ?? { collation: fallback, coercibility: Coercibility.LITERAL };
}

/** Ours, or MySQL 8's. */
export function isDefaultOfUtf8mb4(collation: string): boolean {
  return collation === "utf8mb4_general_ci" || collation === "utf8mb4_0900_ai_ci";
}

function claimOf(type: SqlType, fallback: string): CollationClaim {
  if (type.kind === "bit" || type.kind === "geometry") {
    return { collation: BINARY_COLLATION, coercibility: Coercibility.COLUMN };
  }
  if (isNumeric(type) || isTemporal(type)) {
    return { collation: fallback, coercibility: Coercibility.NUMERIC };
  }
  return { collation: type.collation, coercibility: type.coercibility };
}

function settle(left: CollationClaim, right: CollationClaim): CollationClaim | undefined {
  const [firm, weak] = right.coercibility < left.coercibility ? [right, left] : [left, right];
  if (firm.collation === weak.collation) return firm;
  const firmCollation = getCollation(firm.collation);
  const weakCollation = getCollation(weak.collation);
  const sameCharset = firmCollation.charset === weakCollation.charset;
  const areDefaults = isDefaultOfUtf8mb4(firm.collation) && isDefaultOfUtf8mb4(weak.collation);
  if (areDefaults && weak.coercibility > Coercibility.COLUMN) return firm;

  if (firm.coercibility < Math.floor(weak.coercibility)) {
    const converts = sameCharset || weak.coercibility >= Coercibility.SYSTEM ||
      firm.collation === BINARY_COLLATION || weak.collation === BINARY_COLLATION ||
      firmCollation.charset.isUnicode || weakCollation.charset.name === "ascii";
    return converts ? firm : undefined;
  }
  if (!sameCharset) {
    const difference = breadth(firmCollation.charset) - breadth(weakCollation.charset);
    if (difference === 0) return breadth(firmCollation.charset) === FULL_BREADTH ? firm : undefined;
    return difference > 0 ? firm : weak;
  }
  if (firm.coercibility === Coercibility.EXPLICIT) return undefined;
  if (firmCollation.isBinary !== weakCollation.isBinary) {
    return firmCollation.isBinary ? firm : weak;
  }
  if (firmCollation.isBinary) return undefined;
  return { collation: `${firmCollation.charset.name}_bin`, coercibility: Coercibility.NONE };
}

/** Of two sets with equal claims, the one that can hold the other's text wins. */
function breadth(charset: Charset): number {
  if (charset.name === "binary") return FULL_BREADTH + 1;
  if (charset.name === "utf8mb4" || charset.name === "utf32") return FULL_BREADTH;
  if (charset.isUnicode) return charset.maxBytes === 4 ? 3 : 2;
  return charset.name === "ascii" ? 0 : 1;
}

export function illegalMix(types: readonly SqlType[], operation: string, fallback: string): Error {
  const [first, second, third] = types.slice(0, 3).map((type: SqlType): string => {
    const { collation, coercibility } = claimOf(type, fallback);
    return `(${collation},${DERIVATIONS[Math.floor(coercibility)]})`;
  });
  if (types.length === 2) return ER_CANT_AGGREGATE_2COLLATIONS({ first, second, operation });
  if (types.length === 3) return ER_CANT_AGGREGATE_3COLLATIONS({ first, second, third, operation });
  return ER_CANT_AGGREGATE_NCOLLATIONS({ operation });
}
