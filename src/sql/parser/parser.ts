/**
 * The state of one parse, and the small steps of which every rule of the grammar is made. The rules
 * are the functions in the files beside this one. None of them backtracks, so parsing is linear.
 *
 * @module
 */
import { foldName } from "../../base/fold_name.ts";
import { noteAllocation } from "../../base/heap.ts";
import { ER_WARN_DEPRECATED_SYNTAX } from "../../errors/deprecations.ts";
import { ER_NOT_SUPPORTED_YET, ER_TOO_DEEP } from "../../errors/general.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { ER_CAPACITY_EXCEEDED, ER_PARSE_ERROR } from "../../errors/syntax.ts";
import { allows, type Extension } from "../../values/dialect.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { NEWLINE } from "../lexer/characters.ts";
import {
  NOT_A_BARE_ALIAS,
  RESERVED,
  RESERVED_BY_MYSQL8,
  RESERVED_SINCE_MYSQL321,
} from "../lexer/keywords.ts";
import { Lexer, type TokenType } from "../lexer/lexer.ts";
import { MAX_NESTING, MAX_OPEN_OPERATORS, MAX_PARTS, MAX_TREE_HEIGHT } from "../limits.ts";
import type { Expression } from "../tree/expression.ts";
import type { Query } from "../tree/query.ts";
import type { Statement } from "../tree/statement.ts";
import type { Bookmarks, Items } from "./bookmarks.ts";

/** How much of the text a syntax error quotes. */
const QUOTED_LENGTH = 80;
const PART_BYTES = 256;
/** As many as a packet can count. */
const MAX_WARNINGS = 0xffff;

export type Rule<Node> = (parser: Parser) => Node;

/** The rules that contain each other. Those in between reach them through the parser. */
export interface Grammar {
  expression(parser: Parser): Expression;
  expressionAtLeast(parser: Parser, minimum: number): Expression;
  operators(parser: Parser, left: Expression, minimum: number): Expression;
  operand(parser: Parser): Expression;
  query(parser: Parser): Query;
  queryFrom(parser: Parser, first: Query): Query;
  subquery(parser: Parser): Query;
  statement(parser: Parser): Statement;
}

export class Parser extends Lexer {
  placeholderCount = 0;
  allowsPlaceholders = true;
  /** Whether the names of databases, tables and aliases enter the tree in small letters. */
  foldsNames = false;
  maxNesting = MAX_NESTING;
  maxHeight = MAX_TREE_HEIGHT;
  /** Present while the parser may pause. */
  bookmarks: Bookmarks | undefined = undefined;

  /** Only the first `warningCount` hold, as a bookmark puts the count back. */
  private readonly deprecations: SqlError[] = [];
  private warningCount = 0;
  private openLists = 0;
  private nesting = 0;
  private partCount = 0;
  /** The operators whose right side is being read. */
  private openOperators = 0;
  /** The height of the tallest tree built since the current subtree was opened. */
  private height = 0;

  constructor(
    readonly grammar: Grammar,
    sql: string,
    sqlMode: number,
    private readonly statementStart: number,
  ) {
    super(sql, sqlMode, statementStart);
  }

  expression(): Expression {
    return this.grammar.expression(this);
  }

  at(key: string): boolean {
    return this.key === key;
  }

  atType(type: TokenType): boolean {
    return this.type === type;
  }

  /** The key of a later token. */
  peek(distance = 1): string {
    return this.lookAhead(distance, () => this.key);
  }

  peekType(): TokenType {
    return this.lookAhead(1, () => this.type);
  }

  atStatementEnd(): boolean {
    return this.type === "end" || this.key === ";";
  }

  accept(key: string): boolean {
    if (this.key !== key) return false;
    this.advance();
    return true;
  }

  /** Takes all of these tokens, or none. */
  acceptAll(...keys: string[]): boolean {
    if (this.key !== keys[0]) return false;
    for (let index = 1; index < keys.length; index++) {
      if (this.peek(index) !== keys[index]) return false;
    }
    this.expectAll(...keys);
    return true;
  }

