/** Random SQL texts, written with few parentheses so that precedence decides their trees. */
import fc from "fast-check";

/** A text with a random value in each gap. */
function text(words, ...gaps) {
  return fc.tuple(...gaps).map((values) => String.raw(words, ...values));
}

function choice(options) {
  return fc.constantFrom(...options.split(" | "));
}

const optional = (arbitrary) => fc.oneof(fc.constant(""), arbitrary);
const awkwardText = fc.string({
  unit: fc.constantFrom(..."a1'\"`\\%\n\0\x01é;-#/*"),
  maxLength: 5,
});

export const quotedString = awkwardText.map((value) => `'${value.replace(/['\\]/g, "$&$&")}'`);

const name = fc.oneof(
  choice("a | b | rank | date | _x | 1e | `select` | over | mod"),
  awkwardText.map((value) => `\`x${value.replaceAll("`", "``")}\``),
);

const atom = fc.oneof(
  name,
  text`${name}.${name}`,
  quotedString,
  choice("1 | 23 | 1.5 | .5 | 2. | 1e-3 | NULL | TRUE | 0x1f | b'10' | N'n' | @v | @@global.v"),
  text`${choice("DATE | _latin1 | TIME /* c */")} ${quotedString}`,
  choice("CURRENT_DATE | COUNT(*) | a->'$.b' | DEFAULT(a) | t.1 | 1 -- 'c'\n"),
);

const operator = choice(
  "+ | - | * | DIV | ^ | & | << | OR | XOR | AND | = | <=> | LIKE | NOT REGEXP | SOUNDS LIKE",
);

export const { query } = fc.letrec((tie) => {
  const [value, query, tables] = [tie("value"), tie("query"), tie("tables")];
  const shallowFirst = { maxDepth: 4, depthIdentifier: "sql" };
  return {
    value: fc.oneof(
      shallowFirst,
      atom,
      text`${value} ${operator} ${value}`,
      text`${value} ${operator} ${value} ${operator} ${value}`,
      text`${choice("- | ~ | ! | BINARY")} ${value}`,
      text`(NOT ${value})`,
      text`(${value}) COLLATE c`,
      text`(${value} ${choice("IS NULL | IS NOT TRUE | IN (1,'a') | MEMBER OF (j)")})`,
      text`(${atom} NOT BETWEEN ${atom} AND ${value})`,
      text`(@v := ${value})`,
      text`${value} + INTERVAL ${value} DAY`,
      text`CASE ${optional(value)} WHEN ${value} THEN ${value} END`,
      text`${choice("f | d.f | IF | ROW | INTERVAL | LTRIM | `select` | MAX")}(${value},${value})`,
      text`CAST(${value} AS ${choice("SIGNED | CHAR(2) BINARY | DECIMAL(3,1) | NCHAR | TIME(2)")})`,
      text`SUM(${value}) OVER (${choice("w | PARTITION BY a | RANGE INTERVAL 1 DAY PRECEDING")})`,
      text`(${choice("EXISTS | a IN | a < ALL | 1 +")} (${query}))`,
    ),
    tables: fc.oneof(
      shallowFirst,
      text`${name} ${optional(text`AS ${name}`)}`,
      text`(${query}) AS ${name}`,
      text`(${tables}, ${tables})`,
      text`${tables} ${choice("JOIN | NATURAL JOIN | STRAIGHT_JOIN")} ${tables}`,
      text`${tables} JOIN ${tables} ON ${value}`,
      text`${tables} ${choice("LEFT | RIGHT")} JOIN (${tables}) USING (a)`,
    ),
    query: fc.oneof(
      shallowFirst,
      text`SELECT ${value} ${optional(text`AS ${quotedString}`)}`,
      text`SELECT * FROM ${tables} ${optional(text`WHERE ${value}`)} GROUP BY ${value}`,
      text`${query} ${choice("UNION | UNION ALL | EXCEPT | INTERSECT")} ${query}`,
      text`(${query} ${optional(choice("ORDER BY a DESC | LIMIT 1, 2 | FOR UPDATE"))})`,
      text`(WITH c AS (${query}) ${query})`,
    ),
  };
});
