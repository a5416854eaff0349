/** Seeded data: a wholesaler's books, shaped like TPC-H's, and one long table of events. */

export interface GeneratedTable {
  readonly name: string;
  readonly columns: string;
  rows(): Iterable<readonly (string | number)[]>;
}

const WORDS = ("quiet brisk amber final even bold pending special express regular careful silent " +
  "packages requests accounts deposits ideas pallets crates parcels notes claims sleep wake rest " +
  "drift gather wait cross among beside above under after green ivory forest coral").split(" ");
const REGIONS = ["AFRICA", "AMERICA", "ASIA", "EUROPE", "OCEANIA"];
const SEGMENTS = ["GARDEN", "BUILDING", "FURNITURE", "MACHINERY", "KITCHEN"];
const PRIORITIES = ["1-URGENT", "2-HIGH", "3-MEDIUM", "4-NONE", "5-LOW"];
const CARRIERS = ["AIR", "POST", "RAIL", "SHIP", "TRUCK", "BARGE", "COURIER"];
const HANDLING = ["BY HAND", "COLLECT", "NONE", "TAKE BACK"];
const GRADES = ["STANDARD", "SMALL", "MEDIUM", "LARGE", "ECONOMY", "PROMO"];
const FINISHES = ["PLATED", "POLISHED", "BRUSHED", "COATED", "RAW"];
const METALS = ["TIN", "NICKEL", "BRASS", "STEEL", "COPPER"];
const PACKINGS = ["SM", "MED", "LG", "XL", "WRAP"].flatMap((size) =>
  ["CASE", "BOX", "BAG", "JAR", "PKG", "PACK", "CAN", "DRUM"].map((kind) => `${size} ${kind}`)
);
const COUNTRIES = 25;
const DAYS = 2400;
const TODAY = 1260;

class Random {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % limit;
  }

  pick(items: readonly string[]): string {
    return items[this.below(items.length)];
  }

  words(count: number): string {
    return Array.from({ length: count }, () => this.pick(WORDS)).join(" ");
  }

  money(span: number, least = 0): number {
    return (least * 100 + this.below(span * 100)) / 100;
  }
}

const dates: string[] = [];

function date(day: number): string {
  return dates[day] ??= new Date(Date.UTC(2012, 0, 1 + day)).toISOString().slice(0, 10);
}

function table(
  name: string,
  columns: string,
  count: number,
  make: (id: number, random: Random) => (string | number)[][],
): GeneratedTable {
  return {
    name,
    columns,
    *rows(): Iterable<readonly (string | number)[]> {
      const random = new Random(count + name.length);
      for (let id = 1; id <= count; id++) yield* make(id, random);
    },
  };
}

