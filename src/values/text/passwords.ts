/** The password hashes of PASSWORD() and OLD_PASSWORD(). An empty password hashes to nothing. */
import { builtIn } from "../../host/built_ins.ts";
import { getCharset } from "./charsets/charsets.ts";
import { bytesOf } from "./utf8.ts";

function toUtf8(password: string | Uint8Array): Uint8Array {
  return typeof password === "string" ? bytesOf(getCharset("utf8mb4").encode(password)) : password;
}

/** What `mysql_native_password` keeps: a star, then SHA-1 taken twice. Text is hashed as UTF-8. */
export function nativePasswordHash(password: string | Uint8Array): string {
  if (password.length === 0) return "";
  const { createHash } = builtIn("crypto");
  const once = createHash("sha1").update(toUtf8(password)).digest();
  return "*" + createHash("sha1").update(once).digest("hex").toUpperCase();
}

/** The 16 digits of MySQL 3.21, which are too weak to log in with. */
export function oldPasswordHash(password: string | Uint8Array): string {
  if (password.length === 0) return "";
  let first = 1345345333;
  let second = 0x12345671;
  let sum = 7;
  for (const byte of toUtf8(password)) {
    if (byte === 0x20 || byte === 0x09) continue;
    first ^= Math.imul((first & 63) + sum, byte) + (first << 8);
    second = (second + ((second << 8) ^ first)) | 0;
    sum = (sum + byte) | 0;
  }
  const digits = (half: number): string => (half & 0x7fff_ffff).toString(16).padStart(8, "0");
  return digits(first) + digits(second);
}
