/** RANDOM PASSWORD, and the result in which the client learns it. */
import type { Task } from "../../base/task.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import { type Outcome, type ResultColumn, ROWS_SENT } from "../../execution/results.ts";
import type { AccountStatement } from "../../sql/mod.ts";
import { stringType, UNSIGNED_BIGINT } from "../../values/types.ts";

/** None of them needs an escape in a string. */
const ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz" +
  "!%&()*+,-./:;<>@[]_{}";
const UNBIASED_BELOW = 256 - 256 % ALPHABET.length;
const TEXT = stringType(255, "utf8mb4_general_ci");

export interface GeneratedPassword extends AccountName {
  readonly password: string;
}

export const GENERATED_PASSWORD_COLUMNS: readonly ResultColumn[] = [
  ...["user", "host", "generated password"].map((name) => ({ name, type: TEXT, tableAlias: "" })),
  { name: "auth_factor", type: UNSIGNED_BIGINT, tableAlias: "" },
];

export function randomPassword(length: number): string {
  let password = "";
  while (password.length < length) {
    for (const byte of crypto.getRandomValues(new Uint8Array(length))) {
      if (byte < UNBIASED_BELOW) password += ALPHABET[byte % ALPHABET.length];
    }
  }
  return password.slice(0, length);
}

export function generatesPasswords(statement: AccountStatement): boolean {
  if (statement.kind === "setPassword") return statement.authentication.isRandom === true;
  return "users" in statement && statement.users.some((user) => user.authentication?.isRandom);
}

export function* sendGeneratedPasswords(
  { sink }: Execution,
  generated: readonly GeneratedPassword[],
): Task<Outcome> {
  sink.beginRows(GENERATED_PASSWORD_COLUMNS);
  for (const { user, host, password } of generated) {
    if (sink.row([user, host, password, 1])) yield* sink.drain();
  }
  return ROWS_SENT;
}