  acceptAny<const Key extends string>(...keys: Key[]): Key | undefined {
    const key = keys[keys.indexOf(this.key as Key)];
    if (key !== undefined) this.advance();
    return key;
  }

  allows(extension: Extension): boolean {
    return allows(this.sqlMode, extension);
  }

  /** As `acceptAll`, if the dialect has the extension. */
  acceptExtension(extension: Extension, ...keys: string[]): boolean {
    return this.allows(extension) && this.acceptAll(...keys);
  }

  requireExtension(extension: Extension, position: number = this.start): void {
    if (!this.allows(extension)) throw this.syntaxError(position);
  }

  expect(key: string): void {
    if (!this.accept(key)) throw this.syntaxError();
  }

  expectAll(...keys: string[]): void {
    for (const key of keys) this.expect(key);
  }

  expectAny<const Key extends string>(...keys: Key[]): Key {
    const key = this.acceptAny(...keys);
    if (key === undefined) throw this.syntaxError();
    return key;
  }

  /** Takes one of some keywords, and returns it in small letters, as the trees spell it. */
  expectChoice<const Key extends string>(...keys: Key[]): Lowercase<Key> {
    return this.expectAny(...keys).toLowerCase() as Lowercase<Key>;
  }

  /** Takes the current token, whatever it is, and returns its text. */
  takeText(): string {
    const { text } = this;
    this.advance();
    return text;
  }

  /** Takes any word, reserved or not, and returns it in capitals. */
  expectWord(): string {
    if (this.type !== "word") throw this.syntaxError();
    const { key } = this;
    this.advance();
    return key;
  }

  fold(name: string): string {
    return this.foldsNames ? foldName(name) : name;
  }

  atName(): boolean {
    if (this.type !== "word") return this.type === "name";
    if (RESERVED.has(this.key)) return false;
    if (!this.allows("words reserved by MySQL 8") && RESERVED_BY_MYSQL8.has(this.key)) return false;
    return !RESERVED_SINCE_MYSQL321.has(this.key) || this.hasMode(SqlMode.MYSQL321);
  }

  atBareAlias(): boolean {
    return this.atName() && !NOT_A_BARE_ALIAS.has(this.key) &&
      !RESERVED_SINCE_MYSQL321.has(this.key);
  }

  /** One or more, with commas between. */
  list<Node>(rule: Rule<Node>): Node[] {
    return this.repeat<Node[]>([], (nodes) => {
      if (nodes.push(rule(this)) > 1) this.countPart();
      return this.accept(",");
    });
  }

  /** For any list that may be long. `readItem` adds one item, and says whether another follows. */
  repeat<List extends Items>(empty: List, readItem: (items: List) => boolean): List {
    const { start, openLists } = this;
    const resumed = this.bookmarks?.find(start, openLists);
    const items = resumed === undefined ? empty : resumed.items as List;
    this.openLists++;
    if (resumed !== undefined) {
      items.length = resumed.length;
      const { bookmarks } = this;
      Object.assign(this, resumed.parserState, { bookmarks });
    }
    let markedAt = this.start;
    for (let isComplete = resumed?.isComplete ?? false; !isComplete;) {
      isComplete = !readItem(items);
      if (this.bookmarks === undefined || this.start - markedAt < this.bookmarks.spacing) continue;
      markedAt = this.start;
      const bookmark = { items, length: items.length, isComplete, parserState: { ...this } };
      this.bookmarks.leave(start, openLists, bookmark);
    }
    this.openLists--;
    return items;
  }

  parenthesized<Node>(rule: Rule<Node>): Node {
    this.expect("(");
    const node = rule(this);
    this.expect(")");
    return node;
  }

  parenthesizedList<Node>(rule: Rule<Node>): Node[] {
    this.expect("(");
    const nodes = this.list(rule);
    this.expect(")");
    return nodes;
  }

