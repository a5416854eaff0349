"""The lines of specimen.tsv as Python's values."""
import datetime
import decimal
import os

PARSERS = {
    "null": lambda text: None,
    "float": float,
    "double": float,
    "decimal": decimal.Decimal,
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
    "datetime": datetime.datetime.fromisoformat,
    "bytes": bytes.fromhex,
    "text": str,
    "json": str,
}

with open(os.environ["SPECIMEN"], encoding="utf-8") as file:
    LINES = [line.rstrip("\n").split("\t") for line in file]

SPECIMEN = {name: PARSERS.get(kind, int)(text) for name, _, kind, text in LINES}


def same(actual, expected):
    assert actual == expected, f"got {actual!r}, expected {expected!r}"
