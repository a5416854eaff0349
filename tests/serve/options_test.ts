import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { DEFAULTS_OPTIONS } from "../../utils/cli/defaults.ts";
import { CommandError, UsageError } from "../../utils/cli/exit.ts";
import { HelpRequest } from "../../utils/cli/help.ts";
import { parseCommandLine } from "../../utils/cli/options.ts";
import { temporaryFolder } from "../support/server.ts";

const SYNTAX = {
  usage: "try [options]",
  description: "Tries.",
  files: {
    paths: ({ main }) => [main],
    choose: (all, isIn) => all.filter((setting) => isIn(setting, ["client"])),
  },
  acceptsOther: (name) => name === "max_rows",
  options: {
    ...DEFAULTS_OPTIONS,
    "user": { short: "u", value: "NAME", default: "root", help: "Who" },
    "password": { short: "p", value: "TEXT", isValueOptional: true, help: "Secret" },
    "ignore-table": { value: "NAME", repeats: true, help: "Left out" },
    "force": { short: "f", help: "Go on" },
    "quick": { default: true, help: "Stream" },
  },
};
const DEFAULTS = {
  "user": "root",
  "password": undefined,
  "ignore-table": [],
  "force": false,
  "quick": true,
};

function read(...args) {
  const { options, operands, settings } = parseCommandLine(SYNTAX, args);
  const others = settings.filter(({ name }) => name === "max-rows").map((
    { value },
  ) => ["max_rows", value]);
  const changed = Object.keys(DEFAULTS).filter((name) =>
    `${options[name]}` !== `${DEFAULTS[name]}`
  );
  return [
    Object.fromEntries([...changed.map((name) => [name, options[name]]), ...others]),
    ...operands,
  ];
}

Deno.test("values are written in MySQL's ways", () => {
  for (
    const args of [["--user=a=1"], ["--user", "a=1"], ["-ua=1"], ["-u", "a=1"], ["-ub", "-ua=1"]]
  ) {
    assertEquals(read(...args), [{ user: "a=1" }]);
  }
  assertEquals(read("-fu007", "--ignore_table=a", "--ignore-table", "-b"), [{
    "user": "007",
    "ignore-table": ["a", "-b"],
    "force": true,
  }]);
  assertEquals(read("-p", "db"), [{ password: true }, "db"]);
  assertEquals(read("-psecret", "-", "--", "-f"), [{ password: "secret" }, "-", "-f"]);
  assertEquals(read("--max-rows", "5", "--loose-unknown", "--loose-force"), [{
    force: true,
    max_rows: "5",
  }]);
});

Deno.test("flags are turned off by a prefix or a value", () => {
  for (const word of ["--skip-quick", "--no-quick", "--quick=0", "--quick=OFF"]) {
    assertEquals(read(word), [{ quick: false }]);
  }
});

Deno.test("what cannot be read is a usage error", () => {
  for (
    const word of ["--nothing", "-x", "--user", "--force=maybe", "--skip-user", "--__proto__=1"]
  ) {
    assertThrows(() => read(word), UsageError);
  }
});

Deno.test("help lists every option", () => {
  const { message } = assertThrows(() => read("-?"), HelpRequest);
  assertStringIncludes(message, "-u, --user=NAME");
  assertStringIncludes(message, "Who (default: root)");
  assertStringIncludes(message, "--password[=TEXT]");
});

Deno.test("an option file gives its groups' settings, and the command line wins", () => {
  using folder = temporaryFolder();
  const file = `${folder.path}/my.cnf`;
  Deno.mkdirSync(`${folder.path}/more`);
  Deno.writeTextFileSync(`${folder.path}/more/a.cnf`, "[client]\nmax_rows = 9 # why\n");
  const lines = [
    "; A comment",
    "[other]",
    "nothing",
    "[Client]",
    "force",
    "user = ann",
    `password = "a#b\\sc\\"" # why`,
    "!includedir more",
  ];
  Deno.writeTextFileSync(file, lines.join("\r\n"));
  assertEquals(read("-ubob", `--defaults-file=${file}`), [{
    user: "bob",
    password: 'a#b c"',
    force: true,
    max_rows: "9",
  }]);
  for (
    const [text, message] of [["force", "Line 1"], ["[client]\nnothing", "Line 2"], [
      "!include my.cnf",
      "itself",
    ]]
  ) {
    Deno.writeTextFileSync(file, text);
    assertThrows(() => read(`--defaults-file=${file}`), CommandError, message);
  }
});
