/** The values of the system variables: the global ones, a connection's, a program's or a statement's. */
import type { AccessControl } from "../access/mod.ts";
import type { Authorship } from "../catalog/definitions.ts";
import { ER_TRUNCATED_WRONG_VALUE } from "../errors/general.ts";
import { ER_READ_ONLY_VARIABLE, ER_WRONG_TYPE_FOR_VAR } from "../errors/session.ts";
import { SqlError } from "../errors/sql_error.ts";
import { CR_KEY_BUFFER_IS_CACHE } from "../errors/start.ts";
import type { History, Store } from "../transaction/mod.ts";
import { type Dialect, dialectOf } from "../values/dialect.ts";
import type { Value } from "../values/types.ts";
import { acceptValue, getVariable, type NamedVariable } from "./definitions.ts";
import { DIALECT_DEFAULTS } from "./dialect_defaults.ts";
import { SWITCH } from "./domains.ts";
import { defaultSettings, type Settings } from "./settings.ts";
import type { ValueSource } from "./sources.ts";
import type { Owner, Values } from "./variable.ts";

const READ_ONLY = getVariable("read_only");
const SUPER_READ_ONLY = getVariable("super_read_only");

/** What a stored program sets these to ends with it. Any other variable is its connection's. */
const OF_PROGRAMS: ReadonlySet<string> = new Set([
  "dialect",
  "sql_mode",
  "character_set_client",
  "collation_connection",
]);

/** The manual's name for the page cache. In later files it sizes a minor cache, and is small. */
const KEY_BUFFER = /^key[-_]buffer$/i;

function isNumber(value: Value): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}

/** Options that reset others, or give way to them, come first, whatever the order given. */
function turnOf(option: string): number {
  if (option.toLowerCase() === "dialect" || KEY_BUFFER.test(option)) return 0;
  return option.startsWith("default") ? 1 : option.startsWith("character") ? 2 : 3;
}

function valueOfOption(
  variable: NamedVariable,
  text: string,
  warn: (warning: SqlError) => void,
): Value {
  const { name, domain, initial, forgivesOptions } = variable;
  try {
    return acceptValue(variable, domain.parse ? domain.parse(text) : text, name, warn);
  } catch (error) {
    if (!forgivesOptions || !(error instanceof SqlError)) throw error;
    warn(error);
    return initial;
  }
}

export class VariableValues implements Values {
  /** Told whenever one of these very values is assigned. */
  onChange: (() => void) | undefined;
  private sources: Map<string, ValueSource> | undefined;
  private attachedStore: Store | undefined;
  private attachedAccess: AccessControl | undefined;
  private owner: Owner | undefined;
  private ceilings: ReadonlyMap<NamedVariable, number | bigint> | undefined;
  /** Those of a program's caller, or a statement's connection. They hear of all but `ownNames`. */
  private outer: { values: VariableValues; ownNames: ReadonlySet<string> } | undefined;

  /** `changed` is never altered, only replaced, so that a new connection can share it. */
  private constructor(
    private changed: ReadonlyMap<NamedVariable, Value>,
    readonly settings: Settings,
    private readonly globals?: VariableValues,
  ) {}

  /** `options` are written as on a command line. A value out of range is clipped. */
  static global(
    options: ReadonlyMap<string, string>,
    warn: (warning: SqlError) => void = () => {},
  ): VariableValues {
    const values = new VariableValues(new Map(), defaultSettings());
    const ordered = [...options].sort(([left], [right]) => turnOf(left) - turnOf(right));
    const namesKeyBuffer = ordered.some(([name]) => KEY_BUFFER.test(name));
    for (const [written, text] of ordered) {
      const [, ceiling, bare] = /^(maximum_)?(.*)$/s.exec(written.replaceAll("-", "_")) ?? [];
      const variable = getVariable(bare);
      const { name, domain } = variable;
      const value = valueOfOption(variable, text, warn);
      if (ceiling !== undefined) {
        if (!isNumber(value) || domain === SWITCH) throw ER_WRONG_TYPE_FOR_VAR({ name: written });
        values.ceilings = new Map(values.ceilings).set(variable, value);
        continue;
      }
      if (variable.setBy === "nobody" && value === values.get(name)) continue;
      if (variable.setBy === "nobody" || variable.scope === "session") {
        throw ER_READ_ONLY_VARIABLE({ name });
      }
      values.set(name, value);
      values.noteSource(name, { kind: "COMMAND_LINE" });
      if (name === "dialect") values.takeDefaultsOf(value as Dialect);
    }
    for (const variable of values.ceilings?.keys() ?? []) {
      values.set(variable.name, values.limit(variable, values.get(variable.name), () => {}));
    }
    if (namesKeyBuffer) warn(CR_KEY_BUFFER_IS_CACHE({ bytes: values.cacheBytes }));
    return values;
  }

