/** Passes on what the server says of the accounts in a dump of another server's `mysql` database. */
import {
  ER_ACCOUNT_LOST_RIGHTS,
  ER_ACCOUNT_NAME_TAKEN,
  ER_ACCOUNT_NEEDS_PASSWORD,
  ER_ACCOUNTS_CARRIED,
  ER_GRANT_TABLES_KEPT,
  ER_LEFT_OUT,
} from "../../src/errors/access.ts";
import type { Client } from "../../src/client/client.ts";

const MAY_BRING_NEWS = /^(?:\/\*!\d*\s*)?(?:DROP|USE|FLUSH)\b/i;
const NEWS = [
  ER_ACCOUNTS_CARRIED,
  ER_ACCOUNT_NEEDS_PASSWORD,
  ER_ACCOUNT_NAME_TAKEN,
  ER_ACCOUNT_LOST_RIGHTS,
  ER_LEFT_OUT,
].map(({ errno }) => errno);

export class AccountNews {
  private isExpected = false;

  constructor(private readonly client: Client, private readonly clearLine: () => void) {}

  /** For a statement that drew warnings. */
  async review(sql: string): Promise<void> {
    if (!MAY_BRING_NEWS.test(sql)) return;
    for (const { errno, message } of await this.client.warnings()) {
      if (errno === ER_GRANT_TABLES_KEPT.errno) this.isExpected = true;
      if (!NEWS.includes(errno)) continue;
      this.clearLine();
      console.error(`Warning (Code ${errno}): ${message}`);
    }
  }

  /** The server takes the accounts when the connection turns to another database. */
  async finish(): Promise<void> {
    if (!this.isExpected) return;
    const sql = "USE information_schema";
    if ((await this.client.run(sql)).warnings > 0) await this.review(sql);
  }
}
