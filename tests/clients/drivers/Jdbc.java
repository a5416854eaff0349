// MariaDB Connector/J. The argument holds options for its URL.
import java.io.ByteArrayInputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.*;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import org.mariadb.jdbc.MariaDbPoolDataSource;

public class Jdbc {
  public static void main(String[] arguments) throws Exception {
    var env = System.getenv();
    String url = "jdbc:mariadb://%s:%s/%s?user=%s&password=%s&%s".formatted(env.get("DB_HOST"),
        env.get("DB_PORT"), env.get("DB_NAME"), env.get("DB_USER"), env.get("DB_PASSWORD"), arguments[0]);
    try (Connection db = DriverManager.getConnection(url)) {
      everyType(db);
      transactionsAndErrors(db);
      calls(db);
      updatableRows(db);
      tables(db.getMetaData());
      keys(db.getMetaData());
      routinesAndServer(db.getMetaData());
    }
    for (String option : List.of("", "&rewriteBatchedStatements=true")) {
      try (Connection db = DriverManager.getConnection(url + option)) {
        batchAndFetch(db);
      }
    }
    pooledReset(url);
  }

  static void same(Object actual, Object expected) {
    if (Objects.deepEquals(actual, expected)) return;
    throw new AssertionError("got " + actual + ", expected " + expected);
  }

  /** The named columns, with spaces between them and semicolons between rows. */
  static String cells(ResultSet rows, String... columns) throws SQLException {
    List<String> lines = new ArrayList<>();
    while (rows.next()) {
      List<String> line = new ArrayList<>();
      for (String column : columns) line.add(rows.getString(column));
      lines.add(String.join(" ", line));
    }
    return String.join("; ", lines);
  }

  static String ask(Connection db, String expression) throws SQLException {
    return cells(db.createStatement().executeQuery("SELECT (" + expression + ") answer"), "answer");
  }

  static Object valueOf(String kind, String text) {
    return switch (kind) {
      case "null" -> null;
      case "int8" -> Byte.valueOf(text);
      case "int16", "year" -> Short.valueOf(text);
      case "int32", "bits" -> Integer.valueOf(text);
      case "int64" -> Long.valueOf(text);
      case "uint64" -> new BigInteger(text);
      case "float" -> Float.valueOf(text);
      case "double" -> Double.valueOf(text);
      case "decimal" -> new BigDecimal(text);
      case "date" -> Date.valueOf(text);
      case "time" -> LocalTime.parse(text);
      case "datetime" -> Timestamp.valueOf(text);
      case "bytes" -> HexFormat.of().parseHex(text);
      default -> text;
    };
  }

  static void everyType(Connection db) throws Exception {
    List<Object> values = Files.readAllLines(Path.of(System.getenv("SPECIMEN"))).stream()
        .map(line -> line.split("\t")).map(fields -> valueOf(fields[2], fields[3])).toList();
    String marks = String.join(", ", Collections.nCopies(values.size(), "?"));
    var insert = db.prepareStatement("INSERT INTO specimens VALUES (" + marks + ")");
    for (int at = 0; at < values.size(); at++) insert.setObject(at + 1, values.get(at));
    same(insert.executeUpdate(), 1);

    var select = db.prepareStatement("SELECT * FROM specimens");
    same(select.getMetaData().getColumnCount(), values.size());
    ResultSet row = select.executeQuery();
    row.next();
    for (int at = 0; at < values.size(); at++) {
      Object value = values.get(at);
      // The driver takes the one byte of a BIT(8) as signed.
      if (at + 1 == row.findColumn("bits")) same(row.getInt(at + 1) & 0xff, value);
      else same(value == null ? row.getObject(at + 1) : row.getObject(at + 1, value.getClass()), value);
    }
    int exact = row.findColumn("exact");
    same(row.getMetaData().getPrecision(exact), 30);
    same(row.getMetaData().getScale(exact), 6);
    same(row.getMetaData().getPrecision(row.findColumn("words")), 40);
  }

