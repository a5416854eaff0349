/** PARTITION BY, as SHOW CREATE TABLE and information_schema.PARTITIONS write it. */
import type {
  PartitionDefinition,
  PartitioningDefinition,
  PartitionOptions,
  PartitionValue,
  SchemeDefinition,
} from "../../catalog/partitions/definition.ts";
import { wordSet } from "../../sql/lexer/keywords.ts";
import { MYSQL_KEYWORDS } from "../../sql/lexer/mysql_keywords.ts";
import { quoteIdentifier, quoteString } from "../../sql/mod.ts";
import { quoteText } from "./quoting.ts";

let keywords: ReadonlySet<string> | undefined;

/** Here MySQL quotes a name only if it is odd, or is a keyword of any kind. */
function nameSql(name: string): string {
  keywords ??= wordSet(MYSQL_KEYWORDS);
  const isPlain = /^(?!\d+(e\d*)?$|0[xb])\w+$/i.test(name) && !keywords.has(name.toUpperCase());
  return isPlain ? name : quoteIdentifier(name);
}

function comparesColumns({ method, expression }: SchemeDefinition): boolean {
  return method !== "KEY" && expression === undefined;
}

export function methodOf(scheme: SchemeDefinition): string {
  return `${scheme.isLinear ? "LINEAR " : ""}${scheme.method}${
    comparesColumns(scheme) ? " COLUMNS" : ""
  }`;
}

function schemeSql(scheme: SchemeDefinition, word: string, count: number, version: string): string {
  const subject = scheme.expression ?? scheme.columns.map(nameSql).join(",");
  const algorithm = scheme.hasOldHash ? `*/ /*!50611 ALGORITHM = 1 */ /*!${version} ` : "";
  const method = comparesColumns(scheme)
    ? `${scheme.method}  COLUMNS`
    : `${methodOf(scheme)} ${algorithm}`;
  const counted = scheme.declared === "counted" ? `\n${word}S ${count}` : "";
  return `${word} BY ${method}(${subject})${counted}`;
}

function valueSql(value: PartitionValue): string {
  if (typeof value === "string") return value;
  const { kind, text } = value;
  if (kind === "integer") return text;
  if (kind === "text" || text === "") return quoteText(text);
  const digits = Array.from(text, (byte) => byte.charCodeAt(0).toString(16).padStart(2, "0"));
  return `_binary 0x${digits.join("").toUpperCase()}`;
}

/** What stands in the parentheses of VALUES. */
export function valuesSql(scheme: SchemeDefinition, { values }: PartitionDefinition): string {
  const rows = values.map((row) => row.map(valueSql).join(","));
  if (scheme.method === "RANGE") return rows[0];
  if (comparesColumns(scheme)) {
    return rows.map((row) => scheme.columns.length > 1 ? `(${row})` : row).join(",");
  }
  return [...rows.filter((row) => row === "NULL"), ...rows.filter((row) => row !== "NULL")].join(
    ",",
  );
}

function valuesClause(scheme: SchemeDefinition, partition: PartitionDefinition): string {
  if (partition.values.length === 0) return "";
  const list = valuesSql(scheme, partition);
  if (scheme.method === "LIST") return ` VALUES IN (${list})`;
  return ` VALUES LESS THAN ${
    list === "MAXVALUE" && !comparesColumns(scheme) ? list : `(${list})`
  }`;
}

function optionsSql(
  { TABLESPACE, NODEGROUP, MAX_ROWS, MIN_ROWS, COMMENT }: PartitionOptions,
): string {
  return [
    TABLESPACE && ` TABLESPACE = ${quoteIdentifier(TABLESPACE)}`,
    NODEGROUP && ` NODEGROUP = ${NODEGROUP}`,
    Number(MAX_ROWS) && ` MAX_ROWS = ${MAX_ROWS}`,
    Number(MIN_ROWS) && ` MIN_ROWS = ${MIN_ROWS}`,
    COMMENT && ` COMMENT = ${quoteString(COMMENT)}`,
    " ENGINE = InnoDB",
  ].filter(Boolean).join("");
}

function partitionSql(
  { scheme, subscheme }: PartitioningDefinition,
  partition: PartitionDefinition,
): string {
  const head = `PARTITION ${nameSql(partition.name)}${valuesClause(scheme, partition)}`;
  if (subscheme?.declared !== "listed") return head + optionsSql(partition.options);
  const leaves = partition.leaves.map(({ name, options }) =>
    `SUBPARTITION ${nameSql(name)}${optionsSql(options)}`
  );
  return `${head}\n (${leaves.join(",\n  ")})`;
}

export function partitioningSql(definition: PartitioningDefinition): string {
  const { scheme, subscheme, partitions } = definition;
  const countsSeconds = [scheme, subscheme].some((level) =>
    level?.expression?.includes("to_seconds(")
  );
  const version = comparesColumns(scheme) || countsSeconds ? "50500" : "50100";
  const lines = [schemeSql(scheme, "PARTITION", partitions.length, version)];
  if (subscheme !== undefined) {
    lines.push(schemeSql(subscheme, "SUBPARTITION", partitions[0].leaves.length, version));
  }
  if (scheme.declared === "listed") {
    lines.push(
      `(${partitions.map((partition) => partitionSql(definition, partition)).join(",\n ")})`,
    );
  }
  return `/*!${version} ${lines.join("\n")} */`;
}
