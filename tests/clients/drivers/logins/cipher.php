<?php
$source = sprintf('mysql:host=%s;port=%s', getenv('DB_HOST'), getenv('DB_PORT'));
$options = getenv('AUTHORITY') ? [PDO::MYSQL_ATTR_SSL_CA => getenv('AUTHORITY')] : [];
$db = new PDO($source, getenv('DB_USER'), getenv('DB_PASSWORD'), $options);
echo implode("\t", $db->query(getenv('QUERY'))->fetch(PDO::FETCH_NUM)), "\n";