  /** Clips a value to what `--maximum-name` allows. Ask the global values. */
  limit(variable: NamedVariable, value: Value, warn: (warning: SqlError) => void): Value {
    const ceiling = this.ceilings?.get(variable);
    if (ceiling === undefined || !isNumber(value) || value <= ceiling) return value;
    warn(ER_TRUNCATED_WRONG_VALUE({ type: variable.name, value }));
    return ceiling;
  }

  private takeDefaultsOf(dialect: Dialect): void {
    for (const [name, value] of Object.entries(DIALECT_DEFAULTS[dialect])) this.store(name, value);
  }

  /** What DEFAULT stands for, where there is no global value to take. */
  defaultOf({ name, initial }: NamedVariable): Value {
    return DIALECT_DEFAULTS[this.get("dialect") as Dialect][name] ?? initial;
  }

  forSession(): VariableValues {
    return new VariableValues(this.changed, { ...this.settings }, this);
  }

  /** A stored program runs with the settings that it was written under. */
  forProgram(authorship: Authorship): VariableValues {
    const { dialect = "vaquita", sqlMode, characterSetClient, collationConnection } = authorship;
    const { settings } = this;
    const values = new VariableValues(this.changed, { ...settings }, this.globals);
    values.outer = { values: this, ownNames: OF_PROGRAMS };
    values.owner = this.owner;
    if (dialectOf(settings.sqlMode) !== dialect) values.store("dialect", dialect);
    if (this.stored("sql_mode") !== sqlMode) values.store("sql_mode", sqlMode);
    if (settings.characterSetClient !== characterSetClient) {
      values.store("character_set_client", characterSetClient);
    }
    if (settings.collationConnection !== collationConnection) {
      values.store("collation_connection", collationConnection);
    }
    return values;
  }

  /** For a statement with values of its own. They are set before anything else can hear of them. */
  forStatement(own: ReadonlyMap<string, Value>): VariableValues {
    const values = new VariableValues(this.changed, { ...this.settings }, this.globals);
    for (const [name, value] of own) values.set(name, value);
    values.outer = { values: this, ownNames: new Set(own.keys()) };
    values.owner = this.owner;
    return values;
  }

  /** Independent global values, attached to no store. */
  copy(): VariableValues {
    const values = new VariableValues(this.changed, { ...this.settings });
    values.ceilings = this.ceilings;
    return values;
  }

  get history(): History | undefined {
    return this.attachedStore?.history;
  }

  get cacheBytes(): number {
    return this.number("innodb_buffer_pool_size");
  }

  /** Who may change stored data, by `read_only` and `super_read_only`. Asked on every write. */
  get writers(): "all" | "superusers" | "none" {
    if (this.changed.get(SUPER_READ_ONLY) === 1) return "none";
    return this.changed.get(READ_ONLY) === 1 ? "superusers" : "all";
  }

  /** Makes the global values act on a store and on its accounts, now and from now on. */
  attach(store: Store, access: AccessControl): void {
    this.attachedStore = store;
    this.attachedAccess = access;
    for (const [variable, value] of this.changed) {
      variable.toStore?.(store, value as never);
      variable.toAccess?.(access, value as never);
    }
  }

  /** Likewise for a connection's values. */
  bind(owner: Owner): void {
    this.owner = owner;
    for (const [variable, value] of this.changed) variable.toSession?.(owner, value as never);
  }

  /** A switch is 0 or 1. */
  get(name: string, owner = this.owner): Value {
    const variable = getVariable(name);
    if (variable.scope === "global" && this.globals) return this.globals.get(name);
    return variable.read ? variable.read(this, owner) : this.stored(name);
  }

  /** Of these very values: a connection's have only what it has set itself. */
  sourceOf(name: string): ValueSource | undefined {
    return this.sources?.get(name);
  }

  noteSource(name: string, source: ValueSource): void {
    (this.sources ??= new Map()).set(name, source);
  }

  number(name: string): number {
    return Number(this.get(name));
  }

  text(name: string): string {
    return String(this.get(name) ?? "");
  }

  /** Assigns a value of the variable's domain, with no further check. */
  set(name: string, value: Value, owner = this.owner): void {
    const variable = getVariable(name);
    if (variable.write) variable.write(this, value, owner);
    else this.store(name, value);
  }

  /** Records what the server has found out, such as the port that it was given. */
  publish(name: string, value: Value): void {
    this.set(name, getVariable(name).domain.accept(value, name, () => {}));
  }

  stored(name: string): Value {
    const variable = getVariable(name);
    const value = this.changed.get(variable);
    return value === undefined ? variable.initial : value;
  }

  store(name: string, value: Value): void {
    const variable = getVariable(name);
    if (value !== this.stored(name)) this.changed = new Map(this.changed).set(variable, value);
    variable.toSettings?.(this.settings, value as never, this);
    if (!this.outer?.ownNames.has(variable.name)) this.outer?.values.store(name, value);
    if (this.owner) variable.toSession?.(this.owner, value as never);
    if (this.attachedAccess) variable.toAccess?.(this.attachedAccess, value as never);
    if (this.attachedStore) variable.toStore?.(this.attachedStore, value as never);
    this.onChange?.();
  }
}
