/**
 * The databases, tables, views, routines and events of a data directory.
 *
 * The files are the truth, and what is here only caches them: a database is a folder, and every
 * other object one file in it. Those who change an object hold its locks; see
 * src/ddl/locking.ts.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { ER_BAD_DB_ERROR } from "../errors/session.ts";
import { ER_SCHEMA_READ_ONLY } from "../errors/statements.ts";
import { builtIn } from "../host/built_ins.ts";
import { TableUsage } from "../metrics/table_usage.ts";
import { folderOf, isFaultOfObject, isHostFailure } from "../storage/disk/disk.ts";
import { Latch } from "../transaction/latch.ts";
import { type NamedLock, NamedLocks } from "../transaction/locks/named_locks.ts";
import type {
  FileBuilder,
  FileChange,
  Graft,
  LockOwner,
  Store,
  TableBuilder,
} from "../transaction/mod.ts";
import { DEFAULT_COLLATION } from "../values/types.ts";
import type {
  DatabaseDefinition,
  EventDefinition,
  RoutineDefinition,
  TableDefinition,
  ViewDefinition,
} from "./definitions.ts";
import {
  databaseOptionsPath,
  decodeName,
  encodeName,
  eventPath,
  isValidName,
  OBJECT_EXTENSIONS,
  objectAt,
  type ObjectExtension,
  objectPath,
  spellingsPath,
  tableAt,
  tablePath,
} from "./file_names.ts";
import { NameCase } from "./name_case.ts";
import { ObjectFiles } from "./object_files.ts";
import { type ObjectLock, ObjectLocks } from "./object_locks.ts";
import {
  completeRedefinitions,
  listRedefinitions,
  redefine,
  type Redefinition,
} from "./redefinitions.ts";
import { type Reference, ReferenceIndex } from "./references.ts";
import { decodeDefinition, encodeDefinition } from "./stored_json.ts";
import { Table } from "./table.ts";

/** By folded name. */
type Spellings = Readonly<Record<string, string>>;
type RoutineKind = RoutineDefinition["kind"];

/** All of it happens, or none, also across a crash. */
export interface CatalogChange {
  readonly files: readonly FileChange[];
  /** Under the names that the tables have after `files`. */
  readonly redefinitions?: readonly Redefinition[];
  /** Is given each table that comes to a new file or name, before anyone else can find it. */
  claim?(table: Table): void;
}

const ROUTINE_EXTENSIONS = { FUNCTION: "function", PROCEDURE: "procedure" } as const;

/** The names of routines ignore case. */
function routinePath(database: string, kind: RoutineKind, name: string): string {
  return objectPath(database, name.toLowerCase(), ROUTINE_EXTENSIONS[kind]);
}

export class Catalog {
  /** Rises with every change. */
  version = 1;
  /** How many times a table has been opened. */
  openedCount = 0;
  flushCount = 0;
  /** Told that an event may have changed, or any of a database, or any at all. Must not throw. */
  onEventChange: ((database?: string, name?: string) => void) | undefined;
  private readonly databases = new Map<string, DatabaseDefinition>();
  private readonly tables = new Map<string, Map<string, Table>>();
  /** By path. They outlast FLUSH TABLES. */
  private readonly usages = new Map<string, TableUsage>();
  private readonly files: ObjectFiles;
  private readonly knownReferences = new WeakMap<
    Table,
    { version: number; references: Reference[] }
  >();
  private readonly references = new ReferenceIndex({
    pathsIn: (folder) => this.pathsIn(folder),
    peekDefinition: (path) => {
      const bytes = this.store.peekDefinition(path);
      return bytes && decodeDefinition<TableDefinition>(bytes, path);
    },
    findTable: ({ database, name }) => this.findReadableTable(database, name),
  });
  /** Why some children may still name their parent as it was called before its renaming. */
  private unfinishedChange: unknown;
  private readonly changing = new Latch();
  private arrivals: { paths: Set<string>; claim(table: Table): void } | undefined;
  private readonly nameLocks = new Map<string, NamedLock>();
  private readonly objectLocks = new ObjectLocks();
  readonly nameCase: NameCase;

