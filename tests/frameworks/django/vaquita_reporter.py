"""Writes each test's outcome as runReporting in suite.ts reads it."""
import os
import unittest

from django.test.runner import DiscoverRunner


class Result(unittest.TextTestResult):
    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.started = []

    def startTest(self, test):
        super().startTest(test)
        self.started.append(test)


def name_of(test):
    """A subtest goes by the name of its test."""
    return getattr(test, "test_case", test).id()


def is_left_out(test):
    return any(part in test.id() for part in os.environ.get("LEFT_OUT", "").split())


class Runner(DiscoverRunner):
    def build_suite(self, *args, **options):
        tests = super().build_suite(*args, **options)
        return self.test_suite(test for test in tests if not is_left_out(test))

    def get_resultclass(self):
        return Result

    def suite_result(self, suite, result, **options):
        outcomes = {name_of(test): "passed" for test in result.started}
        for test, _ in result.skipped + result.expectedFailures:
            outcomes[name_of(test)] = "skipped"
        for test, _ in result.failures + result.errors:
            outcomes[name_of(test)] = "failed"
        with open(os.environ["RESULTS"], "w") as file:
            for name, status in outcomes.items():
                print(status, name, file=file)
            print("end", file=file)
        return super().suite_result(suite, result, **options)
