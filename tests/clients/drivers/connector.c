/* MariaDB Connector/C. */
#include <mariadb/mysql.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_COLUMNS 32
#define SAME(left, right) (strcmp(left, right) == 0)
#define CHECK(condition) \
  if (!(condition)) fail(__LINE__, #condition)

static MYSQL *db;
static MYSQL_STMT *statement;

static void fail(int line, const char *condition) {
  fprintf(stderr, "line %d: %s\n%s\n%s\n", line, condition, mysql_error(db),
          statement ? mysql_stmt_error(statement) : "");
  exit(1);
}

static void prepare(const char *sql) {
  if (statement) mysql_stmt_close(statement);
  statement = mysql_stmt_init(db);
  CHECK(mysql_stmt_prepare(statement, sql, strlen(sql)) == 0);
}

static MYSQL_ROW first_row(MYSQL_RES *result) {
  CHECK(result != NULL);
  MYSQL_ROW row = mysql_fetch_row(result);
  CHECK(row != NULL);
  return row;
}

static const char *ask(const char *sql) {
  CHECK(mysql_query(db, sql) == 0);
  return first_row(mysql_store_result(db))[0];
}

typedef struct {
  union {
    long long integer;
    float single;
    double wide;
    MYSQL_TIME time;
    char bytes[64];
  } as;
  unsigned long length;
  my_bool is_null;
} Cell;

static MYSQL_BIND bind_cell(Cell *cell, enum enum_field_types type) {
  return (MYSQL_BIND){.buffer_type = type, .buffer = &cell->as, .buffer_length = sizeof cell->as,
                      .length = &cell->length, .is_null = &cell->is_null};
}

static enum enum_field_types parse(const char *kind, const char *text, Cell *cell) {
  MYSQL_TIME *time = &cell->as.time;
  if (SAME(kind, "null")) return cell->is_null = 1, MYSQL_TYPE_LONG;
  if (SAME(kind, "int8")) return sscanf(text, "%hhd", cell->as.bytes), MYSQL_TYPE_TINY;
  if (SAME(kind, "bits")) return sscanf(text, "%hhu", cell->as.bytes), cell->length = 1, MYSQL_TYPE_BLOB;
  if (SAME(kind, "int16") || SAME(kind, "year")) {
    return sscanf(text, "%hd", (short *)&cell->as), MYSQL_TYPE_SHORT;
  }
  if (SAME(kind, "int32")) return sscanf(text, "%d", (int *)&cell->as), MYSQL_TYPE_LONG;
  if (SAME(kind, "int64")) return cell->as.integer = strtoll(text, NULL, 10), MYSQL_TYPE_LONGLONG;
  if (SAME(kind, "uint64")) return cell->as.integer = strtoull(text, NULL, 10), MYSQL_TYPE_LONGLONG;
  if (SAME(kind, "float")) return cell->as.single = atof(text), MYSQL_TYPE_FLOAT;
  if (SAME(kind, "double")) return cell->as.wide = atof(text), MYSQL_TYPE_DOUBLE;
  if (SAME(kind, "time")) {
    sscanf(text, "%u:%u:%u.%lu", &time->hour, &time->minute, &time->second, &time->second_part);
    time->time_type = MYSQL_TIMESTAMP_TIME;
    return MYSQL_TYPE_TIME;
  }
  if (SAME(kind, "date") || SAME(kind, "datetime")) {
    sscanf(text, "%u-%u-%u %u:%u:%u.%lu", &time->year, &time->month, &time->day, &time->hour,
           &time->minute, &time->second, &time->second_part);
    time->time_type = SAME(kind, "date") ? MYSQL_TIMESTAMP_DATE : MYSQL_TIMESTAMP_DATETIME;
    return SAME(kind, "date") ? MYSQL_TYPE_DATE : MYSQL_TYPE_DATETIME;
  }
  if (SAME(kind, "bytes")) {
    for (; *text; text += 2) sscanf(text, "%2hhx", &cell->as.bytes[cell->length++]);
    return MYSQL_TYPE_BLOB;
  }
  cell->length = strlen(strcpy(cell->as.bytes, text));
  return SAME(kind, "decimal") ? MYSQL_TYPE_NEWDECIMAL : MYSQL_TYPE_STRING;
}

static void every_type(void) {
  static Cell sent[MAX_COLUMNS], received[MAX_COLUMNS];
  MYSQL_BIND inputs[MAX_COLUMNS], outputs[MAX_COLUMNS];
  char sql[256] = "INSERT INTO specimens VALUES (", kind[16], text[64];
  FILE *specimen = fopen(getenv("SPECIMEN"), "r");
  unsigned count = 0;
  for (; fscanf(specimen, "%*s %*[^\t] %15s %63[^\n]", kind, text) == 2; count++) {
    enum enum_field_types type = parse(kind, text, &sent[count]);
    inputs[count] = bind_cell(&sent[count], type);
    outputs[count] = bind_cell(&received[count], type);
    inputs[count].is_unsigned = outputs[count].is_unsigned = SAME(kind, "uint64");
    strcat(sql, count ? ", ?" : "?");
  }
  prepare(strcat(sql, ")"));
  CHECK(mysql_stmt_param_count(statement) == count);
  CHECK(!mysql_stmt_bind_param(statement, inputs) && !mysql_stmt_execute(statement));
  CHECK(mysql_stmt_affected_rows(statement) == 1);

  prepare("SELECT * FROM specimens");
  CHECK(mysql_stmt_field_count(statement) == count);
  CHECK(!mysql_stmt_bind_result(statement, outputs) && !mysql_stmt_execute(statement));
  CHECK(mysql_stmt_fetch(statement) == 0);
  for (unsigned column = 0; column < count; column++) {
    CHECK(sent[column].is_null == received[column].is_null);
    CHECK(memcmp(&sent[column].as, &received[column].as, sizeof sent->as) == 0);
  }
  CHECK(mysql_stmt_fetch(statement) == MYSQL_NO_DATA);
}

static void transactions_and_errors(void) {
  CHECK(!mysql_autocommit(db, 0));
  CHECK(!mysql_query(db, "INSERT INTO accounts (name) VALUES ('Bob')") && !mysql_rollback(db));
  CHECK(!mysql_query(db, "INSERT INTO accounts (name) VALUES ('Cy')") && mysql_insert_id(db) == 3);
  CHECK(!mysql_commit(db) && !mysql_autocommit(db, 1));
  prepare("INSERT INTO accounts (name) VALUES ('Ada')");
  CHECK(mysql_stmt_execute(statement) && mysql_stmt_errno(statement) == 1062);
  CHECK(SAME(mysql_stmt_sqlstate(statement), "23000"));
}

static void long_data_and_cursor(void) {
  Cell cell = {0};
  MYSQL_BIND bind = bind_cell(&cell, MYSQL_TYPE_BLOB);
  prepare("INSERT INTO payments VALUES (1, 1, ?)");
  CHECK(!mysql_stmt_bind_param(statement, &bind));
  for (int part = 0; part < 3; part++) CHECK(!mysql_stmt_send_long_data(statement, 0, "ab", 2));
  CHECK(!mysql_stmt_execute(statement) && SAME(ask("SELECT receipt FROM payments"), "ababab"));

  unsigned long cursor = CURSOR_TYPE_READ_ONLY;
  prepare("SELECT name FROM accounts ORDER BY name");
  mysql_stmt_attr_set(statement, STMT_ATTR_CURSOR_TYPE, &cursor);
  CHECK(!mysql_stmt_bind_result(statement, &bind) && !mysql_stmt_execute(statement));
  CHECK(!mysql_stmt_fetch(statement) && !strncmp(cell.as.bytes, "Ada", cell.length));
  CHECK(SAME(ask("SELECT 'between fetches'"), "between fetches"));
  CHECK(!mysql_stmt_fetch(statement) && !strncmp(cell.as.bytes, "Cy", cell.length));
  CHECK(mysql_stmt_fetch(statement) == MYSQL_NO_DATA);
}

static void out_parameters(void) {
  Cell cells[2] = {{.as.integer = 41}, {.is_null = 1}};
  MYSQL_BIND binds[] = {bind_cell(cells, MYSQL_TYPE_LONGLONG), bind_cell(cells + 1, MYSQL_TYPE_STRING)};
  prepare("CALL greet('Ada', ?, ?)");
  CHECK(!mysql_stmt_bind_param(statement, binds) && !mysql_stmt_execute(statement));
  CHECK(!mysql_stmt_store_result(statement) && mysql_stmt_num_rows(statement) == 1);
  CHECK(!mysql_stmt_free_result(statement) && mysql_stmt_next_result(statement) == 0);
  CHECK(db->server_status & SERVER_PS_OUT_PARAMS);
  CHECK(!mysql_stmt_bind_result(statement, binds) && !mysql_stmt_store_result(statement));
  CHECK(!mysql_stmt_fetch(statement));
  CHECK(cells[0].as.integer == 42 && SAME(cells[1].as.bytes, "Hello, Ada"));
  CHECK(mysql_stmt_next_result(statement) == 0 && mysql_stmt_next_result(statement) == -1);
}

static void metadata(void) {
  CHECK(SAME(first_row(mysql_list_dbs(db, "ap%"))[0], "app"));
  CHECK(SAME(first_row(mysql_list_tables(db, "acc%"))[0], "accounts"));
  CHECK(SAME(first_row(mysql_list_processes(db))[1], "app"));
  MYSQL_RES *list = mysql_list_fields(db, "accounts", NULL);
  CHECK(list && mysql_num_fields(list) == 3);
  MYSQL_FIELD *fields = mysql_fetch_fields(list);
  CHECK(IS_PRI_KEY(fields[0].flags) && (fields[0].flags & AUTO_INCREMENT_FLAG));
  CHECK(fields[2].type == MYSQL_TYPE_NEWDECIMAL && fields[2].decimals == 2);
  CHECK(SAME(fields[2].def, "0.00"));
  CHECK(strstr(mysql_stat(db), "Uptime: "));

  /* Programs size their buffers from what a statement announces before it runs. */
  prepare("SHOW COLUMNS FROM accounts");
  CHECK(mysql_stmt_field_count(statement) == 6);
  CHECK(!mysql_stmt_execute(statement) && !mysql_stmt_store_result(statement));
  CHECK(mysql_stmt_num_rows(statement) == 3);
  prepare("EXPLAIN SELECT * FROM accounts WHERE id = ?");
  CHECK(SAME(mysql_fetch_field(mysql_stmt_result_metadata(statement))->name, "id"));
}

static void fresh_sessions(void) {
  CHECK(!mysql_query(db, "SET @left = 1") && !mysql_reset_connection(db));
  CHECK(ask("SELECT @left") == NULL);
  CHECK(!mysql_query(db, "SET @left = 1"));
  CHECK(!mysql_change_user(db, getenv("DB_USER"), getenv("DB_PASSWORD"), getenv("DB_NAME")));
  CHECK(ask("SELECT @left") == NULL && !mysql_ping(db));
}

int main(void) {
  db = mysql_init(NULL);
  mysql_options(db, MYSQL_SET_CHARSET_NAME, "utf8mb4");
  CHECK(mysql_real_connect(db, getenv("DB_HOST"), getenv("DB_USER"), getenv("DB_PASSWORD"),
                           getenv("DB_NAME"), atoi(getenv("DB_PORT")), NULL, CLIENT_COMPRESS));
  every_type();
  transactions_and_errors();
  long_data_and_cursor();
  out_parameters();
  metadata();
  fresh_sessions();
  mysql_close(db);
  return 0;
}
