/** A histogram as MySQL's JSON, which is how it is shown, given and stored. */
import { formatJsonDouble } from "../../values/json/mod.ts";
import { type JsonNode, JsonNumber, type JsonObject } from "../../values/json/node.ts";
import { printJson } from "../../values/json/print.ts";
import { comparatorOf } from "../../values/ordering.ts";
import { collationById } from "../../values/text/mod.ts";
import type { Present, SqlType } from "../../values/types.ts";
import { collationIdOf, dataTypeOf, readBucketValue, writeBucketValue } from "./bucket_values.ts";
import { type Bucket, type Histogram, MAX_BUCKETS } from "./histogram.ts";

const SHARE_TOLERANCE = 1e-6;

/** Its message is a row of ANALYZE TABLE's answer, in the words that MySQL has there. */
export class BadHistogram extends Error {}

/** `now` is in milliseconds since 1970. */
export function printHistogram(histogram: Histogram, type: SqlType, now: number): string {
  const share = (value: number): JsonNode => new JsonNumber(formatJsonDouble(value));
  const whole = (value: number): JsonNode => new JsonNumber(String(value));
  const buckets = histogram.buckets.map(({ low, high, cumulative, distinct }) =>
    histogram.kind === "singleton" ? [writeBucketValue(type, low), share(cumulative)] : [
      writeBucketValue(type, low),
      writeBucketValue(type, high),
      share(cumulative),
      whole(distinct),
    ]
  );
  return printJson(
    new Map<string, JsonNode>([
      ["buckets", buckets],
      ["data-type", dataTypeOf(type) ?? null],
      ["auto-update", histogram.updatesItself],
      ["null-values", share(histogram.nullShare)],
      ["collation-id", whole(collationIdOf(type))],
      ["last-updated", new Date(now).toISOString().replace("T", " ").replace("Z", "000")],
      ["sampling-rate", share(histogram.samplingRate)],
      ["histogram-type", histogram.kind],
      ["number-of-buckets-specified", whole(histogram.bucketLimit)],
    ]),
  );
}

/** A node of the document, with the path that complaints name it by. */
class Place {
  constructor(readonly node: JsonNode, readonly path: string) {}

  require(condition: boolean, complaint: string): void {
    if (!condition) throw new BadHistogram(complaint.replace("%", `'${this.path}'`));
  }

  private as<Kind>(value: Kind | false): Kind {
    if (value === false) throw new BadHistogram(`Wrong attribute type at '${this.path}'.`);
    return value;
  }

  text(): string {
    return this.as(typeof this.node === "string" && this.node);
  }

  flag(): boolean {
    return this.as(typeof this.node === "boolean" && String(this.node)) === "true";
  }

  items(): Place[] {
    return this.as(Array.isArray(this.node) && this.node)
      .map((item, at) => new Place(item, `${this.path}[${at}]`));
  }

  whole(): number {
    const { node } = this;
    return this.as(node instanceof JsonNumber && /^-?\d+$/.test(node.text) && Number(node.text));
  }

  share(name = "frequency"): number {
    const { node } = this;
    const share = this.as(
      node instanceof JsonNumber && /[.e]/.test(node.text) && Number(node.text),
    );
    this.require(
      share >= 0 && share <= 1,
      `The ${name} must be greater than or equal to 0 and less than or equal to 1 at %.`,
    );
    return share;
  }

  value(type: SqlType): Present {
    const read = readBucketValue(type, this.node);
    this.require(read !== "out of range", "Out of range value for column at %.");
    return this.as(typeof read === "object" && read.value);
  }
}

function attributeOf(root: JsonObject, name: string): Place {
  const place = new Place(root.get(name) ?? null, name.includes("-") ? `$."${name}"` : `$.${name}`);
  place.require(root.has(name), "Missing attribute at %.");
  return place;
}

export function readHistogram(root: JsonNode, type: SqlType): Histogram {
  if (!(root instanceof Map)) throw new BadHistogram("JSON data is not an object");
  const attribute = (name: string): Place => attributeOf(root, name);
  const kind = attribute("histogram-type").text() as Histogram["kind"];
  attribute("data-type").require(
    attribute("data-type").text() === dataTypeOf(type),
    "Histogram data type does not match column data type at %.",
  );
  attribute("histogram-type").require(
    kind === "singleton" || kind === "equi-height",
    "Unsupported histogram type at %.",
  );
  const samplingRate = attribute("sampling-rate").share("sampling rate");
  const limit = attribute("number-of-buckets-specified");
  const bucketLimit = limit.whole();
  limit.require(
    bucketLimit >= 1 && bucketLimit <= MAX_BUCKETS,
    `The value of attribute number-of-buckets-specified must be an integer in the range from 1 to ${MAX_BUCKETS} at %.`,
  );
  const nullShare = attribute("null-values").share();
  const collation = attribute("collation-id");
  collation.require(
    collationById(collation.whole()) !== undefined,
    "The charset ID does not exist at %.",
  );
  const updatesItself = attribute("auto-update").flag();

  const list = attribute("buckets");
  const buckets: Bucket[] = [];
  for (const place of list.items()) buckets.push(readBucket(place, kind, type, buckets.at(-1)));
  list.require(
    buckets.length <= bucketLimit,
    "The number of real buckets must be less than or equal to the number specified by attribute number-of-buckets-specified.",
  );
  list.require(
    kind === "singleton" || buckets.length > 0,
    "Equi-height histogram must have at least one bucket",
  );
  const total = nullShare + (buckets.at(-1)?.cumulative ?? 1 - nullShare);
  list.require(
    Math.abs(total - 1) < SHARE_TOLERANCE,
    "The sum of the null values fraction and the cumulative frequency of the last bucket should be 1.'",
  );
  return { kind, buckets, nullShare, samplingRate, bucketLimit, updatesItself };
}

function readBucket(
  place: Place,
  kind: Histogram["kind"],
  type: SqlType,
  previous: Bucket | undefined,
): Bucket {
  const isSingleton = kind === "singleton";
  const items = place.items();
  place.require(
    items.length === (isSingleton ? 2 : 4),
    `${isSingleton ? "Two" : "Four"} elements required for bucket at %.`,
  );
  const [first, last, share] = isSingleton ? [items[0], ...items] : items;
  const [low, high, cumulative] = [first.value(type), last.value(type), share.share()];
  const distinct = isSingleton ? 1 : items[3].whole();
  items[3]?.require(distinct > 0, "The number of distinct values must be a positive integer at %.");
  const compare = comparatorOf(type);
  first.require(
    compare(low, high) <= 0,
    "The lower inclusive value of bucket at % must be less than or equal to upper inclusive value.",
  );
  if (previous !== undefined) {
    first.require(
      compare(previous.high, low) < 0,
      isSingleton
        ? "The value at % must be greater than that of previous bucket."
        : "The lower inclusive value of bucket at % must be greater than the upper inclusive value of previous bucket.",
    );
    share.require(
      cumulative > previous.cumulative,
      "The cumulative frequency of bucket at % must be greater than that of previous bucket.",
    );
  }
  return { low, high, cumulative, distinct };
}