  constructor(private readonly store: Store, lowerCaseTableNames?: number) {
    this.nameCase = new NameCase(store.disk, lowerCaseTableNames);
    this.files = new ObjectFiles(store.disk, this.nameCase);
  }

  /** Finishes the change that a crash interrupted, if there is one. Call it once, at the start. */
  *recover(): Task {
    try {
      const tables = yield* completeRedefinitions(this.store);
      if (tables.length > 0) {
        this.refresh(tables.map(({ database, name }) => tablePath(database, name)));
      }
      this.unfinishedChange = undefined;
    } catch (error) {
      if (isHostFailure(error)) this.unfinishedChange = error;
      throw error;
    }
  }

  get openCount(): number {
    return this.tables.values().reduce((count, tables) => count + tables.size, 0);
  }

  findDatabase(name: string): DatabaseDefinition | undefined {
    const known = this.databases.get(name);
    if (known !== undefined || !isValidName(name)) return known;
    const { disk } = this.store;
    if (!this.files.exists(encodeName(name)) || !disk.isFolder(encodeName(name))) return undefined;
    const path = databaseOptionsPath(name);
    const options = disk.exists(path) ? decodeDefinition<object>(disk.readFile(path), path) : {};
    const definition = { collation: DEFAULT_COLLATION, ...options, name };
    this.databases.set(name, definition);
    return definition;
  }

  requireWritableDatabase(database: string): void {
    if (this.findDatabase(database)?.isReadOnly) throw ER_SCHEMA_READ_ONLY({ database });
  }

  listDatabases(): string[] {
    return this.files.databases();
  }

  /** Throws if the table's file is damaged. */
  findTable(database: string, name: string): Table | undefined {
    const table = this.tables.get(database)?.get(name);
    return table === undefined || table.isOutdated ? this.openTable(database, name) : table;
  }

  private openTable(database: string, name: string): Table | undefined {
    this.tables.get(database)?.delete(name);
    if (!isValidName(database) || !isValidName(name)) return undefined;
    const path = tablePath(database, name);
    const store = this.files.exists(path) ? this.store.openTable(path) : undefined;
    if (store === undefined) return undefined;
    const definition = decodeDefinition<TableDefinition>(store.definition, path);
    const usage = this.usages.get(path) ?? new TableUsage();
    this.usages.set(path, usage);
    const table = new Table(database, name, definition, store, false, usage);
    this.tables.set(database, (this.tables.get(database) ?? new Map()).set(name, table));
    this.openedCount++;
    this.references.note(table, definition);
    if (this.arrivals?.paths.has(path)) this.arrivals.claim(table);
    return table;
  }

  /** Passes over a table that is damaged, or of a later format, but over no failure of the host. */
  findReadableTable(database: string, name: string): Table | undefined {
    try {
      return this.findTable(database, name);
    } catch (error) {
      if (isFaultOfObject(error)) return undefined;
      throw error;
    }
  }

  /** Those that have been opened since they last changed. */
  usedTables(): Table[] {
    return [...this.usages.keys()].sort().flatMap((path) => {
      const table = tableAt(path);
      return (table && this.findReadableTable(table.database, table.name)) ?? [];
    });
  }

  /** Does not open it, and so also answers for a damaged one. */
  hasTable(database: string, name: string): boolean {
    return isValidName(database) && isValidName(name) &&
      this.files.exists(tablePath(database, name));
  }

  hasView(database: string, name: string): boolean {
    return isValidName(database) && isValidName(name) &&
      this.files.exists(objectPath(database, name, "view"));
  }

  /** Whether a table or view has the name, or one that this file system cannot tell from it. */
  isNameTaken(database: string, name: string): boolean {
    const { disk } = this.store;
    return disk.exists(tablePath(database, name)) ||
      disk.exists(objectPath(database, name, "view"));
  }

  findView(database: string, name: string): ViewDefinition | undefined {
    if (!isValidName(database) || !isValidName(name)) return undefined;
    return this.files.read(objectPath(database, name, "view"));
  }

