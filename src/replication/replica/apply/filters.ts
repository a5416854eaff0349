/** Which changes a replica leaves out, by MySQL's rules. */
import type { QualifiedName } from "../../../catalog/file_names.ts";
import { ER_INVALID_RPL_WILD_TABLE_FILTER_PATTERN } from "../../../errors/replica.ts";
import { ER_WRONG_VALUE } from "../../../errors/values.ts";
import type { FilterName, FilterRules } from "../../../sql/tree/replica.ts";
import { compileLike, getCollation } from "../../../values/text/mod.ts";

export class Filters {
  private readonly wanted: ((name: string) => boolean)[];
  private readonly unwanted: ((name: string) => boolean)[];
  private readonly rewrites = new Map<string, string>();

  /** `fold` gives a name as the catalog has it. */
  constructor(
    private readonly rules: FilterRules,
    private readonly fold: (name: string) => string,
  ) {
    const matchers = (name: FilterName): ((name: string) => boolean)[] =>
      this.list(name).map((pattern) => {
        if (!pattern.includes(".")) throw ER_INVALID_RPL_WILD_TABLE_FILTER_PATTERN();
        return compileLike(fold(pattern), "\\", getCollation("utf8mb4_bin"));
      });
    this.wanted = matchers("wild_do_table");
    this.unwanted = matchers("wild_ignore_table");
    for (const rule of [...this.list("do_table"), ...this.list("ignore_table")]) {
      if (!rule.includes(".")) throw ER_WRONG_VALUE({ type: "table", value: rule });
    }
    for (const rule of this.list("rewrite_db").toReversed()) {
      const names = rule.split("->").map((name) => fold(name.trim()));
      if (names.length !== 2 || names.includes("")) {
        throw ER_WRONG_VALUE({ type: "replicate_rewrite_db", value: rule });
      }
      this.rewrites.set(names[0], names[1]);
    }
  }

  /** Each list that is given replaces the one before. */
  with(rules: FilterRules): Filters {
    return new Filters({ ...this.rules, ...rules }, this.fold);
  }

  list(name: FilterName): readonly string[] {
    return this.rules[name] ?? [];
  }

  /** The replica's name for a database of the source. */
  rewrite(database: string): string {
    const folded = this.fold(database);
    return this.rewrites.get(folded) ?? folded;
  }

  /** A statement with no current database passes. */
  admitsDatabase(database: string): boolean {
    if (database === "") return true;
    if (this.list("do_db").length > 0) return this.has("do_db", database);
    return !this.has("ignore_db", database);
  }

  /** The first table that a rule is about decides. */
  admitsTables(tables: readonly QualifiedName[]): boolean {
    for (const { database, name } of tables) {
      const fullName = `${database}.${name}`;
      if (this.has("do_table", fullName)) return true;
      if (this.has("ignore_table", fullName)) return false;
      if (this.wanted.some((matches) => matches(fullName))) return true;
      if (this.unwanted.some((matches) => matches(fullName))) return false;
    }
    return tables.length === 0 || this.list("do_table").length + this.wanted.length === 0;
  }

  /** Where there are no rules for databases, those with wildcards decide on CREATE DATABASE too. */
  admitsWholeDatabase(database: string): boolean {
    if (this.list("do_db").length + this.list("ignore_db").length > 0) {
      return this.admitsDatabase(database);
    }
    if (this.wanted.some((matches) => matches(`${database}.`))) return true;
    return this.wanted.length === 0 && !this.unwanted.some((matches) => matches(`${database}.`));
  }

  private has(name: FilterName, value: string): boolean {
    return this.list(name).some((rule) => this.fold(rule) === value);
  }
}
