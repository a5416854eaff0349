/** One environment serves the suites that pytest runs. */
import { CACHE, condaEnvironment } from "../install.ts";
import { pathOf, type Results, runReporting, type Trial } from "../suite.ts";

export function installPytest(): Promise<string> {
  return condaEnvironment("python", [
    "python=3.12",
    "pytest=8.4.2",
    "sqlalchemy=2.0.54",
    "alembic=1.18.4",
    "pymysql=1.2.0",
    "cryptography",
  ]);
}

export function runPytest(trial: Trial, cwd: string, args: readonly string[]): Promise<Results> {
  return runReporting(trial, [
    `${CACHE}/python/bin/python`,
    "-m",
    "pytest",
    "-pvaquita_reporter",
    "-pno:cacheprovider",
    "--tb=short",
    ...trial.only.length > 0 ? ["-k", trial.only.join(" or ")] : [],
    ...args,
  ], { cwd, env: { PYTHONPATH: pathOf("pytest") } });
}
