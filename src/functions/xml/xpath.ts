/** Reads MySQL's part of XPath 1.0, and makes a function of it. */
import { ER_NOT_SUPPORTED_YET, ER_TOO_DEEP } from "../../errors/general.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import * as errors from "../../errors/xml.ts";
import { MAX_NESTING } from "../../sql/limits.ts";
import type { XmlNode } from "../../values/xml.ts";
import { type Focus, inOrder, isTrue, type Item, type Path, toNumber } from "./items.ts";
import { AXES, type Axis, FUNCTIONS, type Operation, OPERATORS } from "./operations.ts";

const NAME = /[A-Za-z_\u0080-\uffff][\w.\u0080-\uffff-]*/.source;
const PLAIN_NAME = new RegExp(NAME, "y");
const NAME_TEST = new RegExp(`\\*|${NAME}(?::${NAME})?`, "y");
const AXIS = new RegExp(`${NAME}(?=\\s*::)`, "y");
const CALL = new RegExp(`${NAME}(?=\\s*\\()`, "y");
const NODE_TYPE = /(?:text|node|comment|processing-instruction)\s*\(\s*\)/y;
const NUMBER = /\d+(?:\.\d*)?/y;
const STRING = /"[^"]*"|'[^']*'/y;
const BLANKS = /\s*/y;
const QUOTED_LENGTH = 32;
const MAX_PARTS = 2000;
/** An evaluation cannot pause, and nested predicates multiply its work. */
const MAX_VISITS = 10_000_000;

export interface CompiledPath extends Path {
  /** As written after `$`, so with `@` if a user's. A `Focus` has their values in this order. */
  readonly variables: readonly Variable[];
}

export interface Variable {
  readonly name: string;
  /** The path from there on, as an error quotes it. */
  readonly rest: string;
}

type Nodes = (focus: Focus) => readonly XmlNode[];

function nodes(evaluate: Nodes): Path {
  return { type: "nodes", evaluate };
}

function applying({ type, apply }: Operation, operands: readonly Path[]): Path {
  return {
    type,
    evaluate: (focus) => apply(operands.map((operand) => operand.evaluate(focus)), focus),
  };
}

function countVisits({ visits }: Focus, count: number): void {
  if ((visits.count += count) <= MAX_VISITS) return;
  throw ER_NOT_SUPPORTED_YET({ feature: `an XPath that visits over ${MAX_VISITS} nodes` });
}

function stepping(from: Nodes, axis: Axis, name = "*", predicates: readonly Path[] = []): Nodes {
  return (focus) =>
    inOrder(
      from(focus).flatMap((origin) => {
        const reached = axis(origin);
        countVisits(focus, reached.length + origin.children.length + 1);
        let found = reached.filter(({ text }) => name === "*" || text === name);
        for (const { type, evaluate } of predicates) {
          const size = found.length;
          found = found.filter((node, at) => {
            const item = evaluate({ ...focus, node, position: at + 1, size });
            return type === "other" ? Math.round(toNumber(item).value) === at + 1 : isTrue(item);
          });
        }
        return found;
      }),
    );
}

class PathParser {
  private readonly variables: Variable[] = [];
  private at = 0;
  private depth = 0;
  private parts = 0;
  private openPredicates = 0;

  constructor(private readonly source: string) {}

  parse(): CompiledPath {
    const path = this.expression();
    if (this.rest() !== "") throw this.syntaxError();
    return { ...path, variables: this.variables };
  }

  private expression(): Path {
    if (++this.depth > MAX_NESTING) throw ER_TOO_DEEP({ limit: MAX_NESTING });
    const path = this.operators(0);
    this.depth--;
    return path;
  }

  private operators(level: number): Path {
    if (level === OPERATORS.length) return this.signed();
    let left = this.operators(level + 1);
    while (true) {
      const rest = this.rest();
      const symbol = Object.keys(OPERATORS[level]).find((symbol) => this.accept(symbol));
      if (symbol === undefined) return left;
      const right = this.operators(level + 1);
      if (/[<=>]/.test(symbol) && left.type === "nodes" && right.type === "nodes") {
        throw errors.ER_XPATH_TWO_NODE_SETS({ rest });
      }
      left = applying(OPERATORS[level][symbol], [left, right]);
    }
  }

  private signed(): Path {
    if (!this.accept("-")) return this.union();
    const { evaluate } = this.signed();
    return {
      type: "other",
      evaluate(focus: Focus): Item {
        const number = toNumber(evaluate(focus));
        return { ...number, value: -number.value };
      },
    };
  }

  private union(): Path {
    const first = this.path();
    if (!this.rest().startsWith("|")) return first;
    const branches = [this.nodesOf(first)];
    while (this.accept("|")) branches.push(this.nodesOf(this.path()));
    return nodes((focus) => inOrder(branches.flatMap((branch) => branch(focus))));
  }

