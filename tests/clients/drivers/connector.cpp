// MySQL Connector/C++.
#include <cppconn/driver.h>
#include <cppconn/exception.h>
#include <cppconn/metadata.h>
#include <cppconn/prepared_statement.h>
#include <cppconn/resultset.h>

#include <cassert>
#include <fstream>
#include <sstream>
#include <vector>

using std::string;
using Texts = std::vector<string>;

struct Column {
  string name, type, kind, text;
};

static std::vector<Column> readSpecimen() {
  std::vector<Column> columns;
  std::ifstream file(getenv("SPECIMEN"));
  for (Column column; getline(file, column.name, '\t'); columns.push_back(column)) {
    getline(file, column.type, '\t');
    getline(file, column.kind, '\t');
    getline(file, column.text);
  }
  return columns;
}

static string unhex(const string &text) {
  string bytes;
  for (size_t at = 0; at < text.size(); at += 2) bytes += char(stoi(text.substr(at, 2), nullptr, 16));
  return bytes;
}

static Texts valuesOf(sql::ResultSet *rows, const char *column) {
  Texts values;
  while (rows->next()) values.push_back(rows->getString(column));
  return values;
}

static void everyType(sql::Connection *db) {
  auto columns = readSpecimen();
  string marks = "?";
  for (size_t more = 1; more < columns.size(); more++) marks += ", ?";
  auto insert = db->prepareStatement("INSERT INTO specimens VALUES (" + marks + ")");
  int place = 0;
  for (auto &[name, type, kind, text] : columns) {
    place++;
    if (kind == "null") insert->setNull(place, sql::DataType::INTEGER);
    else if (kind == "uint64") insert->setUInt64(place, stoull(text));
    else if (kind == "int64") insert->setInt64(place, stoll(text));
    else if (kind.find("int") == 0 || kind == "bits") insert->setInt(place, stoi(text));
    else if (kind == "float" || kind == "double") insert->setDouble(place, stod(text));
    else if (kind == "bytes") insert->setBlob(place, new std::istringstream(unhex(text)));
    else if (kind == "datetime") insert->setDateTime(place, text);
    else insert->setString(place, text);
  }
  assert(insert->executeUpdate() == 1);

  // The driver does not know MySQL's JSON type.
  string items = "1";
  for (auto &[name, type, kind, text] : columns) {
    items += kind == "json" ? ", CAST(" + name + " AS CHAR) " + name : ", " + name;
  }
  auto row = db->prepareStatement("SELECT " + items + " FROM specimens")->executeQuery();
  assert(row->next());
  for (auto &[name, type, kind, text] : columns) {
    if (kind == "null") assert(row->isNull(name));
    else if (kind == "float" || kind == "double") assert(double(row->getDouble(name)) == stod(text));
    else if (kind == "bits" || kind == "year") assert(row->getInt(name) == stoi(text));
    else assert(row->getString(name).asStdString() == (kind == "bytes" ? unhex(text) : text));
  }
}

static void transactionsAndErrors(sql::Connection *db) {
  auto insert = db->prepareStatement("INSERT INTO accounts (name) VALUES (?)");
  auto add = [&](const char *name) {
    insert->setString(1, name);
    insert->execute();
  };
  db->setAutoCommit(false);
  db->setTransactionIsolation(sql::TRANSACTION_READ_COMMITTED);
  add("Cy");
  auto savepoint = db->setSavepoint("before_bob");
  add("Bob");
  db->rollback(savepoint);
  db->commit();
  try {
    add("Ada");
    assert(!"the name is taken");
  } catch (sql::SQLException &error) {
    assert(error.getErrorCode() == 1062 && error.getSQLState() == "23000");
  }
}

static void metadata(sql::Connection *db) {
  auto about = db->getMetaData();
  std::list<sql::SQLString> tables{"TABLE"};
  assert(valuesOf(about->getTables("", "app", "a%", tables), "TABLE_NAME") == Texts{"accounts"});
  assert(valuesOf(about->getColumns("", "app", "accounts", "%"), "COLUMN_NAME") ==
         (Texts{"id", "name", "balance"}));
  assert(valuesOf(about->getPrimaryKeys("", "app", "accounts"), "COLUMN_NAME") == Texts{"id"});
  assert(valuesOf(about->getImportedKeys("", "app", "payments"), "FK_NAME") == Texts{"payer"});
  assert(valuesOf(about->getExportedKeys("", "app", "accounts"), "FK_NAME") == Texts{"payer"});
  assert(about->getIndexInfo("", "app", "accounts", true, false)->rowsCount() == 2);
  assert(valuesOf(about->getProcedures("", "app", "g%"), "PROCEDURE_NAME") == Texts{"greet"});
  auto shape = db->prepareStatement("SELECT name, balance FROM accounts")->getMetaData();
  assert(shape->getColumnTypeName(1) == "VARCHAR" && shape->getScale(2) == 2);
}

int main() {
  string address = string("tcp://") + getenv("DB_HOST") + ":" + getenv("DB_PORT");
  auto db = get_driver_instance()->connect(address, getenv("DB_USER"), getenv("DB_PASSWORD"));
  db->setSchema(getenv("DB_NAME"));
  everyType(db);
  transactionsAndErrors(db);
  metadata(db);
  db->close();
}
