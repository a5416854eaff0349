<?php
// The lines of specimen.tsv as PHP's values.

function same(mixed $actual, mixed $expected): void
{
    if ($actual !== $expected) {
        throw new Exception('got ' . var_export($actual, true) . ', expected ' . var_export($expected, true));
    }
}

$specimen = [];
foreach (file(getenv('SPECIMEN'), FILE_IGNORE_NEW_LINES) as $line) {
    [$name, , $kind, $text] = explode("\t", $line);
    $specimen[$name] = match ($kind) {
        'null' => null,
        'int8', 'int16', 'int32', 'int64', 'bits' => (int) $text,
        'float', 'double' => (float) $text,
        'bytes' => hex2bin($text),
        default => $text,
    };
}
$store = 'INSERT INTO specimens VALUES (' . implode(', ', array_fill(0, count($specimen), '?')) . ')';

/** A YEAR comes as a number or as text, by the protocol that carried it. */
function checkSpecimen(array $row): void
{
    same(array_replace($row, ['era' => (string) $row['era']]), $GLOBALS['specimen']);
}