  private path(): Path {
    const primary = this.primary();
    const isAtSlash = this.rest().startsWith("/");
    if (primary !== undefined) {
      return isAtSlash ? nodes(this.steps(this.nodesOf(primary))) : primary;
    }
    if (!isAtSlash) return nodes(this.steps(this.step(({ node }) => [node])));
    const root: Nodes = ({ root }) => [root];
    const isBare = /^\/\s*(?![\/\w\s.@*\u0080-\uffff])/.test(this.rest());
    return nodes(isBare && this.accept("/") ? root : this.steps(root));
  }

  private steps(start: Nodes): Nodes {
    let found = start;
    while (true) {
      if (this.accept("//")) found = stepping(found, AXES["descendant-or-self"]);
      else if (!this.accept("/")) return found;
      found = this.step(found);
    }
  }

  private step(from: Nodes): Nodes {
    if (this.accept("..")) return stepping(from, AXES.parent, "*", this.predicates());
    // As in MySQL, `text()` and its like go nowhere: a result is the text of its nodes anyway.
    if (this.accept(".") || this.match(NODE_TYPE)) {
      return stepping(from, AXES.self, "*", this.predicates());
    }
    const axis = this.accept("@") ? "attribute" : this.axisName();
    const name = this.match(NODE_TYPE) ? "*" : this.match(NAME_TEST);
    if (name === undefined) throw this.syntaxError();
    return stepping(from, AXES[axis], name, this.predicates());
  }

  private axisName(): keyof typeof AXES {
    const name = this.match(AXIS);
    if (name === undefined) return "child";
    if (!Object.hasOwn(AXES, name)) throw this.syntaxError();
    this.expect("::");
    return name as keyof typeof AXES;
  }

  private predicates(): Path[] {
    const predicates: Path[] = [];
    while (this.accept("[")) {
      this.openPredicates++;
      predicates.push(this.expression());
      this.openPredicates--;
      this.expect("]");
    }
    return predicates;
  }

  private primary(): Path | undefined {
    if (this.accept("(")) {
      const inner = this.expression();
      this.expect(")");
      return inner;
    }
    const quoted = this.match(STRING);
    if (quoted !== undefined) return { type: "other", evaluate: () => quoted.slice(1, -1) };
    const digits = this.match(NUMBER);
    if (digits !== undefined) {
      const number = { value: Number(digits), decimals: digits.split(".")[1]?.length ?? 0 };
      return { type: "other", evaluate: () => number };
    }
    return this.rest().startsWith("$") ? this.variable() : this.call();
  }

  private variable(): Path {
    const rest = this.rest();
    this.expect("$");
    const prefix = this.accept("@") ? "@" : "";
    const name = this.match(PLAIN_NAME);
    if (name === undefined) throw this.syntaxError();
    const position = this.variables.push({ name: prefix + name, rest }) - 1;
    return { type: "other", evaluate: ({ variables }) => variables[position] ?? null };
  }

  private call(): Path | undefined {
    const start = this.at;
    const name = this.match(CALL) ?? "";
    if (!Object.hasOwn(FUNCTIONS, name)) return void (this.at = start);
    const definition = FUNCTIONS[name];
    const [minimum, maximum] = definition.arity;
    const operands: Path[] = [];
    this.expect("(");
    if (!this.rest().startsWith(")")) {
      do operands.push(this.expression()); while (operands.length < maximum && this.accept(","));
    }
    if (operands.length < minimum || operands.length > maximum) throw this.syntaxError();
    this.expect(")");
    if (definition.takesNodes) this.nodesOf(operands[0]);
    if (definition.needsPredicate && this.openPredicates === 0) throw this.syntaxError();
    return applying(definition, operands);
  }

  private nodesOf({ type, evaluate }: Path): Nodes {
    if (type !== "nodes") throw this.syntaxError();
    return evaluate as Nodes;
  }

  private rest(): string {
    BLANKS.lastIndex = this.at;
    this.at += BLANKS.exec(this.source)?.[0].length ?? 0;
    return this.source.slice(this.at, this.at + QUOTED_LENGTH);
  }

  private accept(symbol: string): boolean {
    if (!this.rest().startsWith(symbol)) return false;
    // Evaluation is as deep as the path is long.
    if (++this.parts > MAX_PARTS) throw ER_TOO_DEEP({ limit: MAX_PARTS });
    this.at += symbol.length;
    return true;
  }

  private expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.syntaxError();
  }

  private match(pattern: RegExp): string | undefined {
    this.rest();
    pattern.lastIndex = this.at;
    const text = pattern.exec(this.source)?.[0];
    this.at += text?.length ?? 0;
    return text;
  }

  private syntaxError(): SqlError {
    return errors.ER_XPATH_SYNTAX({ rest: this.rest() });
  }
}

export function compilePath(source: string): CompiledPath {
  return new PathParser(source).parse();
}
