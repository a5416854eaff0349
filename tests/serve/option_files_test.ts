// What a server makes of my.cnf files and of mysqld's options. Nothing here starts one.
import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { VariableValues } from "../../src/variables/mod.ts";
import { CommandError } from "../../utils/cli/exit.ts";
import { HelpRequest } from "../../utils/cli/help.ts";
import { readOptionFile } from "../../utils/cli/option_file.ts";
import { readServeOptions } from "../../utils/serve/options.ts";
import { temporaryFolder } from "../support/server.ts";

function withFile(content, use) {
  using folder = temporaryFolder();
  Deno.writeFileSync(`${folder.path}/my.cnf`, Buffer.from(content));
  return use(`${folder.path}/my.cnf`);
}

function start(content, ...flags) {
  const options = withFile(
    content,
    (file) => readServeOptions([`--defaults-file=${file}`, ...flags]),
  );
  const said = options.warnings.map(({ message }) => message);
  const values = VariableValues.global(options.variables, ({ message }) => said.push(message));
  return { options, said, values };
}

Deno.test("a file reads the same however it was saved", () => {
  const text = "# Größe\n[mysqld]\ninit_connect = DO 'é'\nmax_connections = 77\n";
  const utf16 = (marked) => Buffer.from(marked.replaceAll("\n", "\r\n"), "utf16le");
  for (
    const content of [
      `\ufeff${text}`,
      text.replaceAll("\n", "\r"),
      `${text.replaceAll("\n", "\r\n")}\x1a`,
      utf16(text),
      utf16(`\ufeff${text}`),
      utf16(`\ufeff${text}`).swap16(),
    ]
  ) {
    const { values } = start(content);
    assertEquals([values.get("init_connect"), values.get("max_connections")], ["DO 'é'", 77]);
  }
});

Deno.test("quotes, escapes and comments are read as mysqld 8.4 reads them", () => {
  const values = {
    "x # c": "x",
    '"x#y" # c': "x#y",
    'p"#"q # z': 'p"#"q',
    "it's #x": "it's #x",
    "": "",
    '"a" b "c"': 'a" b "c',
    "a\\sb\\qc\\\\": "a b\\qc\\",
    "a#b": "a",
    '"a\\"#b"': 'a"#b',
  };
  const lines = Object.keys(values).map((written) => `a = ${written}\n`).join("");
  const read = withFile(`[any]\n${lines}`, readOptionFile);
  assertEquals(read.map(({ value }) => value), Object.values(values));
});

Deno.test("what distributions and images ship is taken, and one warning names what has no effect", () => {
  const { options, said, values } = start(`
    [client-server]
    socket = /run/mysqld/mysqld.sock
    [mysqld_safe]
    skip_log_error
    [mysqld]
    user = mysql
    basedir = /usr
    skip-host-cache
    symbolic-links = 0
    mysqlx-bind-address = 127.0.0.1
    key_buffer_size = 16M
    myisam-recover-options = BACKUP
    log_error = /var/log/mysql/error.log
    plugin_load_add = provider_lz4
    provider_lz4 = force_plus_permanent
    [mariadbd]
    skip-name-resolve`);
  assertEquals([options.user, options.socket], ["mysql", "/run/mysqld/mysqld.sock"]);
  assertEquals([values.get("log_error"), values.get("skip_name_resolve")], [
    "/var/log/mysql/error.log",
    1,
  ]);
  assertEquals(said, [
    "These options have no effect here: basedir, host-cache, symbolic-links, mysqlx-bind-address, " +
    "key-buffer-size, myisam-recover-options, plugin-load-add, provider-lz4",
  ]);
});

Deno.test("groups are chosen by the version that clients are told, and by a suffix", () => {
  const groups = ["mysqld", "mysqld-5.7", "mysqld-8.0", "mysqld-8.4", "mysqld_b"];
  const text = groups.map((group) => `[${group}]\ninit_connect = ${group}\n`).join("");
  const last = (...flags) => start(text, ...flags).values.get("init_connect");
  assertEquals(
    [
      last(),
      last("--dialect=mysql-8.4"),
      last("--defaults-group-suffix=_b"),
      last("--no-defaults"),
    ],
    ["mysqld-8.0", "mysqld-8.4", "mysqld_b", ""],
  );
  withFile(
    "[server]\ninit_connect = extra",
    (extra) => assertEquals(last(`--defaults-extra-file=${extra}`), "extra"),
  );
  assertEquals(
    assertThrows(() => last("--print-defaults"), HelpRequest).message,
    "--init-connect=mysqld\n--init-connect=mysqld-8.0",
  );
});

Deno.test("a fault has its file and line; after loose-, or in another server's group, it is a warning", () => {
  const faults = {
    "max_conections = 7": "Unknown option '--max-conections'",
    "innodb_buffer_pool_size = 1.5G": "1.5G",
    "port = many": "--port takes a number",
    "sql_mode = NOTHING": "sql_mode",
    "datadir": "needs a value",
    "skip-show-database": "doesn't yet support '--skip-show-database'",
    "innodb_read_only = 1": "doesn't yet support '--innodb-read-only=1'",
    "plugin-load = audit_log.so": "doesn't yet support",
    "maximum-sql_mode = ANSI": "Incorrect argument type",
  };
  for (const [line, words] of Object.entries(faults)) {
    const { message } = assertThrows(() => start(`[mysqld]\n\n${line}`), CommandError, words);
    assertMatch(message, /^Line 3 of '.*my\.cnf'/);
    assertStringIncludes(start(`[mysqld]\nloose-${line}`).said.join(), words);
    assertStringIncludes(start(`[mariadb]\n${line}`).said.join(), words);
  }
  assertEquals(
    start("[mysqld]\nport = x\nwait_timeout = x", "--port=1", "--wait-timeout=2").said,
    [],
  );
});

Deno.test("prefixes turn options on and off", () => {
  const { options, values } = start(
    "[mysqld]\nlog-error\nskip-log-error\ndisable-local-infile\nenable-read-only\nskip-autocommit = 0\nskip-ssl",
  );
  const names = ["local_infile", "read_only", "autocommit", "auto_generate_certs"];
  assertEquals([options.errorLogPath, ...names.map((name) => values.get(name))], [
    undefined,
    0,
    1,
    1,
    0,
  ]);
});

Deno.test("key_buffer sizes the page cache only if nothing else does, and says so", () => {
  const { values, said } = start("[mysqld]\ninnodb_buffer_pool_size = 2G\nkey_buffer = 16M");
  assertEquals(values.cacheBytes, 2 ** 31);
  assertStringIncludes(said.join(), "key_buffer");
  assertEquals(start("", "-O", "key_buffer=16M").values.cacheBytes, 2 ** 24);
});

Deno.test("a log_output that release 0.1.0 took is still no reason not to start", () => {
  const { values, said } = start("[mysqld]\nlog_output = SYSLOG");
  assertEquals(values.get("log_output"), "FILE");
  assertStringIncludes(said.join(), "SYSLOG");
});

Deno.test("flags that were only variables in release 0.1.0 take what they took there", () => {
  const { said } = start("[mysqld]\nversion = 8.0.40-vaquita-0.1.0\nssl_ca", "--skip-ssl-ca");
  assertStringIncludes(said.join(), "version");
  for (const flag of ["--version", "-V"]) assertThrows(() => start("", flag), HelpRequest);
});
