/** Active Record's tests, through its mysql2 adapter. */
import { walkSync } from "@std/fs";
import { debianPackages, debianSource } from "../install.ts";
import { pathOf, runReporting, type Suite } from "../suite.ts";

const PACKAGES = ["bcrypt", "builder", "connection-pool", "globalid", "mysql2", "rack", "sqlite3"]
  .map((gem) => `ruby-${gem}`);

const LIBRARIES = "activerecord activesupport activemodel activejob actionview actionpack railties";

/** For other databases or for none. The last dials a port that is not our server's. */
const OTHER_FILES = /adapters\/(postgresql|sqlite3|trilogy)|\/arel\/|invalid_connection_test/;

/** They dial a socket that is not our server's. */
const STRAYING_TESTS = /Mysql2AdapterTest#test_(re)?connection_error$/;

export const RAILS: Suite = {
  databases: ["activerecord_unittest", "activerecord_unittest2"],
  fewestPassing: 8000,
  excused: {
    "On MySQL too: it needs the gem pg": [
      "ActiveRecord::ConnectionAdapters::ConnectionHandlersMultiDbTest#test_switching_connections_with_database_url",
    ],
    "On MySQL too: it needs a later minitest than Debian 12's": [
      "TransactionalFixturesOnConnectionNotification#test_notification_established_transactions_are_rolled_back",
      "TransactionalFixturesOnConnectionNotification#test_transaction_created_on_connection_notification",
      "TransactionalFixturesOnConnectionNotification#test_transaction_created_on_connection_notification_for_shard",
    ],
    "On MySQL too: it depends on which Ruby classes have been loaded": [
      "CounterCacheTest#test_counter_cache_column?",
      "WarningsTest#test_db_warnings_action_:report_on_warning",
    ],
    "It inspects the plan that the hint NO_RANGE_OPTIMIZATION gives": [
      "OptimizerHintsTest#test_optimizer_hints",
      "OptimizerHintsTest#test_optimizer_hints_is_sanitized",
    ],
  },

  async install() {
    await debianPackages(["ruby", ...PACKAGES]);
    return await debianSource("rails");
  },

  run(trial) {
    const cwd = `${trial.home}/activerecord`;
    const files = [...walkSync(`${cwd}/test/cases`)].map(({ path }) => path)
      .filter((path) => path.endsWith("_test.rb") && !OTHER_FILES.test(path));
    return runReporting(trial, [
      "ruby",
      "-W0",
      "-Itest",
      ...LIBRARIES.split(" ").map((name) => `-I${trial.home}/${name}/lib`),
      pathOf("rails/reporter.rb"),
      "--seed=1",
      `--exclude=${STRAYING_TESTS}`,
      ...trial.only.length > 0 ? [`--name=/${trial.only.join("|")}/`] : [],
    ], {
      cwd,
      env: {
        ARCONN: "mysql2",
        ARCONFIG: pathOf("rails/config.yml"),
        FILES: files.sort().join(":"),
      },
    });
  },
};
