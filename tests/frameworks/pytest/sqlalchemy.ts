/** The suites that SQLAlchemy and Alembic ship for the authors of dialects, over PyMySQL. */
import { pathOf, type Suite } from "../suite.ts";
import { installPytest, runPytest } from "./pytest.ts";

export const SQLALCHEMY: Suite = {
  databases: ["alchemy", "test_schema"],
  fewestPassing: 1450,
  excused: {
    "On MySQL too: JSON holds the number as a double, which lacks its 23 digits": [
      "sqlalchemy_suite.py::JSONTest::test_index_typed_access[_decimal1]",
      "sqlalchemy_suite.py::JSONTest::test_index_typed_comparison[_decimal1]",
      "sqlalchemy_suite.py::JSONTest::test_path_typed_comparison[_decimal1]",
    ],
  },
  install: installPytest,
  run: (trial) =>
    runPytest(trial, pathOf("pytest/sqlalchemy"), [
      `--dburi=mysql+pymysql://root@127.0.0.1:${trial.port}/alchemy?charset=utf8mb4`,
    ]),
};
