/** The options that all client programs share, and the files from which they also come. */
import { existsSync } from "@std/fs";
import { join } from "node:path";
import project from "../../deno.json" with { type: "json" };
import { ER_NOT_SUPPORTED_YET } from "../../src/errors/general.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_BAD_OPTION_VALUE, CR_UNEXPECTED_ARGUMENT } from "../../src/errors/tools.ts";
import { DEFAULTS_OPTIONS, type OptionFiles } from "../cli/defaults.ts";
import { UsageError } from "../cli/exit.ts";
import { HelpRequest } from "../cli/help.ts";
import { messageOf } from "../cli/language.ts";
import {
  type CommandLine,
  type CommandSyntax,
  type Options,
  type OptionValues,
  parseCommandLine,
} from "../cli/options.ts";
import { passedOver, type Setting } from "../cli/setting.ts";

export const CONNECTION_OPTIONS = {
  "host": { short: "h", value: "HOST", help: "The server's host (default: MYSQL_HOST, localhost)" },
  "port": { short: "P", value: "N", help: "Its TCP port (default: MYSQL_TCP_PORT, 3306)" },
  "socket": { short: "S", value: "PATH", help: "Its Unix socket (default: MYSQL_UNIX_PORT)" },
  "protocol": { value: "tcp|socket", help: "Which of the two to use, if both are known" },
  "user": { short: "u", value: "NAME", default: "root", help: "Log in as this user" },
  "password": {
    short: "p",
    value: "TEXT",
    isValueOptional: true,
    help: "The password; asks if bare (default: MYSQL_PWD)",
  },
  "datadir": { value: "DIR", help: "Work straight on the directory of a stopped server" },
  "compress": { short: "C", help: "Compress what goes over the network" },
  "connect-timeout": { value: "SECONDS", default: "30", help: "Give up connecting after this" },
  "ssl": { help: "Insist on TLS" },
  "skip-ssl": { help: "The same as --ssl-mode=disabled" },
  "ssl-mode": { value: "MODE", help: "disabled, preferred, required, verify_ca, verify_identity" },
  "ssl-ca": { value: "FILE", help: "Accept only a server certified by this authority" },
  "ssl-capath": { value: "DIR", help: "Or by one of the authorities in this folder" },
  "ssl-cert": { value: "FILE", help: "The client's certificate" },
  "ssl-key": { value: "FILE", help: "Its private key" },
  "ssl-verify-server-cert": { help: "The same as --ssl-mode=verify_identity" },
  "tls-version": { value: "LIST", help: "Use only these of TLSv1.2 and TLSv1.3" },
  "server-public-key-path": {
    value: "FILE",
    help: "Without TLS, encrypt the password with this key",
  },
  "get-server-public-key": { help: "Or with the key that the server sends" },
  ...DEFAULTS_OPTIONS,
  "defaults-file": { value: "FILE", help: "Read options from this file instead of ~/.my.cnf" },
  "no-defaults": { help: "Do not read ~/.my.cnf" },
  "version": { short: "V", help: "Show the version" },
} as const;

export type ConnectionOptions = OptionValues<typeof CONNECTION_OPTIONS>;

/** Options of MySQL's programs that change no data and no result, and those marked as dispensable. */
const MEANS_NOTHING =
  /^(loose-.*|(no-|skip-)?(pager|beep|sigint-ignore|histignore|reconnect|quote-names|max-allowed-packet|net-buffer-length))$/;

interface ClientSyntax<Declared extends Options> extends CommandSyntax<Declared> {
  /** Its own groups in an option file. */
  readonly groups?: readonly string[];
  /** For a program that has its own names for what an option file calls `user` or `host`. */
  readonly namesInFiles?: ReadonlyMap<string, string>;
}

/** Reads the group `[client]` and `syntax.groups` of the option files, and then the arguments. */
export function parseClientCommandLine<const Declared extends Options>(
  { groups = [], namesInFiles, ...syntax }: ClientSyntax<Declared>,
  args: readonly string[],
): CommandLine<Declared> {
  const { options: declared, usage } = syntax;
  const complain = (error: SqlError): void =>
    console.error(`vaquita ${usage.split(" ")[0]}: ${messageOf(error)}`);
  const files: OptionFiles = {
    paths: (
      { main, extra, wantsNone },
    ) => [extra, main ?? (wantsNone ? undefined : personalFile())],
    choose: (all, isIn) =>
      all.filter((setting) => isIn(setting, ["client", ...groups])).flatMap((setting) => {
        const name = namesInFiles?.get(setting.name) ?? setting.name;
        const known = asDeclared({ ...setting, name }, declared);
        // Other programs read `[client]` too, but what stands in its own group was meant for this one.
        if (known.length === 0 && isIn(setting, groups) && !MEANS_NOTHING.test(name)) {
          complain(passedOver(setting, ER_NOT_SUPPORTED_YET({ feature: `--${name}` })));
        }
        return known;
      }),
  };
  const line = parseCommandLine({ ...syntax, files }, args);
  const { version } = line.options as unknown as ConnectionOptions;
  if (version) throw new HelpRequest(`vaquita ${project.version}`);
  line.warnings.forEach(complain);
  return line;
}

export function homeFile(name: string): string | undefined {
  const home = Deno.env.get("HOME") ?? Deno.env.get("USERPROFILE");
  return home ? join(home, name) : undefined;
}

function personalFile(): string | undefined {
  const path = homeFile(".my.cnf");
  return path !== undefined && existsSync(path) ? path : undefined;
}

/** The file also serves MySQL's own programs, so an option that we lack is no error. */
function asDeclared(setting: Setting, declared: Options): Setting[] {
  const name = setting.name.replace(/^loose-/, "");
  const isKnown = [name, name.replace(/^(skip|no|disable|enable)-/, "")]
    .some((form) => Object.hasOwn(declared, form));
  if (!isKnown) return [];
  const needsValue = declared[name]?.value !== undefined && !declared[name].isValueOptional;
  return [{ ...setting, name, value: setting.value ?? (needsValue ? "" : undefined) }];
}

export function parseChoice<const Choice extends string>(
  option: string,
  value: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  const choice = choices.find((choice) => choice === value?.toLowerCase());
  if (value === undefined || choice !== undefined) return choice;
  throw new UsageError(CR_BAD_OPTION_VALUE({ option, expected: choices.join("|"), value }));
}

export function refuseExtraOperands(operands: readonly string[], allowed: number): void {
  if (operands.length <= allowed) return;
  throw new UsageError(CR_UNEXPECTED_ARGUMENT({ argument: operands[allowed] }));
}