  findRoutine(database: string, kind: RoutineKind, name: string): RoutineDefinition | undefined {
    if (!isValidName(database) || !isValidName(name)) return undefined;
    return this.files.read(routinePath(database, kind, name));
  }

  findEvent(database: string, name: string): EventDefinition | undefined {
    if (!isValidName(database) || !isValidName(name)) return undefined;
    return this.files.read(eventPath(database, name));
  }

  private listObjects(database: string, extension: ObjectExtension): string[] {
    return this.findDatabase(database) === undefined ? [] : this.files.namesIn(database, extension);
  }

  /** How a table or view is shown or, without a `name`, the database. */
  spellingOf(database: string, name = ""): string {
    const spellings = this.nameCase.keepsSpellings ? this.spellingsIn(database) : {};
    return Object.hasOwn(spellings, name) ? spellings[name] : name || database;
  }

  private spellingsIn(database: string): Spellings {
    if (!isValidName(database)) return {};
    return this.files.read<{ names: Spellings }>(spellingsPath(database))?.names ?? {};
  }

  /** An empty `name` stands for the database. */
  keepSpelling(database: string, name: string, spelling: string): Task {
    return this.changing.around(this.writeSpelling(database, name, spelling));
  }

  private *writeSpelling(database: string, name: string, spelling: string): Task {
    if (this.spellingOf(database, name) === spelling) return;
    const existing = new Set(["", ...this.listTables(database), ...this.listViews(database)]);
    const entries = Object.entries({ ...this.spellingsIn(database), [name]: spelling });
    const names = Object.fromEntries(entries.filter(([each]) => existing.has(each)));
    const path = spellingsPath(database);
    yield* this.carryOut({ files: [{ kind: "write", path, bytes: encodeDefinition({ names }) }] });
  }

  listTables(database: string): string[] {
    return this.listObjects(database, "tbl");
  }

  listViews(database: string): string[] {
    return this.listObjects(database, "view");
  }

  /** Reads none of them, and so also answers for a damaged one. */
  listViewsAndRoutines(database: string): [kind: RoutineKind | "VIEW", name: string][] {
    const kinds = [["VIEW", "view"], ["FUNCTION", "function"], ["PROCEDURE", "procedure"]] as const;
    return kinds.flatMap(([kind, extension]) =>
      this.listObjects(database, extension).map((name): [typeof kind, string] => [kind, name])
    );
  }

  /** Their names, in small letters. */
  listEvents(database: string): string[] {
    return this.listObjects(database, "event");
  }

  listRoutines(database: string): RoutineDefinition[] {
    return (["FUNCTION", "PROCEDURE"] as const).flatMap((kind) =>
      this.listObjects(database, ROUTINE_EXTENSIONS[kind])
        .flatMap((name) => this.findRoutine(database, kind, name) ?? [])
    );
  }

  /** The table's own are among them, if it refers to itself. */
  foreignKeysTo(database: string, table: string): Reference[] {
    return this.referenceIndex().foreignKeysTo({ database, name: table });
  }

  /** As `foreignKeysTo`, but quick enough to ask for every statement that writes. */
  referencesTo(table: Table): readonly Reference[] {
    let known = this.knownReferences.get(table);
    if (known?.version !== this.version) {
      known = { version: this.version, references: this.foreignKeysTo(table.database, table.name) };
      this.knownReferences.set(table, known);
    }
    return known.references;
  }

  foreignKeysNamed(database: string, name: string): Reference[] {
    return this.referenceIndex().foreignKeysNamed(database, name);
  }

  /** Some may have lost theirs. */
  tablesWithTriggers(): Table[] {
    return this.referenceIndex().tablesWithTriggers();
  }

  tableWithTrigger(database: string, trigger: string): Table | undefined {
    return this.referenceIndex().tableWithTrigger(database, trigger);
  }

  private referenceIndex(): ReferenceIndex {
    if (this.unfinishedChange !== undefined) throw this.unfinishedChange;
    return this.references;
  }