  static void transactionsAndErrors(Connection db) throws SQLException {
    var insert = db.prepareStatement("INSERT INTO accounts (name) VALUES (?)", Statement.RETURN_GENERATED_KEYS);
    db.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
    same(db.getTransactionIsolation(), Connection.TRANSACTION_READ_COMMITTED);
    db.setAutoCommit(false);
    insert.setString(1, "Cy");
    insert.execute();
    same(cells(insert.getGeneratedKeys(), "insert_id"), "2");
    Savepoint savepoint = db.setSavepoint();
    insert.setString(1, "Bob");
    insert.execute();
    db.rollback(savepoint);
    db.commit();
    db.setAutoCommit(true);
    try {
      insert.setString(1, "Ada");
      insert.execute();
      throw new AssertionError("the name is taken");
    } catch (SQLIntegrityConstraintViolationException error) {
      same(error.getErrorCode() + " " + error.getSQLState(), "1062 23000");
    }
    Statement statement = db.createStatement();
    statement.execute("DO 'x' + 1");
    same(statement.getWarnings().getErrorCode(), 1292);
  }

  static void batchAndFetch(Connection db) throws SQLException {
    var insert = db.prepareStatement("INSERT INTO payments VALUES (?, 1, ?)");
    for (int id = 1; id <= 300; id++) {
      insert.setInt(1, id);
      insert.setBinaryStream(2, new ByteArrayInputStream(new byte[id]));
      insert.addBatch();
    }
    same(insert.executeBatch().length, 300);
    var select = db.prepareStatement("SELECT id, receipt FROM payments ORDER BY id");
    select.setFetchSize(7);
    int count = 0;
    for (ResultSet rows = select.executeQuery(); rows.next();) {
      same(rows.getBytes("receipt"), new byte[++count]);
      if (count == 100) same(ask(db, "'between fetches'"), "between fetches");
    }
    same(count, 300);
    Statement statement = db.createStatement();
    statement.addBatch("DELETE FROM payments WHERE id <= 100");
    statement.addBatch("DELETE FROM payments");
    same(Arrays.toString(statement.executeBatch()), "[100, 200]");
    statement.setMaxRows(1);
    statement.setQueryTimeout(30);
    same(cells(statement.executeQuery("SELECT name FROM accounts ORDER BY name"), "name"), "Ada");
  }

  static void calls(Connection db) throws SQLException {
    CallableStatement greet = db.prepareCall("{call greet(?, ?, ?)}");
    greet.setString("who", "Ada");
    greet.setInt(2, 41);
    greet.registerOutParameter(2, Types.INTEGER);
    greet.registerOutParameter(3, Types.VARCHAR);
    same(cells(greet.executeQuery(), "id"), "1");
    same(greet.getInt(2) + " " + greet.getString("greeting"), "42 Hello, Ada");
    CallableStatement twice = db.prepareCall("{? = call twice(?)}");
    twice.registerOutParameter(1, Types.INTEGER);
    twice.setInt(2, 21);
    twice.execute();
    same(twice.getInt(1), 42);
  }

