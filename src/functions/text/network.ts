/** Internet addresses. Their binary form is four or sixteen bytes, high byte first. */
import { ER_WRONG_VALUE_FOR_TYPE } from "../../errors/general.ts";
import { excerpt } from "../../values/conversion/converter.ts";
import { integerToBytes } from "../../values/conversion/number_text.ts";
import { bytesOf } from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  BOOLEAN,
  type Exact,
  isByteString,
  nullable,
  type Present,
  stringType,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { ANY_TEXT, asciiFunction, BYTES } from "./signatures.ts";

const IPV6_BYTES = 16;
const LONGEST_IPV6 = 45;
const COMPATIBLE_PREFIX = "\0".repeat(12);
const MAPPED_PREFIX = "\0".repeat(10) + "\xff\xff";

function parseIpv4(text: string): string | null {
  const parts = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(text)?.slice(1).map(Number);
  return parts?.every((part: number) => part <= 255) ? String.fromCharCode(...parts) : null;
}

/** The groups on one side of `::`. Only the very last may be an IPv4 address. */
function parseGroups(text: string, endsAddress: boolean): string | null {
  const groups = text === "" ? [] : text.split(":");
  const parts = groups.map((group: string, position: number): string | null => {
    if (/^[0-9a-f]{1,4}$/i.test(group)) return integerToBytes(parseInt(group, 16), 2);
    return endsAddress && position === groups.length - 1 ? parseIpv4(group) : null;
  });
  return parts.includes(null) ? null : parts.join("");
}

function parseIpv6(text: string): string | null {
  if (text.length > LONGEST_IPV6) return null;
  const sides = text.split("::");
  const head = parseGroups(sides[0], sides.length === 1);
  if (sides.length === 1) return head?.length === IPV6_BYTES ? head : null;
  const tail = parseGroups(sides[1], true);
  if (
    sides.length > 2 || head === null || tail === null || head.length + tail.length >= IPV6_BYTES
  ) return null;
  return head.padEnd(IPV6_BYTES - tail.length, "\0") + tail;
}

function formatIpv4(bytes: string): string {
  return bytesOf(bytes).join(".");
}

function formatIpv6(bytes: string): string {
  const groups: string[] = [];
  let gapStart = 0;
  let gapLength = 0;
  for (let position = 0, zeros = 0; position < IPV6_BYTES / 2; position++) {
    const group = 256 * bytes.charCodeAt(2 * position) + bytes.charCodeAt(2 * position + 1);
    groups.push(group.toString(16));
    zeros = group === 0 ? zeros + 1 : 0;
    if (zeros > gapLength) [gapStart, gapLength] = [position + 1 - zeros, zeros];
  }
  if (gapStart === 0 && gapLength === 6) return `::${formatIpv4(bytes.slice(12))}`;
  if (bytes.startsWith(MAPPED_PREFIX)) return `::ffff:${formatIpv4(bytes.slice(12))}`;
  if (gapLength === 0) return groups.join(":");
  return `${groups.slice(0, gapStart).join(":")}::${groups.slice(gapStart + gapLength).join(":")}`;
}

/** Also reads short forms, in which the last part is the last byte: 127.1 is 127.0.0.1. */
function addressToNumber(text: string): number | null {
  if (!/^(?:\d*\.){0,3}\d+$/.test(text)) return null;
  const parts = text.split(".").map(Number);
  if (parts.some((part: number) => part > 255)) return null;
  const [last] = parts.splice(-1);
  return parts.reduce(
    (sum: number, part: number, position: number) => sum + part * 256 ** (3 - position),
    last,
  );
}

function formatAddress(bytes: string): string | null {
  if (bytes.length === IPV6_BYTES) return formatIpv6(bytes);
  return bytes.length === 4 ? formatIpv4(bytes) : null;
}

/** Adds the warning that goes with a NULL answer. */
function warning<Argument extends Present>(
  name: string,
  convert: (argument: Argument) => Present | null,
): Pick<Signature, "evaluate" | "takesContext"> {
  function evaluate(context: FunctionContext, argument: Argument): Present | null {
    const converted = convert(argument);
    if (converted !== null) return converted;
    const isText = typeof argument === "string";
    const value = isText ? `'${excerpt(argument)}'` : String(argument);
    context.warn(ER_WRONG_VALUE_FOR_TYPE({ type: isText ? "string" : "integer", value, name }));
    return null;
  }
  return { takesContext: true, evaluate };
}

function hasPrefix(prefix: string): FunctionDefinition {
  return {
    parameters: [BYTES],
    returns: BOOLEAN,
    // :: and ::1 are IPv6's own.
    evaluate: (bytes: string): number =>
      Number(
        bytes.length === IPV6_BYTES && bytes.startsWith(prefix) &&
          bytes > `${COMPATIBLE_PREFIX}\0\0\0\x01`,
      ),
  };
}

function parses(parse: (text: string) => string | null): FunctionDefinition {
  return {
    parameters: [ANY_TEXT],
    returns: BOOLEAN,
    evaluate: (text: string): number => Number(parse(text) !== null),
  };
}

export const NETWORK_FUNCTIONS = defineFunctions({
  INET_ATON: {
    parameters: [ANY_TEXT],
    returns: nullable(UNSIGNED_BIGINT),
    ...warning("inet_aton", addressToNumber),
  },
  INET_NTOA: asciiFunction(15, {
    parameters: [BIGINT],
    mayBeNull: true,
    ...warning(
      "inet_ntoa",
      (address: Exact) =>
        address < 0 || address > 0xffff_ffff ? null : formatIpv4(integerToBytes(address, 4)),
    ),
  }),
  INET6_ATON: {
    parameters: [ANY_TEXT],
    returns: nullable(stringType(IPV6_BYTES, BINARY_COLLATION)),
    ...warning("inet6_aton", (text: string) => parseIpv4(text) ?? parseIpv6(text)),
  },
  INET6_NTOA: {
    arity: [1, 1],
    resolve: ({ types, collation }: Call): Signature => ({
      parameters: [BYTES],
      returns: nullable(stringType(39, collation)),
      ...warning(
        "inet6_ntoa",
        (bytes: string) => isByteString(types[0]) ? formatAddress(bytes) : null,
      ),
    }),
  },
  IS_IPV4: parses(parseIpv4),
  IS_IPV6: parses(parseIpv6),
  IS_IPV4_COMPAT: hasPrefix(COMPATIBLE_PREFIX),
  IS_IPV4_MAPPED: hasPrefix(MAPPED_PREFIX),
});
