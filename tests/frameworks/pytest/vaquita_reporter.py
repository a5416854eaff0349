"""A plugin of pytest that writes each test's outcome as runReporting in suite.ts reads it."""
import os
import re


def write(*words):
    with open(os.environ["RESULTS"], "a") as file:
        print(*words, file=file)


def pytest_collection_modifyitems(items):
    for part in os.environ["LEFT_OUT"].split():
        items[:] = [item for item in items if part not in item.nodeid]


def pytest_collectreport(report):
    if report.failed:
        write("failed", report.nodeid)


def pytest_runtest_logreport(report):
    if report.when == "call" or not report.passed:
        # SQLAlchemy puts the server's version into the names of its classes.
        write(report.outcome, re.sub(r"_mysql\+pymysql[0-9_]+", "", report.nodeid))


def pytest_sessionfinish(exitstatus):
    has_run_all = exitstatus in (0, 1)
    if has_run_all:
        write("end")