  static void updatableRows(Connection db) throws SQLException {
    ResultSet rows = db.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE)
        .executeQuery("SELECT id, balance AS owed FROM accounts WHERE name = 'Cy'");
    rows.next();
    rows.updateBigDecimal("owed", new BigDecimal("1.50"));
    rows.updateRow();
    same(ask(db, "SELECT SUM(balance) FROM accounts"), "1.50");
  }

  static void tables(DatabaseMetaData about) throws SQLException {
    same(cells(about.getCatalogs(), "TABLE_CAT").startsWith("app; information_schema"), true);
    same(cells(about.getSchemas(), "TABLE_SCHEM"), "");
    same(cells(about.getTableTypes(), "TABLE_TYPE").contains("VIEW"), true);
    same(cells(about.getTables("app", null, "a%", null), "TABLE_NAME", "TABLE_TYPE", "REMARKS"),
        "accounts TABLE One for each customer");
    same(cells(about.getTables("app", null, "%", new String[] {"VIEW"}), "TABLE_NAME"), "names");
    same(cells(about.getColumns("app", null, "accounts", "%"), "COLUMN_NAME", "TYPE_NAME",
        "COLUMN_SIZE", "NULLABLE", "COLUMN_DEF", "IS_AUTOINCREMENT", "REMARKS"),
        "id INT 10 0 null YES ; name VARCHAR 20 0 null NO Who owns it; balance DECIMAL 10 0 0.00 NO ");
    same(cells(about.getColumns("app", null, "specimens", "%o%"), "TYPE_NAME", "COLUMN_SIZE")
        .startsWith("INT 10; TIME 17; DATETIME 26; CHAR 4; VARCHAR 40; TEXT 65535; ENUM 3; SET 5"), true);
    same(cells(about.getTablePrivileges("app", null, "%"), "PRIVILEGE"), "");
    same(cells(about.getColumnPrivileges("app", null, "accounts", "%"), "PRIVILEGE"), "");
    same(cells(about.getVersionColumns("app", null, "accounts"), "COLUMN_NAME"), "");
    same(cells(about.getPseudoColumns("app", null, "%", "%"), "COLUMN_NAME"), "");
    same(cells(about.getSuperTables("app", null, "%"), "TABLE_NAME"), "");
  }

  static void keys(DatabaseMetaData about) throws SQLException {
    same(cells(about.getPrimaryKeys("app", null, "accounts"), "COLUMN_NAME", "KEY_SEQ"), "id 1");
    same(cells(about.getIndexInfo("app", null, "payments", false, false), "INDEX_NAME", "COLUMN_NAME"),
        "PRIMARY id; payer account");
    same(cells(about.getBestRowIdentifier("app", null, "payments", 0, true), "COLUMN_NAME"), "id");
    for (ResultSet keys : List.of(about.getImportedKeys("app", null, "payments"),
        about.getExportedKeys("app", null, "accounts"),
        about.getCrossReference("app", null, "accounts", "app", null, "payments"))) {
      same(cells(keys, "FK_NAME", "FKCOLUMN_NAME", "PKTABLE_NAME", "PKCOLUMN_NAME", "DELETE_RULE", "UPDATE_RULE"),
          "payer account accounts id %d %d".formatted(
              DatabaseMetaData.importedKeyCascade, DatabaseMetaData.importedKeySetNull));
    }
  }

  static void routinesAndServer(DatabaseMetaData about) throws SQLException {
    same(cells(about.getProcedures("app", null, "g%"), "PROCEDURE_NAME"), "greet");
    same(cells(about.getProcedureColumns("app", null, "greet", "%"), "COLUMN_NAME", "COLUMN_TYPE", "TYPE_NAME"),
        "who 1 varchar; visits 2 int; greeting 4 varchar");
    same(cells(about.getFunctions("app", null, "%"), "FUNCTION_NAME"), "twice");
    same(cells(about.getFunctionColumns("app", null, "twice", "%"), "COLUMN_NAME"), "null; n");
    same(cells(about.getUDTs("app", null, "%", null), "TYPE_NAME"), "");
    same(cells(about.getTypeInfo(), "TYPE_NAME").contains("VARCHAR"), true);
    same(cells(about.getClientInfoProperties(), "NAME").contains("ApplicationName"), true);
    same(about.getUserName(), "app");
    same(about.supportsMixedCaseIdentifiers(), true);
    same(about.getDatabaseMajorVersion() >= 8, true);
  }

  static void pooledReset(String url) throws SQLException {
    try (var pool = new MariaDbPoolDataSource(url + "&maxPoolSize=1&useResetConnection=true")) {
      String id;
      try (Connection db = pool.getConnection()) {
        id = ask(db, "CONNECTION_ID()");
        db.setAutoCommit(false);
        db.createStatement().execute("INSERT INTO accounts (name) VALUES ('Bob')");
      }
      try (Connection db = pool.getConnection()) {
        same(ask(db, "CONNECTION_ID()"), id);
        same(db.getAutoCommit() && db.isValid(30), true);
        same(ask(db, "SELECT COUNT(*) FROM accounts"), "2");
      }
    }
  }
}
