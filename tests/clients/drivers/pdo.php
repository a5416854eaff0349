<?php
require __DIR__ . '/specimen.php';

$source = sprintf('mysql:host=%s;port=%s;dbname=%s;charset=utf8mb4', getenv('DB_HOST'), getenv('DB_PORT'), getenv('DB_NAME'));
$db = new PDO($source, getenv('DB_USER'), getenv('DB_PASSWORD'));

foreach ([true, false] as $emulates) {
    $db->setAttribute(PDO::ATTR_EMULATE_PREPARES, $emulates);
    $insert = $db->prepare($store);
    foreach (array_values($specimen) as $at => $value) {
        $insert->bindValue($at + 1, $value, is_int($value) ? PDO::PARAM_INT : PDO::PARAM_STR);
    }
    $insert->execute();
    checkSpecimen($db->query('SELECT * FROM specimens')->fetch(PDO::FETCH_ASSOC));
}

$add = $db->prepare('INSERT INTO accounts (name) VALUES (:name)');
$db->beginTransaction();
$add->execute(['name' => 'Bob']);
same($db->inTransaction(), true);
$db->rollBack();
$db->beginTransaction();
$add->execute(['name' => 'Cy']);
same($db->lastInsertId(), '3');
$db->commit();
try {
    $add->execute(['name' => 'Ada']);
    throw new Exception('the name is taken');
} catch (PDOException $error) {
    same(array_slice($error->errorInfo, 0, 2), ['23000', 1062]);
}

$call = $db->prepare('CALL greet(?, @visits, @greeting)');
$call->execute(['Ada']);
same($call->fetchAll(PDO::FETCH_COLUMN), [1]);
$call->closeCursor();
same($db->query('SELECT @greeting')->fetchColumn(), 'Hello, Ada');

$about = $db->query('SELECT * FROM accounts')->getColumnMeta(0);
same([$about['native_type'], $about['table'], $about['flags']], ['LONG', 'accounts', ['not_null', 'primary_key']]);
same($db->query('SHOW COLUMNS FROM accounts')->fetchAll(PDO::FETCH_COLUMN), ['id', 'name', 'balance']);
same(str_starts_with($db->getAttribute(PDO::ATTR_SERVER_INFO), 'Uptime: '), true);
