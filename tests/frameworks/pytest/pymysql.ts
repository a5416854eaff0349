/** PyMySQL's tests, which include those of the DB-API and of MySQLdb. */
import { debianSource } from "../install.ts";
import type { Suite } from "../suite.ts";
import { installPytest, runPytest } from "./pytest.ts";

/** It dials a port that is not our server's. */
const STRAYING_TEST = "pymysql/tests/test_issues.py::TestNewIssues::test_issue_34";

export const PYMYSQL: Suite = {
  databases: ["test1", "test2"],
  fewestPassing: 150,
  timed: ["test_connection_gone_away", "test_execution_time_limit", "test_issue_36"],
  excused: {},

  async install() {
    await installPytest();
    return await debianSource("python-pymysql");
  },

  run(trial) {
    const server = { host: "127.0.0.1", port: trial.port, user: "root", passwd: "" };
    const databases = [
      { ...server, database: "test1", use_unicode: true, local_infile: true },
      { ...server, database: "test2" },
    ];
    Deno.writeTextFileSync(`${trial.home}/pymysql/tests/databases.json`, JSON.stringify(databases));
    return runPytest(trial, trial.home, [`--deselect=${STRAYING_TEST}`, "pymysql"]);
  },
};