  /** Whether the questions about foreign keys and triggers can be answered at once. */
  get isSurveyed(): boolean {
    return this.references.isComplete && this.unfinishedChange === undefined;
  }

  /** Makes it so, while other connections go on. */
  *survey(): Task {
    if (this.unfinishedChange !== undefined) yield* this.changing.around(this.recover());
    yield* this.references.survey();
  }

  private pathsIn(folder: string): string[] {
    const database = decodeName(folder);
    if (database === undefined) return this.listDatabases().map(encodeName);
    return this.files.namesIn(database, "tbl").map((name) => tablePath(database, name));
  }

  /** FLUSH TABLES: forgets everything, as files may now be copied in or out. */
  *flush(): Task {
    yield* this.changing.around(this.store.flushTables());
    this.flushCount++;
    this.databases.clear();
    this.files.forgetAll();
    this.references.expect("");
    for (const tables of this.tables.values()) {
      for (const [name, table] of tables) if (table.isOutdated) tables.delete(name);
    }
    this.version++;
    this.onEventChange?.();
  }

  /** Locks on paths, which order the statements that define one name. Queries take none. */
  nameLocksOf(owner: LockOwner): NamedLocks {
    return new NamedLocks(this.nameLocks, owner);
  }

  /** Whoever uses a view or routine holds this until the transaction ends. */
  lockOf(database: string, kind: RoutineKind | "VIEW", name: string): ObjectLock {
    if (kind === "VIEW") return this.objectLocks.at(objectPath(database, name, "view"), "table");
    return this.objectLocks.at(
      routinePath(database, kind, name),
      `stored ${ROUTINE_EXTENSIONS[kind]}`,
    );
  }

  change(change: CatalogChange): Task {
    return this.changing.around(this.carryOut(change));
  }

  private *carryOut({ files, redefinitions = [], claim }: CatalogChange): Task {
    const { store } = this;
    const paths = files.flatMap((file) => "from" in file ? [file.from, file.to] : [file.path]);
    try {
      yield* this.recover();
      this.requireDatabases(files);
      this.files.refuseLookalikes(paths);
      if (files.length === 0 && redefinitions.length === 1) {
        return yield* redefine(store, redefinitions[0]);
      }
      if (claim !== undefined) this.arrivals = { paths: new Set(paths), claim };
      const list = redefinitions.length > 0 ? [listRedefinitions(redefinitions)] : [];
      yield* store.changeFiles([...files, ...list]);
      this.refresh(paths);
      try {
        if (claim !== undefined) this.openArrivals(paths);
      } finally {
        yield* this.recover();
      }
    } finally {
      this.arrivals = undefined;
      for (const file of files) if (file.kind === "install") file.builder.discard();
      this.refresh([
        ...paths,
        ...redefinitions.map((table) => tablePath(table.database, table.name)),
      ]);
    }
  }

  private openArrivals(paths: readonly string[]): void {
    for (const { database, name } of paths.flatMap((path) => tableAt(path) ?? [])) {
      this.findReadableTable(database, name);
    }
  }

  /** A database may have been dropped while a change waited for its turn. */
  private requireDatabases(files: readonly FileChange[]): void {
    if (files[0]?.kind === "createFolder") return;
    for (const file of files) {
      const folder = folderOf("to" in file ? file.to : file.path);
      if (!this.store.disk.exists(folder)) {
        throw ER_BAD_DB_ERROR({ database: decodeName(folder) ?? folder });
      }
    }
  }

  /** Brings the caches up to date with what is now at these paths. Reads nothing, so cannot fail. */
  private refresh(paths: readonly string[]): void {
    this.version++;
    this.objectLocks.forgetUnused();
    this.databases.clear();
    for (const path of paths) {
      this.files.forget(path);
      this.usages.delete(path);
      const event = objectAt(path, "event");
      if (event !== undefined) this.onEventChange?.(event.database, event.name);
      const database = decodeName(folderOf(path));
      if (database && path === databaseOptionsPath(database)) this.onEventChange?.(database);
      const table = tableAt(path);
      if (table === undefined) continue;
      this.references.expect(path);
      const tables = this.tables.get(table.database);
      if (tables?.get(table.name)?.isOutdated) tables.delete(table.name);
    }
  }

