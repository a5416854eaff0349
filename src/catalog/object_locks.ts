/** Metadata locks on views and routines. They are locked as tables are, in the same graph. */
import { TableLocks } from "../transaction/locks/table_locks.ts";

export class ObjectLock {
  readonly locks = new TableLocks();
  readonly isTemporary = false;

  /** `kind` is as the processlist names it. */
  constructor(readonly path: string, readonly kind: string) {}
}

export class ObjectLocks {
  private readonly byPath = new Map<string, ObjectLock>();

  at(path: string, kind: string): ObjectLock {
    const lock = this.byPath.get(path) ?? new ObjectLock(path, kind);
    this.byPath.set(path, lock);
    return lock;
  }

  /** Only together with a new version of the catalog, since plans keep their locks. */
  forgetUnused(): void {
    for (const [path, { locks }] of this.byPath) if (!locks.isInUse) this.byPath.delete(path);
  }
}
