/** The frame of a dump: its comments, and the settings that it makes and then puts back. */
import project from "../../deno.json" with { type: "json" };
import type { Output } from "../client/output.ts";
import type { DumpOptions } from "./options.ts";

/** A name may hold a line break, which would end a comment and let the rest run as SQL. */
function asComment(text: string): string {
  return `-- ${text.replace(/[\r\n]/g, " ")}`;
}

export class Script {
  constructor(readonly output: Output, private readonly options: DumpOptions) {}

  statement(sql: string): void {
    this.output.line(`${sql};`);
  }

  /** A statement with others inside it. */
  compound(sql: string): void {
    const mayEndInComment = /(#|--).*$|;$/.test(sql.slice(sql.lastIndexOf("\n") + 1));
    this.output.line(`DELIMITER ;;\n${sql}${mayEndInComment ? "\n" : " "};;\nDELIMITER ;`);
  }

  remark(text: string): void {
    if (this.options.comments) this.output.line(asComment(text));
  }

  heading(text: string): void {
    if (this.options.comments) this.output.line(`\n--\n${asComment(text)}\n--\n`);
  }

  begin(serverVersion: string): void {
    if (this.options.comments) {
      this.output.line(`-- Vaquita dump ${project.version}`);
      this.output.line(`${asComment(`Server version ${serverVersion}`)}\n`);
    }
    if (this.options["set-charset"]) {
      for (const name of CHARSET_VARIABLES) this.statement(`SET @OLD_${name}=@@${name}`);
      this.statement("SET NAMES utf8mb4");
    }
    for (const [name, value] of this.settings()) {
      this.statement(`SET @OLD_${name}=@@${name}, ${name}=${value}`);
    }
  }

  end(isComplete: boolean): void {
    const { options, output } = this;
    if (options.comments) output.line();
    const names = this.settings().map(([name]) => name).reverse();
    if (options["set-charset"]) names.push(...CHARSET_VARIABLES);
    for (const name of names) this.statement(`SET ${name}=@OLD_${name}`);
    if (!options.comments) return;
    const now = new Date().toISOString().slice(0, 19).replace("T", " ");
    const ending = isComplete ? "completed" : "ended with errors";
    output.line(`\n-- Dump ${ending}${options["dump-date"] ? ` on ${now} UTC` : ""}`);
  }

  /** `restore` knows that a dump is whole by the return of `sql_mode`, so that comes first and last. */
  private settings(): [name: string, value: string][] {
    if (this.options.compact) return [];
    const settings: [string, string][] = [
      ["SQL_MODE", "'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES'"],
      ["FOREIGN_KEY_CHECKS", "0"],
      ["UNIQUE_CHECKS", "0"],
      ["SQL_NOTES", "0"],
    ];
    return this.options["tz-utc"] ? [...settings, ["TIME_ZONE", "'+00:00'"]] : settings;
  }
}

const CHARSET_VARIABLES = ["CHARACTER_SET_CLIENT", "CHARACTER_SET_RESULTS", "COLLATION_CONNECTION"];