/** At scale 1 there are about 600,000 items. */
export function wholesaleTables(scale: number): GeneratedTable[] {
  const [vendors, buyers, products, orders] = [1000, 15_000, 20_000, 150_000].map((count) =>
    count * scale
  );
  const vendorOf = (product: number, offer: number): number =>
    (product + offer * vendors / 4) % vendors + 1;
  const dayOf = (order: number): number => new Random(order).below(DAYS);
  const party = (label: string) => (id: number, random: Random): (string | number)[][] => {
    const country = 1 + random.below(COUNTRIES);
    const phone = `${10 + country}-${100 + random.below(900)}-${1000 + random.below(9000)}`;
    const balance = (random.below(1_100_000) - 100_000) / 100;
    return [[
      id,
      `${label} ${id}`,
      random.words(3),
      country,
      phone,
      balance,
      random.pick(SEGMENTS),
      random.words(9),
    ]];
  };
  const partyColumns = `id INT PRIMARY KEY, name VARCHAR(25) NOT NULL, address VARCHAR(40) NOT NULL,
    country INT NOT NULL, phone CHAR(15) NOT NULL, balance DECIMAL(15,2) NOT NULL,
    segment CHAR(10) NOT NULL, note VARCHAR(117) NOT NULL, KEY (country)`;
  return [
    table(
      "region",
      "id INT PRIMARY KEY, name CHAR(25) NOT NULL",
      REGIONS.length,
      (id) => [[id, REGIONS[id - 1]]],
    ),
    table(
      "country",
      "id INT PRIMARY KEY, name CHAR(25) NOT NULL, region INT NOT NULL, KEY (region)",
      COUNTRIES,
      (id) => [[id, `LAND ${id}`, 1 + id % REGIONS.length]],
    ),
    table("vendor", partyColumns, vendors, party("Vendor")),
    table("buyer", partyColumns, buyers, party("Buyer")),
    table(
      "product",
      `id INT PRIMARY KEY, name VARCHAR(55) NOT NULL, brand CHAR(10) NOT NULL,
      kind VARCHAR(25) NOT NULL, size INT NOT NULL, packing CHAR(10) NOT NULL`,
      products,
      (id, random) => [[
        id,
        random.words(3),
        `Brand ${1 + random.below(25)}`,
        [GRADES, FINISHES, METALS].map((choices) => random.pick(choices)).join(" "),
        1 + random.below(50),
        random.pick(PACKINGS),
      ]],
    ),
    table(
      "offer",
      `product INT, vendor INT, stock INT NOT NULL, cost DECIMAL(15,2) NOT NULL,
      note VARCHAR(199) NOT NULL, PRIMARY KEY (product, vendor), KEY (vendor)`,
      products,
      (id, random) =>
        [0, 1, 2, 3].map((
          offer,
        ) => [
          id,
          vendorOf(id, offer),
          1 + random.below(9999),
          random.money(999, 1),
          random.words(16),
        ]),
    ),
    table(
      "orders",
      `id INT PRIMARY KEY, buyer INT NOT NULL, status CHAR(1) NOT NULL,
      total DECIMAL(15,2) NOT NULL, placed DATE NOT NULL, priority CHAR(15) NOT NULL,
      clerk CHAR(15) NOT NULL, note VARCHAR(79) NOT NULL, KEY (buyer)`,
      orders,
      (id, random) => [[
        // Every third buyer never orders.
        id,
        3 * random.below(buyers / 3) + 1 + random.below(2),
        dayOf(id) < TODAY - 100 ? "F" : "O",
        random.money(400_000),
        date(dayOf(id)),
        random.pick(PRIORITIES),
        `Clerk ${random.below(1000)}`,
        random.words(7),
      ]],
    ),
    table(
      "item",
      `orders INT, line INT, product INT NOT NULL, vendor INT NOT NULL,
      quantity DECIMAL(15,2) NOT NULL, price DECIMAL(15,2) NOT NULL, discount DECIMAL(15,2) NOT NULL,
      tax DECIMAL(15,2) NOT NULL, returned CHAR(1) NOT NULL, status CHAR(1) NOT NULL,
      shipped DATE NOT NULL, promised DATE NOT NULL, received DATE NOT NULL, handling CHAR(25) NOT NULL,
      carrier CHAR(10) NOT NULL, note VARCHAR(44) NOT NULL,
      PRIMARY KEY (orders, line), KEY (product, vendor), KEY (vendor)`,
      orders,
      (id, random) =>
        Array.from({ length: 1 + random.below(7) }, (_: unknown, line: number) => {
          const product = 1 + random.below(products);
          const shipped = dayOf(id) + 1 + random.below(120);
          const received = shipped + 1 + random.below(30);
          return [
            id,
            line + 1,
            product,
            vendorOf(product, random.below(4)),
            1 + random.below(50),
            random.money(90_000, 900),
            random.below(11) / 100,
            random.below(9) / 100,
            received > TODAY ? "N" : random.pick(["R", "A"]),
            shipped > TODAY ? "O" : "F",
            date(shipped),
            date(dayOf(id) + 30 + random.below(60)),
            date(received),
            random.pick(HANDLING),
            random.pick(CARRIERS),
            random.words(4),
          ];
        }),
    ),
  ];
}

export function eventTable(count: number): GeneratedTable {
  const columns = `id INT PRIMARY KEY, shop INT NOT NULL, visitor INT NOT NULL, units INT NOT NULL,
    amount DECIMAL(10,2) NOT NULL, day DATE NOT NULL, label VARCHAR(30) NOT NULL`;
  return table("event", columns, count, (id, random) => [[
    id,
    random.below(100),
    random.below(count),
    random.below(20),
    random.money(500),
    date(random.below(DAYS)),
    random.words(2),
  ]]);
}

const STATEMENT_LENGTH = 1 << 20;

function writePieces(path: string, pieces: Iterable<string>): string {
  Deno.writeTextFileSync(path, "");
  let pending = "";
  for (const piece of pieces) {
    pending += piece;
    if (pending.length < STATEMENT_LENGTH) continue;
    Deno.writeTextFileSync(path, pending, { append: true });
    pending = "";
  }
  Deno.writeTextFileSync(path, pending, { append: true });
  return path;
}

/** Writes SQL as mysqldump does: one INSERT for each megabyte. No text here needs escaping. */
export function writeDump(path: string, tables: readonly GeneratedTable[]): string {
  function* pieces(): Iterable<string> {
    yield "SET unique_checks = 0, foreign_key_checks = 0;\n";
    for (const { name, columns, rows } of tables) {
      yield `DROP TABLE IF EXISTS ${name};\nCREATE TABLE ${name} (${columns});\nLOCK TABLES ${name} WRITE`;
      let length = Infinity;
      for (const row of rows()) {
        const text = `(${row.map((value) => typeof value === "string" ? `'${value}'` : value)})`;
        const startsAnew = length > STATEMENT_LENGTH;
        length = (startsAnew ? 0 : length) + text.length;
        yield startsAnew ? `;\nINSERT INTO ${name} VALUES ${text}` : `,${text}`;
      }
      yield ";\nUNLOCK TABLES;\n";
    }
  }
  return writePieces(path, pieces());
}

export function writeDelimited(path: string, { rows }: GeneratedTable): string {
  return writePieces(path, Iterator.from(rows()).map((row) => `${row.join("\t")}\n`));
}
