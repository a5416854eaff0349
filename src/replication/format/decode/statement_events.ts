/** The events that carry a statement, and the variables that it read. */
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import { ER_UNKNOWN_COLLATION } from "../../../errors/text.ts";
import { Payload } from "../../../values/encoding/payload.ts";
import { rescale } from "../../../values/exact.ts";
import { type Collation, collationById, getCharset } from "../../../values/text/mod.ts";
import {
  BIGINT,
  decimalType,
  DOUBLE,
  NULL_TYPE,
  stringType,
  type TypedValue,
  UNSIGNED_BIGINT,
} from "../../../values/types.ts";
import { QueryStatus } from "../constants.ts";
import type { EventBody, QueryEvent, QuerySettings } from "./events.ts";
import { readDecimal } from "./numbers.ts";

const NAMES = getCharset("utf8mb4");
/** In place of a count, when a statement changed too many databases to list. */
const MANY_DATABASES = 254;
const ON_DUPLICATE = [undefined, "ignore", "replace"] as const;
const ValueKind = { STRING: 0, DOUBLE: 1, INTEGER: 2, DECIMAL: 4 };

export function collationNumbered(id: number): Collation {
  const collation = collationById(id);
  if (collation === undefined) throw ER_UNKNOWN_COLLATION({ name: id });
  return collation;
}

export function readQuery(fields: Payload, loadsFile: boolean): QueryEvent {
  const threadId = fields.uint32();
  fields.skip(4);
  const databaseLength = fields.uint8();
  const errno = fields.uint16();
  const settingsLength = fields.uint16();
  const load = loadsFile ? readLoad(fields) : undefined;
  const settings = readSettings(fields.part(settingsLength));
  const database = fields.text(databaseLength, NAMES);
  fields.skip(1);
  // Text in a character set that we lack is refused when it is run, as BEGIN never is.
  const client = settings.collations && collationById(settings.collations[0]);
  const sql = fields.text(fields.remaining, client?.charset ?? NAMES);
  return { kind: "query", threadId, errno, database, sql, settings, load };
}

function readLoad(fields: Payload): QueryEvent["load"] {
  const fileId = fields.uint32();
  // Where the file's name stands in the text.
  fields.skip(8);
  return { fileId, onDuplicate: ON_DUPLICATE[fields.uint8()] };
}

function readSettings(fields: Payload): QuerySettings {
  const settings: QuerySettings = {};
  const shortText = (): string => fields.text(fields.uint8(), NAMES);
  while (fields.remaining > 0) {
    switch (fields.uint8()) {
      case QueryStatus.FLAGS:
        settings.flags = fields.uint32();
        break;
      case QueryStatus.SQL_MODE:
        settings.sqlMode = Number(fields.int64(true));
        break;
      case QueryStatus.AUTO_INCREMENT:
        settings.autoIncrement = [fields.uint16(), fields.uint16()];
        break;
      case QueryStatus.CHARSETS:
        settings.collations = [fields.uint16(), fields.uint16(), fields.uint16()];
        break;
      case QueryStatus.TIME_ZONE:
        settings.timeZone = shortText();
        break;
      case QueryStatus.LC_TIME_NAMES:
        settings.locale = fields.uint16();
        break;
      case QueryStatus.DATABASE_COLLATION:
        settings.databaseCollation = fields.uint16();
        break;
      case QueryStatus.INVOKER:
        settings.invoker = { user: shortText(), host: shortText() };
        break;
      case QueryStatus.MICROSECONDS:
        settings.microseconds = fields.uint(3);
        break;
      case QueryStatus.EXPLICIT_DEFAULTS_FOR_TIMESTAMP:
        settings.explicitDefaultsForTimestamp = fields.uint8();
        break;
      case QueryStatus.DEFAULT_COLLATION_FOR_UTF8MB4:
        settings.utf8mb4Collation = fields.uint16();
        break;
      case QueryStatus.REQUIRE_PRIMARY_KEY:
        settings.requiresPrimaryKey = fields.uint8();
        break;
      case QueryStatus.CATALOG:
        shortText();
        break;
      case QueryStatus.UPDATED_DATABASES:
        for (let count = fields.uint8(); count > 0 && count < MANY_DATABASES; count--) {
          fields.terminatedText(NAMES);
        }
        break;
      case QueryStatus.TABLES_FOR_UPDATE:
      case QueryStatus.DDL_XID:
        fields.skip(8);
        break;
      case QueryStatus.SOURCE_DATA_WRITTEN:
        fields.skip(4);
        break;
      case QueryStatus.DEFAULT_TABLE_ENCRYPTION:
        fields.skip(1);
        break;
      default:
        // Later versions add theirs at the end, for earlier ones to pass over.
        return settings;
    }
  }
  return settings;
}

export function readUserVariable(fields: Payload): EventBody {
  const name = fields.text(fields.uint32(), NAMES);
  const isNull = fields.uint8() !== 0;
  const value = isNull ? { type: NULL_TYPE, value: null } : readTypedValue(fields);
  return { kind: "userVariable", name, value };
}

function readTypedValue(fields: Payload): TypedValue {
  const kind = fields.uint8();
  const collationId = fields.uint32();
  const length = fields.uint32();
  const content = fields.part(length);
  switch (kind) {
    case ValueKind.STRING: {
      const { name, charset } = collationNumbered(collationId);
      return { type: stringType(length, name), value: charset.decode(content.byteString(length)) };
    }
    case ValueKind.DOUBLE:
      return { type: DOUBLE, value: content.float64() };
    case ValueKind.INTEGER: {
      const isUnsigned = fields.remaining > 0 && (fields.uint8() & 1) !== 0;
      return { type: isUnsigned ? UNSIGNED_BIGINT : BIGINT, value: content.int64(isUnsigned) };
    }
    case ValueKind.DECIMAL: {
      const [precision, scale] = [content.uint8(), content.uint8()];
      const type = decimalType(precision, scale);
      return { type, value: rescale(readDecimal(content, precision, scale), scale, type.scale) };
    }
    default:
      throw ER_REPLICA_CORRUPT_EVENT();
  }
}