  /** A list in parentheses that may be empty. */
  parenthesizedOptionalList<Node>(rule: Rule<Node>): Node[] {
    this.expect("(");
    const nodes = this.at(")") ? [] : this.list(rule);
    this.expect(")");
    return nodes;
  }

  /** Runs a rule whose text is stored, and so cannot hold a `?`. */
  withoutPlaceholders<Node>(rule: Rule<Node>): Node {
    const { allowsPlaceholders } = this;
    this.allowsPlaceholders = false;
    const node = rule(this);
    this.allowsPlaceholders = allowsPlaceholders;
    return node;
  }

  /** Runs a rule that can come back to itself. Every cycle of the grammar passes through here. */
  nested<Node>(rule: Rule<Node>): Node {
    if (++this.nesting > this.maxNesting) throw ER_TOO_DEEP({ limit: MAX_NESTING });
    const siblingHeight = this.openSubtree();
    const node = rule(this);
    this.growTree();
    this.closeSubtree(siblingHeight);
    this.nesting--;
    return node;
  }

  /** Starts to measure a tree. The result goes to `closeSubtree`. */
  openSubtree(): number {
    this.countPart();
    const siblingHeight = this.height;
    this.height = 0;
    return siblingHeight;
  }

  /** Notes that a node was put on top of the current subtree. */
  growTree(): void {
    if (++this.height > this.maxHeight) throw ER_TOO_DEEP({ limit: MAX_TREE_HEIGHT });
  }

  closeSubtree(siblingHeight: number): void {
    if (siblingHeight > this.height) this.height = siblingHeight;
  }

  /** Heights are known only on the way back up, which is too late to save the stack. */
  openOperator(): void {
    if (++this.openOperators > MAX_OPEN_OPERATORS) throw ER_TOO_DEEP({ limit: MAX_OPEN_OPERATORS });
  }

  closeOperator(): void {
    this.openOperators--;
    this.growTree();
  }

  countPart(): void {
    noteAllocation(PART_BYTES);
    if (++this.partCount > MAX_PARTS) throw ER_CAPACITY_EXCEEDED({ limit: MAX_PARTS });
  }

  /** Notes that what is being read is deprecated. For the manual's mode nothing is. */
  warn(warning: SqlError | undefined): void {
    if (warning === undefined || this.hasMode(SqlMode.MYSQL321)) return;
    if (this.warningCount < MAX_WARNINGS) this.deprecations[this.warningCount++] = warning;
  }

  prefer(replacement: string, old: string): void {
    this.warn(ER_WARN_DEPRECATED_SYNTAX({ old, replacement }));
  }

  get warnings(): readonly SqlError[] {
    return this.deprecations.slice(0, this.warningCount);
  }

  syntaxError(position: number = this.start): SqlError {
    return syntaxErrorAt(this.sql, position, this.statementStart);
  }

  unsupported(feature: string): SqlError {
    return ER_NOT_SUPPORTED_YET({ feature });
  }

  /** For what MariaDB has, and neither we nor MySQL. */
  onlyInMariaDb(feature: string): SqlError {
    const isNamed = this.allows("error 1235 for MariaDB's other syntax");
    return isNamed ? this.unsupported(feature) : this.syntaxError();
  }
}

/** Error 1064, quoting the text from `position` on and counting lines from `statementStart`. */
export function syntaxErrorAt(sql: string, position: number, statementStart = 0): SqlError {
  let line = 1;
  for (let index = statementStart; index < position; index++) {
    if (sql.charCodeAt(index) === NEWLINE) line++;
  }
  const characters = [...sql.slice(position, position + 2 * QUOTED_LENGTH)];
  const near = characters.slice(0, QUOTED_LENGTH).join("");
  const reachesEnd = position + near.length === sql.length;
  return ER_PARSE_ERROR({ near: reachesEnd ? near.replace(/[\s;]+$/, "") : near, line });
}
