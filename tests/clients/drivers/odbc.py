"""MariaDB Connector/ODBC under unixODBC, called through pyodbc."""
import sys
from os import environ

import pyodbc
from specimen import SPECIMEN, same

db = pyodbc.connect(
    "DRIVER={MariaDB Unicode};CHARSET=utf8mb4;SERVER=%(DB_HOST)s;PORT=%(DB_PORT)s;"
    "UID=%(DB_USER)s;PWD=%(DB_PASSWORD)s;DATABASE=%(DB_NAME)s" % environ
)
cursor = db.cursor()

# pyodbc drops the fractions of the times that it binds, and its integers are signed.
sent = {**SPECIMEN, **{name: str(SPECIMEN[name]) for name in ("clock", "moment", "stamp", "huge")}}
marks = ", ".join("?" * len(sent))
same(cursor.execute(f"INSERT INTO specimens VALUES ({marks})", *sent.values()).rowcount, 1)
db.commit()
# The driver does not know MySQL's JSON type.
items = ", ".join(SPECIMEN).replace("document", "CAST(document AS CHAR)")
row = dict(zip(SPECIMEN, cursor.execute(f"SELECT {items} FROM specimens WHERE ?", 1).fetchone()))
row["bits"] = ord(row["bits"])
same(row, {**SPECIMEN, "clock": SPECIMEN["clock"].replace(microsecond=0)})

ADD = "INSERT INTO accounts (name) VALUES (?)"
cursor.execute(ADD, "Bob")
db.rollback()
cursor.execute(ADD, "Cy")
db.commit()
try:
    cursor.execute(ADD, "Ada")
    sys.exit("the name is taken")
except pyodbc.IntegrityError as error:
    same(error.args[0], "23000")
    assert "(1062)" in error.args[1]

escapes = "SELECT {fn UCASE('a')}, {d '2024-02-29'} FROM {oj accounts LEFT JOIN payments ON 0}"
same([str(value) for value in cursor.execute(escapes).fetchall()[0]], ["A", "2024-02-29"])


def cells(rows, *places):
    return [" ".join(str(row[place]) for place in places) for row in rows]


same(cells(cursor.tables("a%", "app"), 2, 3, 4), ["accounts TABLE One for each customer"])
same(
    cells(cursor.columns("accounts", "app"), 3, 5, 6),
    ["id INT 10", "name VARCHAR 20", "balance DECIMAL 10"],
)
same(cells(cursor.primaryKeys("accounts", "app"), 3), ["id"])
same(cells(cursor.statistics("payments", "app"), 5, 8), ["PRIMARY id", "payer account"])
same(cells(cursor.foreignKeys(foreignTable="payments"), 2, 3, 7, 11), ["accounts id account payer"])
same(cells(cursor.rowIdColumns("payments", "app"), 1), ["id"])
same(cells(cursor.procedures("g%", "app"), 2), ["greet"])
same(cells(cursor.procedureColumns("greet", "app"), 3), ["who", "visits", "greeting"])
assert "VARCHAR" in cells(cursor.getTypeInfo(pyodbc.SQL_VARCHAR), 0)
same(db.getinfo(pyodbc.SQL_DATABASE_NAME), "app")
db.close()
