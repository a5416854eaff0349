/**
 * Spreads jobs over worker threads.
 *
 * A worker runs the same program with the same arguments, from source or from the one-file bundle
 * alike. When its subcommand comes to `serveJobs`, it takes targets instead of looking for them.
 *
 * @module
 */
import { Job, type JobResult, type Work } from "./job.ts";
import type { Target } from "./targets.ts";

type Reply = { readonly bytesDone: number } | { readonly result: JobResult };

interface WorkerScope {
  onmessage: (event: MessageEvent<Target>) => void;
  postMessage(reply: Reply): void;
}

export const IS_WORKER = "WorkerGlobalScope" in globalThis;

/** Runs until the main thread ends the worker. */
export function serveJobs(work: Work): Promise<never> {
  const scope = globalThis as unknown as WorkerScope;
  scope.onmessage = async ({ data }: MessageEvent<Target>): Promise<void> => {
    const job = new Job(data, (bytesDone) => scope.postMessage({ bytesDone }));
    scope.postMessage({ result: await job.run(work) });
  };
  return new Promise(() => {});
}

function runOn(
  worker: Worker,
  target: Target,
  advance: (bytes: number) => void,
): Promise<JobResult> {
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<Reply>): void =>
      "result" in data ? resolve(data.result) : advance(data.bytesDone);
    worker.onerror = (event: ErrorEvent): void => reject(new Error(event.message));
    worker.postMessage(target);
  });
}

export interface JobListener {
  onStart(target: Target): void;
  advance(bytes: number): void;
  onResult(target: Target, result: JobResult): void;
}

/** The main thread is one of the `threads`. */
export async function runJobs(
  targets: readonly Target[],
  work: Work,
  threads: number,
  { onStart, advance, onResult }: JobListener,
): Promise<void> {
  // The largest go first, so that none is left to run alone at the end.
  const queue = threads > 1 ? targets.toSorted((a, b) => a.size - b.size) : targets.toReversed();
  const takeJobs = async (run: (target: Target) => Promise<JobResult>): Promise<void> => {
    for (let target = queue.pop(); target !== undefined; target = queue.pop()) {
      onStart(target);
      onResult(target, await run(target));
    }
  };
  const workers = Array.from(
    { length: Math.min(threads, targets.length) - 1 },
    () => new Worker(Deno.mainModule, { type: "module" }),
  );
  try {
    await Promise.all([
      takeJobs((target) => new Job(target, advance).run(work)),
      ...workers.map((worker) => takeJobs((target) => runOn(worker, target, advance))),
    ]);
  } finally {
    for (const worker of workers) worker.terminate();
  }
}
