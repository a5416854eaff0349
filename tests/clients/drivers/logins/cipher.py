from os import environ

import pymysql

db = pymysql.connect(
    host=environ["DB_HOST"],
    port=int(environ["DB_PORT"]),
    user=environ["DB_USER"],
    password=environ["DB_PASSWORD"],
    ssl_ca=environ["AUTHORITY"] or None,
)
cursor = db.cursor()
cursor.execute(environ["QUERY"])
print(*cursor.fetchone(), sep="\t")
