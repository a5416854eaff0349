/**
 * Loosens a table whose definition refuses the rows that follow it in a dump.
 *
 * Version 0.1 kept the rows of a BLACKHOLE table, and did not hold a column to its SRID. A NOT NULL
 * geometry column that is added to a table has empty values. The rows count for more than the
 * definition, so that gives way, and only if the dump has just made it.
 *
 * @module
 */
import type { Client } from "../../src/client/client.ts";
import { ER_WRONG_SRID_FOR_COLUMN } from "../../src/errors/geometry.ts";
import { ER_WARN_USING_OTHER_HANDLER } from "../../src/errors/schema.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_EMPTY_GEOMETRY, CR_SRID_DROPPED } from "../../src/errors/tools.ts";
import { Lexer } from "../../src/sql/lexer/lexer.ts";

const NOT_A_GEOMETRY = 1416;
const NAME = "((?:`[^`]*`)+)";
/** In the layout of SHOW CREATE TABLE. */
const CREATES_TABLE = new RegExp(`^CREATE TABLE [A-Z ]*${NAME} \\(\n([^]*)\n\\) ENGINE=(\\w+)`);
const FILLS_TABLE = new RegExp(`^(?:INSERT|REPLACE)[A-Z ]* INTO ${NAME} (\\(.*?\`\\) )?VALUES`);
const COLUMN = new RegExp(`^${NAME} (\\w+)`);
const GEOMETRY_TYPE = /^(?:geom|point|(?:multi)?(?:linestring|polygon)|multipoint)/;
const SRID = / \/\*!80003 SRID \d+ \*\//;

interface Column {
  readonly name: string;
  readonly isGeometry: boolean;
  definition: string;
}

interface NewTable {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly spatialKeys: Set<string>;
  isBlackhole: boolean;
}

export class Concessions {
  private table: NewTable | undefined;

  constructor(
    private readonly client: Client,
    private readonly note: (message: SqlError) => void,
  ) {}

  async prepareFor(sql: string, isInDump: boolean): Promise<void> {
    if (sql.startsWith("CREATE TABLE")) this.table = readTable(sql, isInDump);
    const { table } = this;
    if (!table?.isBlackhole || FILLS_TABLE.exec(sql)?.[1] !== table.name) return;
    table.isBlackhole = false;
    await this.client.run(`ALTER TABLE ${table.name} ENGINE=InnoDB`);
    this.note(ER_WARN_USING_OTHER_HANDLER({ engine: "InnoDB", table: table.name.slice(1, -1) }));
  }

  /** Returns the statement to try instead, if something could give way. */
  async giveWay(sql: string, line: number, error: SqlError): Promise<string | undefined> {
    const { table } = this;
    const [opening, name, list] = FILLS_TABLE.exec(sql) ?? [];
    if (table === undefined || opening === undefined || name !== table.name) return undefined;
    if (error.errno === ER_WRONG_SRID_FOR_COLUMN.errno) {
      const column = table.columns.find(({ name, definition }) =>
        SRID.test(definition) &&
        error.message.includes(`'${name.slice(1, -1).replaceAll("``", "`")}'`)
      );
      if (column === undefined) return undefined;
      await this.redefine(table, column, column.definition.replace(SRID, ""));
      this.note(CR_SRID_DROPPED({ line, column: `${table.name}.${column.name}` }));
      return sql;
    }
    if (error.errno !== NOT_A_GEOMETRY) return undefined;
    const listed = list?.match(new RegExp(NAME, "g"))
      ?.map((name) => table.columns.find((column) => column.name === name));
    const { text, emptied } = withNullGeometries(sql, opening.length, listed ?? table.columns);
    for (const column of emptied) {
      if (!column.definition.includes(" NOT NULL")) continue;
      await this.redefine(table, column, column.definition.replace(" NOT NULL", ""));
      this.note(CR_EMPTY_GEOMETRY({ line, column: `${table.name}.${column.name}` }));
    }
    return emptied.size > 0 ? text : undefined;
  }

  /** A spatial key cannot be on a column that allows NULL. */
  private async redefine(table: NewTable, column: Column, definition: string): Promise<void> {
    const changes = [`MODIFY ${definition}`];
    for (const key of definition.includes(" NOT NULL") ? [] : table.spatialKeys) {
      if (!key.includes(`(${column.name})`)) continue;
      changes.unshift(`DROP KEY ${new RegExp(NAME).exec(key)?.[1]}`);
      table.spatialKeys.delete(key);
    }
    await this.client.run(`ALTER TABLE ${table.name} ${changes.join(", ")}`);
    column.definition = definition;
  }
}

function readTable(sql: string, isInDump: boolean): NewTable | undefined {
  const [, name, body, engine] = CREATES_TABLE.exec(sql) ?? [];
  if (name === undefined) return undefined;
  const parts = body.trimStart().split(/,\n {2}/);
  const columns = parts.flatMap((definition): Column[] => {
    const [, name, type] = COLUMN.exec(definition) ?? [];
    return name === undefined ? [] : [{ name, isGeometry: GEOMETRY_TYPE.test(type), definition }];
  });
  const spatialKeys = new Set(parts.filter((part) => part.startsWith("SPATIAL KEY")));
  return { name, columns, spatialKeys, isBlackhole: isInDump && engine === "BLACKHOLE" };
}

function withNullGeometries(
  sql: string,
  rowsStart: number,
  columns: readonly (Column | undefined)[],
): { text: string; emptied: Set<Column> } {
  const emptied = new Set<Column>();
  let [text, copied, depth, index] = ["", 0, 0, 0];
  for (
    const lexer = new Lexer(sql, 0, rowsStart);
    !/end|invalid/.test(lexer.type);
    lexer.advance()
  ) {
    const column = columns[index];
    if (lexer.key === "(") depth++;
    else if (lexer.key === ")") depth--;
    else if (lexer.key === "," && depth <= 1) index = depth === 0 ? 0 : index + 1;
    else if (lexer.type === "string" && lexer.text === "" && column?.isGeometry) {
      text += `${sql.slice(copied, lexer.start)}NULL`;
      copied = lexer.end;
      emptied.add(column);
    }
  }
  return { text: text + sql.slice(copied), emptied };
}
