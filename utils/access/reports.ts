/** The forms in which `vaquita access` prints its answers. */
import type { GrantRow } from "../../src/access/grant_rows.ts";
import { formatAccount } from "../../src/access/mod.ts";
import { type Privilege, PRIVILEGES, privilegesIn } from "../../src/access/privileges.ts";
import { printBox, textColumns } from "../client/box.ts";
import type { Output } from "../client/output.ts";
import type { Answer } from "./grant_tables.ts";

/** The ten of the manual, and the four that came next. */
const IN_SUMMARIES = PRIVILEGES.slice(0, 14);

function flagOf(answer: Answer, privilege: Privilege): string {
  return answer.privileges.includes(privilege) ? "Y" : "N";
}

function caseOf({ host, user, database }: Answer): string {
  return `${host},${user},${database}`;
}

export function printReport(output: Output, answer: Answer): void {
  const { account, databaseRow, hostRow } = answer;
  output.line(
    `Access rights for user '${answer.user}', from host '${answer.host}', to database '${answer.database}'`,
  );
  if (account === undefined) {
    return output.line("No row of mysql.user matches: this user cannot connect from there.\n");
  }
  const half = Math.ceil(PRIVILEGES.length / 2);
  const cells = PRIVILEGES.map((privilege) => [privilege, flagOf(answer, privilege)]);
  const rows = cells.slice(0, half).map((
    left,
    index,
  ) => [...left, ...cells[half + index] ?? ["", ""]]);
  printBox(output, { columns: textColumns(["Privilege", "Held", "Privilege", "Held"]), rows });
  if (account.isLocked) output.line("The account is locked.");
  output.line(
    account.credentials.isEmpty ? "BEWARE: no password is needed." : "A password is needed.",
  );
  if (account.isExpired) output.line("The password has expired.");
  if (answer.dynamic.length > 0) output.line(`Dynamic privileges: ${answer.dynamic.join(", ")}`);
  if (answer.roles.length > 0) {
    output.line(`Roles in force: ${answer.roles.map(formatAccount).join(", ")}`);
  }
  output.line("The rows that decide:");
  printRow(output, "user", account, []);
  const revoked = privilegesIn(account.restrictions.get(answer.database) ?? 0).join(", ");
  if (revoked !== "") output.line(`  user: revoked on ${answer.database}: ${revoked}`);
  if (databaseRow !== undefined) printRow(output, "db", databaseRow, [databaseRow.database]);
  if (hostRow !== undefined) printRow(output, "host", hostRow, [hostRow.database]);
  for (const row of answer.objectRows) {
    printRow(output, row.kind === "TABLE" ? "tables_priv" : "procs_priv", row, [
      row.database,
      row.name,
    ]);
  }
  for (const row of answer.columnRows) {
    printRow(output, "columns_priv", row, [row.database, row.name, row.column]);
  }
  output.line();
}

function printRow(output: Output, table: string, row: GrantRow, objects: readonly string[]): void {
  const account = table === "host" ? `'${row.host}'` : `'${row.user}'@'${row.host}'`;
  const on = objects.length === 0 ? "" : ` on ${objects.join(".")}`;
  output.line(
    `  ${table}: ${account}${on}: ${privilegesIn(row.privileges).join(", ") || "nothing"}`,
  );
}

export function printBrief(output: Output, answers: readonly Answer[]): void {
  output.line(`${IN_SUMMARIES.map((name) => name.slice(0, 4).padEnd(4)).join(" ")} | Host,User,DB`);
  for (const answer of answers) {
    output.line(
      `${IN_SUMMARIES.map((name) => flagOf(answer, name).padEnd(4)).join(" ")} | ${caseOf(answer)}`,
    );
  }
}

export function printTable(output: Output, answers: readonly Answer[]): void {
  printBox(output, {
    columns: textColumns(["Host", "User", "Db", ...IN_SUMMARIES.map((name) => name.split(" ")[0])]),
    rows: answers.map((
      answer,
    ) => [
      answer.host,
      answer.user,
      answer.database,
      ...IN_SUMMARIES.map((name) => flagOf(answer, name)),
    ]),
  });
}

export function printDifferences(
  output: Output,
  pairs: readonly (readonly [now: Answer, then: Answer])[],
): void {
  const lines = pairs.flatMap(([now, then]) => {
    const [held, toHold] = [now, then].map(({ account, privileges }) =>
      new Set([...account ? ["LOGIN"] : [], ...privileges])
    );
    const changes = [
      ...[...toHold.difference(held)].map((name) => `+${name}`),
      ...[...held.difference(toHold)].map((name) => `-${name}`),
    ];
    return changes.length === 0 ? [] : [`${caseOf(now)}: ${changes.join(", ")}`];
  });
  output.line(lines.join("\n") || "No rights would change.");
}
