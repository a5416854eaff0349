# Perl's DBI. The argument names the driver: mysql or MariaDB.
use strict;
use warnings;
use DBI qw(:sql_types);
use Test::More;

my $driver = shift;
my $prefix = lc $driver;
my $db = DBI->connect(
  "dbi:$driver:database=$ENV{DB_NAME};host=$ENV{DB_HOST};port=$ENV{DB_PORT}",
  $ENV{DB_USER}, $ENV{DB_PASSWORD},
  { RaiseError => 1, PrintError => 0, $driver eq 'mysql' ? (mysql_enable_utf8mb4 => 1) : () },
);

my %SQL_TYPES = (
  int8 => SQL_TINYINT, int16 => SQL_SMALLINT, int32 => SQL_INTEGER, bits => SQL_INTEGER,
  int64 => SQL_BIGINT, double => SQL_DOUBLE, bytes => SQL_BLOB,
);
open my $file, '<:encoding(UTF-8)', $ENV{SPECIMEN} or die $!;
my @columns = map {
  chomp;
  my ($name, undef, $kind, $text) = split /\t/;
  my $value = $kind eq 'null' ? undef : $kind eq 'bytes' ? pack('H*', $text) : $text;
  +{ name => $name, kind => $kind, value => $value };
} <$file>;

for my $in_server (0, 1) {
  $db->{"${prefix}_server_prepare"} = $in_server;
  my $insert = $db->prepare('INSERT INTO specimens VALUES (' . join(', ', ('?') x @columns) . ')');
  my $place = 0;
  $insert->bind_param(++$place, $_->{value}, $SQL_TYPES{ $_->{kind} }) for @columns;
  is $insert->execute, 1;
  my $row = $db->selectrow_hashref('SELECT * FROM specimens');
  $row->{bits} = ord $row->{bits};
  is $row->{ $_->{name} }, $_->{value}, $_->{name} for @columns;
}

my $add = $db->prepare('INSERT INTO accounts (name) VALUES (?)');
$db->begin_work;
$add->execute('Bob');
$db->rollback;
$db->begin_work;
$add->execute('Cy');
is $db->last_insert_id(undef, undef, 'accounts', 'id'), 3;
$db->commit;
ok !eval { $add->execute('Ada') };
is_deeply [$add->err, $add->state], [1062, '23000'];

sub values_of {
  my ($statement, $column) = @_;
  return join ' ', map { $_->{$column} } @{ $statement->fetchall_arrayref({}) };
}
is values_of($db->table_info(undef, 'app', 'a%', 'TABLE'), 'TABLE_NAME'), 'accounts';
is values_of($db->column_info(undef, 'app', 'accounts', '%'), 'TYPE_NAME'), 'INT VARCHAR DECIMAL';
is_deeply [$db->primary_key(undef, 'app', 'accounts')], ['id'];
is values_of($db->foreign_key_info(undef, 'app', 'accounts', undef, 'app', 'payments'), 'FK_NAME'), 'payer';
is values_of($db->statistics_info(undef, 'app', 'accounts', 1, 0), 'COLUMN_NAME') =~ tr/ //, 1;
ok $db->ping;
done_testing;
