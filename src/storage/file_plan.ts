/**
 * Changes several files of the data directory so that a crash leaves all of the changes or none.
 *
 * New content is staged in the work folder, and a file that moves is staged as a second link. What
 * is left to do can then be repeated safely: move each staged file that is still there into its
 * place, and remove what has to go. That list is the intent; once it is on disk, a restart
 * completes it. A plan of one step is atomic by itself and needs none.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { Task } from "../base/task.ts";
import { ER_ERROR_ON_READ, ER_ERROR_ON_WRITE, ER_UNKNOWN_FILE_FORMAT } from "../errors/storage.ts";
import { encodeCheckedJson, hasRightChecksum, parseJson } from "./checked_json.ts";
import { complete, type Disk, folderOf } from "./disk/disk.ts";
import { WORK_FOLDER, type WorkFolder } from "./disk/work_folder.ts";
import type { WriteGuard } from "./disk/write_guard.ts";
import { writeHeaders } from "./table_file.ts";

export const INTENT_PATH = `${WORK_FOLDER}/intent`;
const INTENT_FORMAT = 2;
const MAX_NAME_BYTES = 255;
const STEPS_PER_PAUSE = 32;
const MISSING = "No such file or directory";

type Step =
  | { readonly kind: "createFolder" | "removeFolder" | "remove"; readonly path: string }
  | { readonly kind: "move"; readonly from: string; readonly path: string }
  /** Sets both headers of a table file. `header` is in base 64. */
  | {
    readonly kind: "header";
    readonly path: string;
    readonly header: string;
    readonly firstCopy: number;
  };

function isStaged(path: string): boolean {
  return folderOf(path) === WORK_FOLDER;
}

/** Changes the names, all within one turn of the event loop. */
function changeNames(disk: Disk, steps: readonly Step[]): void {
  for (const step of steps) {
    if (step.kind === "createFolder") disk.createFolder(step.path);
    else if (step.kind === "remove" || step.kind === "removeFolder") disk.remove(step.path);
    else if (step.kind === "move" && disk.exists(step.from)) disk.rename(step.from, step.path);
  }
}

/** The pauses are waits, at which nothing can interrupt the task. */
function* withPauses(steps: readonly Step[], visit: (step: Step) => void): Task<void> {
  for (const [index, step] of steps.entries()) {
    visit(step);
    if ((index + 1) % STEPS_PER_PAUSE === 0) yield Promise.resolve();
  }
}

function* makeDurable(disk: Disk, steps: readonly Step[]): Task<void> {
  const folders = new Set<string>();
  for (const step of steps) {
    if (step.kind !== "header") {
      folders.add(folderOf(step.path));
      if (step.kind === "move" && !isStaged(step.from)) folders.add(folderOf(step.from));
    } else if (disk.exists(step.path)) {
      const file = disk.open(step.path);
      try {
        yield* writeHeaders(file, Buffer.from(step.header, "base64"), step.firstCopy);
      } finally {
        file.close();
      }
    }
  }
  for (const folder of folders) {
    if (disk.exists(folder)) yield* complete(disk.syncFolder(folder));
  }
}

/** Does what the intent on disk says, and removes it. */
export function* fulfilIntent(
  disk: Disk,
  steps: readonly Step[],
  onChange?: () => void,
): Task<void> {
  yield* complete(disk.syncFolder(WORK_FOLDER));
  // A file that moved into a folder which a power cut then undid would be gone.
  const newFolders = steps.filter((step: Step) => step.kind === "createFolder");
  const rest = steps.filter((step: Step) => step.kind !== "createFolder");
  changeNames(disk, newFolders);
  yield* makeDurable(disk, newFolders);
  // Nobody can use what is in a folder that goes, so its files need not go in one turn.
  const onlyRemoves = rest.every(({ kind }: Step) => kind === "remove" || kind === "removeFolder");
  if (onlyRemoves && rest.at(-1)?.kind === "removeFolder") {
    yield* withPauses(rest, (step: Step) => changeNames(disk, [step]));
  } else changeNames(disk, rest);
  onChange?.();
  yield* makeDurable(disk, rest);
  disk.remove(INTENT_PATH);
  yield* complete(disk.syncFolder(WORK_FOLDER));
}

/** The steps of the plan that a crash interrupted, if there is one. */
export function readIntent(disk: Disk): Step[] | "damaged" | undefined {
  if (!disk.exists(INTENT_PATH)) return undefined;
  const bytes = disk.readFile(INTENT_PATH);
  const intent = parseJson(bytes);
  // Format 1 is the bare list.
  if (Array.isArray(intent)) return intent;
  if (!hasRightChecksum(bytes)) return "damaged";
  const { format: version, steps } = intent as { format: number; steps: Step[] };
  if (version !== INTENT_FORMAT) throw ER_UNKNOWN_FILE_FORMAT({ path: INTENT_PATH, version });
  return steps;
}

export class FilePlan {
  /** For each path that changes, where its content lies now; `undefined` if it is to go. */
  private readonly files = new Map<string, string | undefined>();
  /** For each folder that changes, whether it is to exist. */
  private readonly folders = new Map<string, boolean>();
  private readonly headers: Step[] = [];
  private staged: string[] = [];
  private readonly disk: Disk;

  constructor(private readonly work: WorkFolder, private readonly guard: WriteGuard) {
    this.disk = work.disk;
  }

  private sourceOf(path: string): string {
    const source = this.files.has(path) ? this.files.get(path) : path;
    if (source === undefined || !this.disk.exists(source)) {
      throw ER_ERROR_ON_READ({ path, reason: MISSING });
    }
    return source;
  }

  private stagingPath(): string {
    const path = this.work.newPath();
    this.staged.push(path);
    return path;
  }

