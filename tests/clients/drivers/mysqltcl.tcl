# mysqltcl has no placeholders, so the statement is prepared in SQL.
package require mysqltcl

proc same {actual expected} {
  if {$actual ne $expected} { error "got $actual, expected $expected" }
}

set db [mysql::connect -host $env(DB_HOST) -port $env(DB_PORT) -user $env(DB_USER) \
  -password $env(DB_PASSWORD) -db $env(DB_NAME) -encoding utf-8]
mysql::exec $db "SET NAMES utf8mb4"

foreach line [split [string trimright [read [open $env(SPECIMEN)]]] \n] {
  lassign [split $line \t] name type kind text
  switch $kind {
    null { set literal NULL; set item "IFNULL($name, 'NULL')" }
    bytes { set literal X'$text'; set item LOWER(HEX($name)) }
    bits { set literal $text; set item "$name + 0" }
    default { set literal '[mysql::escape $db $text]'; set item $name }
  }
  mysql::exec $db "SET @$name = $literal"
  lappend variables @$name
  lappend marks ?
  lappend items $item
  lappend texts $text
}
mysql::exec $db "PREPARE store FROM 'INSERT INTO specimens VALUES ([join $marks ,])'"
same [mysql::exec $db "EXECUTE store USING [join $variables ,]"] 1
same [mysql::sel $db "SELECT [join $items ,] FROM specimens" -flatlist] $texts

mysql::autocommit $db 0
mysql::exec $db "INSERT INTO accounts (name) VALUES ('Bob')"
mysql::rollback $db
mysql::exec $db "INSERT INTO accounts (name) VALUES ('Cy')"
same [mysql::insertid $db] 3
mysql::commit $db
same [catch { mysql::exec $db "INSERT INTO accounts (name) VALUES ('Ada')" }] 1
same $mysqlstatus(code) 1062
same [mysql::info $db sqlstate] 23000

same [lrange [lsort [mysql::info $db databases]] 0 1] {app information_schema}
same [mysql::info $db tables] {accounts names payments specimens}
same [mysql::col $db accounts {name prim_key non_null}] {{id 1 1} {name 0 1} {balance 0 1}}
same [mysql::ping $db] 1
mysql::close $db
