"""The argument names the module: pymysql or MySQLdb. Both fill in placeholders themselves."""
import datetime
import importlib
import sys
from os import environ

from specimen import SPECIMEN, same

driver = importlib.import_module(sys.argv[1])
cursors = importlib.import_module(sys.argv[1] + ".cursors")
db = driver.connect(
    host=environ["DB_HOST"],
    port=int(environ["DB_PORT"]),
    user=environ["DB_USER"],
    password=environ["DB_PASSWORD"],
    database=environ["DB_NAME"],
    charset="utf8mb4",
)
cursor = db.cursor()

marks = ", ".join(["%s"] * len(SPECIMEN))
same(cursor.executemany(f"INSERT INTO specimens VALUES ({marks})", [list(SPECIMEN.values())] * 2), 2)
db.commit()
streamed = db.cursor(cursors.SSDictCursor)
streamed.execute("SELECT * FROM specimens")
row, _ = streamed.fetchall()
row["clock"] = (datetime.datetime.min + row["clock"]).time()
row["bits"] = ord(row["bits"])
same(row, SPECIMEN)

ADD = "INSERT INTO accounts (name) VALUES (%s)"
same(db.get_autocommit(), False)
cursor.execute(ADD, ["Bob"])
db.rollback()
cursor.execute(ADD, ["Cy"])
same(cursor.lastrowid, 3)
db.commit()
try:
    cursor.execute(ADD, ["Ada"])
    sys.exit("the name is taken")
except driver.IntegrityError as error:
    same(error.args[0], 1062)

cursor.callproc("greet", ["Ada", 41, None])
same(cursor.fetchall(), ((1,),))
while cursor.nextset():
    pass
cursor.execute("SELECT @_greet_1, @_greet_2")
same(cursor.fetchone(), (42, "Hello, Ada"))

cursor.execute("SELECT * FROM accounts")
identifier, name, balance = cursor.description
assert identifier[1] == driver.NUMBER and name[1] == driver.STRING
same((balance[0], balance[5], bool(balance[6])), ("balance", 2, False))
cursor.execute("DESCRIBE accounts")
same(cursor.fetchall()[1], ("name", "varchar(20)", "NO", "UNI", None, ""))
cursor.execute("DO 'x' + 1")
same(db.show_warnings()[0][1], 1292)
db.ping()
db.close()