  private *syncStaged(path: string): Task<string> {
    const file = this.disk.open(path);
    try {
      yield* this.guard.sync(file);
    } finally {
      file.close();
    }
    return path;
  }

  private stageBytes(bytes: Uint8Array): Task<string> {
    const path = this.stagingPath();
    const file = this.disk.create(path);
    try {
      file.write(bytes, 0);
    } finally {
      file.close();
    }
    return this.syncStaged(path);
  }

  /** Takes over a synced file of the work folder. */
  install(stagedPath: string, path: string): void {
    this.staged.push(stagedPath);
    this.files.set(path, stagedPath);
  }

  *write(path: string, bytes: Uint8Array): Task<void> {
    this.files.set(path, yield* this.stageBytes(bytes));
  }

  *copy(from: string, to: string): Task<void> {
    const path = this.stagingPath();
    yield* complete(this.disk.copyFile(this.sourceOf(from), path));
    this.files.set(to, yield* this.syncStaged(path));
  }

  rename(from: string, to: string): void {
    const source = this.sourceOf(from);
    this.files.set(from, undefined);
    this.files.set(to, source);
  }

  remove(path: string): void {
    this.files.set(path, undefined);
  }

  createFolder(path: string): void {
    this.folders.set(path, true);
  }

  /** Removes all that is in it too. */
  removeFolder(folder: string): void {
    for (const name of this.disk.list(folder)) {
      const path = `${folder}/${name}`;
      if (this.disk.isFolder(path)) this.removeFolder(path);
      else this.remove(path);
    }
    for (const path of this.files.keys()) if (path.startsWith(`${folder}/`)) this.remove(path);
    for (const path of this.folders.keys()) {
      if (path.startsWith(`${folder}/`)) this.folders.set(path, false);
    }
    this.folders.set(folder, false);
  }

  setHeader(path: string, header: Uint8Array, firstCopy: number): void {
    const text = Buffer.from(header).toString("base64");
    this.headers.push({ kind: "header", path, header: text, firstCopy });
  }

  /** The paths whose files are replaced, moved or removed. */
  changedPaths(): string[] {
    return [...this.files.keys()].filter((path: string) => this.files.get(path) !== path);
  }

  private listSteps(): Step[] {
    const steps: Step[] = [];
    const folders = [...this.folders.keys()].sort();
    for (const path of folders) {
      if (this.folders.get(path)) steps.push({ kind: "createFolder", path });
    }
    for (const path of this.changedPaths()) {
      const from = this.files.get(path);
      if (from === undefined) {
        steps.push({ kind: "remove", path });
        continue;
      }
      steps.push({ kind: "move", from, path });
    }
    for (const path of folders.reverse()) {
      if (!this.folders.get(path)) steps.push({ kind: "removeFolder", path });
    }
    return [...steps, ...this.headers];
  }

  /** Refuses a step that cannot succeed, as an intent with it could never be completed. */
  private checkStep({ kind, path }: Step): void {
    const { disk } = this;
    const folder = folderOf(path);
    const refuse = (reason: string): Error => ER_ERROR_ON_WRITE({ path, reason });
    if (Buffer.byteLength(path.slice(path.lastIndexOf("/") + 1)) > MAX_NAME_BYTES) {
      throw refuse("File name too long");
    }
    if (kind === "move" && !(this.folders.get(folder) ?? disk.isFolder(folder))) {
      throw refuse(MISSING);
    }
    const wantsFolder = kind === "createFolder" || kind === "removeFolder";
    if (disk.isFolder(path) ? !wantsFolder : wantsFolder && disk.exists(path)) {
      throw refuse(wantsFolder ? "Not a directory" : "Is a directory");
    }
  }

  /** Carries the plan out. `onChange` is called in the same turn in which the names change. */
  *commit(onChange?: () => void): Task<void> {
    const { disk, guard } = this;
    const steps = this.listSteps();
    yield* withPauses(steps, (step: Step) => this.checkStep(step));
    const single = soleStep(steps);
    if (single !== undefined) {
      guard.check();
      changeNames(disk, [single]);
      onChange?.();
      yield* guard.critical(makeDurable(disk, [single]));
    } else if (steps.length > 0) {
      yield* this.commitThroughIntent(steps, onChange);
    }
  }

  private *commitThroughIntent(steps: Step[], onChange?: () => void): Task<void> {
    const { disk, guard } = this;
    for (const [index, step] of steps.entries()) {
      if (step.kind !== "move" || isStaged(step.from)) continue;
      const link = this.stagingPath();
      yield* complete(disk.linkFile(step.from, link));
      steps[index] = { ...step, from: yield* this.syncStaged(link) };
    }
    const intent = yield* this.stageBytes(encodeCheckedJson({ format: INTENT_FORMAT, steps }));
    yield* guard.syncFolder(disk, WORK_FOLDER);
    // From here on a restart may need the staged files.
    const staged = this.staged.splice(0);
    yield* guard.critical(function* (): Task<void> {
      disk.rename(intent, INTENT_PATH);
      yield* fulfilIntent(disk, steps, onChange);
    }());
    this.staged = staged;
  }

  /** Removes what is still staged. Call it whether or not the plan was committed. */
  discard(): void {
    for (const path of this.staged.splice(0)) this.work.discard(path);
  }
}

/** The one call of the file system that does all the steps, if there is one. */
function soleStep(steps: readonly Step[]): Step | undefined {
  if (steps.length === 1) return steps[0];
  if (steps.length !== 2) return undefined;
  const [removal, move] = steps;
  const isRename = removal.kind === "remove" && move.kind === "move" && move.from === removal.path;
  return isRename ? move : undefined;
}