  /** Commits a revision of the table's file. */
  *finishRevision(table: Table, revision: TableBuilder): Task {
    try {
      yield* this.changing.around(revision.finish());
    } finally {
      this.refresh([tablePath(table.database, table.name)]);
    }
  }

  *graft(grafts: readonly Graft[]): Task {
    try {
      yield* this.changing.around(this.store.graftTables(grafts));
    } finally {
      this.refresh(grafts.map(({ table }) => table.path));
    }
  }

  /** For changes that leave rows and indexes as they are, such as those of triggers. */
  reviseDefinition({ database, name }: Table, definition: TableDefinition): Task {
    return this.change({ files: [], redefinitions: [{ database, name, definition }] });
  }

  /** An empty file for a table, which `change` puts in its place. */
  buildTable(definition: TableDefinition): FileBuilder {
    return this.store.buildTable(encodeDefinition(definition));
  }

  /** Creates the database, with a copy of every object of `original`, or changes its options. */
  saveDatabase({ name, ...options }: DatabaseDefinition, original?: string): Task {
    const files: FileChange[] = [
      { kind: "createFolder", path: encodeName(name) },
      { kind: "write", path: databaseOptionsPath(name), bytes: encodeDefinition(options) },
    ];
    if (original === undefined) return this.change({ files });
    if (this.files.exists(spellingsPath(original))) {
      files.push({ kind: "copy", from: spellingsPath(original), to: spellingsPath(name) });
    }
    for (const extension of OBJECT_EXTENSIONS) {
      for (const object of this.listObjects(original, extension)) {
        const from = objectPath(original, object, extension);
        files.push({ kind: "copy", from, to: objectPath(name, object, extension) });
      }
    }
    return this.change({ files });
  }

  /** Does nothing, and returns false, if a table has appeared that the caller has not locked. */
  dropDatabase(name: string, lockedTables: ReadonlySet<string>): Task<boolean> {
    return this.changing.around(this.removeDatabase(name, lockedTables));
  }

  private *removeDatabase(name: string, lockedTables: ReadonlySet<string>): Task<boolean> {
    if (this.listTables(name).some((table) => !lockedTables.has(table))) return false;
    const folder = encodeName(name);
    yield* this.carryOut({ files: [{ kind: "removeFolder", path: folder }] });
    this.tables.delete(name);
    this.references.forgetDatabase(name);
    this.files.forgetAll(name);
    this.onEventChange?.(name);
    return true;
  }

  saveView(database: string, name: string, view: ViewDefinition): Task {
    return this.saveObject(objectPath(database, name, "view"), view);
  }

  saveRoutine(database: string, routine: RoutineDefinition): Task {
    return this.saveObject(routinePath(database, routine.kind, routine.name), routine);
  }

  dropRoutine(database: string, kind: RoutineKind, name: string): Task {
    return this.change({ files: [{ kind: "remove", path: routinePath(database, kind, name) }] });
  }

  /**
   * Records a run, unless the event is no longer `known`. That may happen every second, so the
   * version stays as it is, and with it every cached plan.
   */
  noteEventRun(database: string, known: EventDefinition, next: EventDefinition): Task<boolean> {
    return this.changing.around(this.replaceEvent(database, known, next));
  }

  private *replaceEvent(
    database: string,
    known: EventDefinition,
    next: EventDefinition,
  ): Task<boolean> {
    const { name } = known;
    if (!builtIn("util").isDeepStrictEqual(this.findEvent(database, name), known)) return false;
    const path = eventPath(database, name);
    try {
      yield* this.store.changeFiles([{ kind: "write", path, bytes: encodeDefinition(next) }]);
    } finally {
      this.files.forget(path);
      this.onEventChange?.(database, name);
    }
    return true;
  }

  private saveObject(path: string, definition: object): Task {
    return this.change({ files: [{ kind: "write", path, bytes: encodeDefinition(definition) }] });
  }
}
