<?php
require __DIR__ . '/specimen.php';

$db = new mysqli(getenv('DB_HOST'), getenv('DB_USER'), getenv('DB_PASSWORD'), getenv('DB_NAME'), (int) getenv('DB_PORT'));
$db->set_charset('utf8mb4');

$values = array_values($specimen);
$letters = array_map(fn ($value) => is_int($value) ? 'i' : (is_float($value) ? 'd' : 's'), $values);
$picture = array_search('picture', array_keys($specimen));
$letters[$picture] = 'b';
$insert = $db->prepare($store);
$insert->bind_param(implode($letters), ...$values);
foreach (str_split($specimen['picture'], 3) as $part) {
    $insert->send_long_data($picture, $part);
}
$insert->execute();
checkSpecimen($db->execute_query('SELECT * FROM specimens')->fetch_assoc());

$add = $db->prepare('INSERT INTO accounts (name) VALUES (?)');
$db->begin_transaction(MYSQLI_TRANS_START_READ_WRITE | MYSQLI_TRANS_START_WITH_CONSISTENT_SNAPSHOT, 'named');
$add->execute(['Bob']);
$db->rollback(MYSQLI_TRANS_COR_AND_CHAIN);
$add->execute(['Cy']);
same($add->insert_id, 3);
$db->commit(MYSQLI_TRANS_COR_AND_NO_CHAIN | MYSQLI_TRANS_COR_NO_RELEASE);
try {
    $add->execute(['Ada']);
    throw new Exception('the name is taken');
} catch (mysqli_sql_exception $error) {
    same([$error->getCode(), $error->getSqlState()], [1062, '23000']);
}

$select = $db->prepare('SELECT name AS owner FROM accounts AS a ORDER BY name');
$field = $select->result_metadata()->fetch_field();
same([$field->name, $field->orgname, $field->table, $field->orgtable], ['owner', 'name', 'a', 'accounts']);
$select->attr_set(MYSQLI_STMT_ATTR_CURSOR_TYPE, MYSQLI_CURSOR_TYPE_READ_ONLY);
$select->execute();
$select->bind_result($owner);
for ($owners = []; $select->fetch();) {
    $owners[] = $owner;
}
same($owners, ['Ada', 'Cy']);

$show = $db->prepare("SHOW TABLES LIKE 'a%'");
$show->bind_result($table);
$show->execute();
$show->store_result();
$show->fetch();
same($table, 'accounts');

$db->multi_query('SELECT 1; SELECT 2');
same($db->store_result()->fetch_row(), ['1']);
$db->next_result();
same($db->store_result()->fetch_row(), ['2']);
$db->query("SET @left = 'x' + 1");
same($db->get_warnings()->errno, 1292);
$db->change_user(getenv('DB_USER'), getenv('DB_PASSWORD'), getenv('DB_NAME'));
same($db->query('SELECT @left')->fetch_row(), [null]);
