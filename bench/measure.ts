/** How a figure is taken: the two servers in turn, several times, and the median of the ratios. */
import { startMariaDb } from "../tests/support/mariadb.ts";
import { type ServerProcess, spawnServer, temporaryFolder } from "../tests/support/server.ts";

export interface Contender {
  readonly name: "MariaDB" | "Vaquita";
  readonly port: number;
}

/** One line of the report. A ratio above 1 means that Vaquita is faster. */
export interface Figure {
  readonly work: string;
  readonly mariadb: string;
  readonly vaquita: string;
  readonly ratio: number;
  readonly goal: number;
  /** One of many that another figure sums up. */
  readonly isDetail?: boolean;
}

/** Reports a figure of Vaquita alone. */
export type Note = (what: string, measured: string, limit: string) => void;

export interface Arena extends AsyncDisposable {
  readonly contenders: readonly [mariadb: Contender, vaquita: Contender];
  /** For files of the benchmark's own. */
  readonly folder: string;
  readonly vaquitaFolder: string;
  /** Multiplies the size of the data. */
  readonly scale: number;
  /** Only work whose name matches is measured. */
  readonly only: RegExp;
  report(figure: Figure): void;
}

export const PAIRS = 5;

/** Both sync at every commit, and both can hold all the data in memory. */
export async function openArena(
  scale: number,
  only: RegExp,
  report: (figure: Figure) => void,
): Promise<Arena> {
  await using stack = new AsyncDisposableStack();
  const folder = stack.use(temporaryFolder()).path;
  const vaquitaFolder = `${folder}/data`;
  const mariadb = stack.use(
    await startMariaDb([
      "--innodb-buffer-pool-size=4G",
      "--innodb-flush-log-at-trx-commit=1",
      "--max-connections=300",
    ]),
  );
  const vaquita = stack.use(await startVaquita(["--datadir", vaquitaFolder]));
  const resources = stack.move();
  return {
    contenders: [{ name: "MariaDB", port: mariadb.port }, { name: "Vaquita", port: vaquita.port }],
    folder,
    vaquitaFolder,
    scale,
    only,
    report,
    [Symbol.asyncDispose]: () => resources.disposeAsync(),
  };
}

export function median(values: readonly number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

export async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** `measure` gives a duration in milliseconds, or with the unit "/s" a rate. */
export async function compare(
  arena: Arena,
  figure: Pick<Figure, "work" | "goal" | "isDetail">,
  unit: "ms" | "/s",
  measure: (contender: Contender) => Promise<number>,
): Promise<number | undefined> {
  if (!arena.only.test(figure.work)) return undefined;
  const pairs: number[][] = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    pairs.push([await measure(arena.contenders[0]), await measure(arena.contenders[1])]);
  }
  const ratio = median(
    pairs.map(([theirs, ours]) => unit === "ms" ? theirs / ours : ours / theirs),
  );
  const [mariadb, vaquita] = [0, 1].map((side) => {
    const value = median(pairs.map((pair) => pair[side]));
    const digits = value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 });
    return unit === "ms" ? `${digits} ms` : `${digits}/s`;
  });
  arena.report({ ...figure, mariadb, vaquita, ratio });
  return ratio;
}

/** Runs a program to its end and gives what it printed. `input` names a file to read. */
export async function run(
  program: string,
  args: readonly string[],
  input?: string,
): Promise<string> {
  const stdin = input === undefined ? "null" : "piped";
  const child = new Deno.Command(program, {
    args: [...args],
    stdin,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const feeding = input === undefined
    ? undefined
    : (await Deno.open(input)).readable.pipeTo(child.stdin);
  const [{ success, stdout, stderr }] = await Promise.all([
    child.output(),
    feeding?.catch(() => {}),
  ]);
  const decoder = new TextDecoder();
  if (!success) {
    throw new Error(`${program} failed: ${decoder.decode(stderr)}${decoder.decode(stdout)}`);
  }
  return decoder.decode(stdout);
}

let building: Promise<string> | undefined;

/** Builds the executable, once. It is what users run, with its settings for V8. */
export async function executable(): Promise<string> {
  const path = "dist/vaquita";
  await (building ??= run(Deno.execPath(), ["task", "build", "--offline"]).then(() =>
    run(path, ["--version"])
  ));
  return path;
}

export async function startVaquita(flags: readonly string[]): Promise<ServerProcess> {
  return spawnServer(flags, { program: await executable() });
}

/** From Linux's account of the process: `VmHWM` is its peak, `VmRSS` what it has now. */
export function megabytesOf(pid: number, field: "VmHWM" | "VmRSS"): string {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  return `${Math.round(Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]) / 1024)} MB`;
}

export function clientFlags({ port }: Pick<Contender, "port">): string[] {
  // The scratch MariaDB offers no TLS, and the client would take Vaquita's.
  return ["--no-defaults", "--skip-ssl", "-h127.0.0.1", `-P${port}`, "-uroot"];
}

/** Runs SQL through the stock client. */
export function execute(contender: Pick<Contender, "port">, sql: string): Promise<string> {
  return run("mariadb", [...clientFlags(contender), "--local-infile", "-N", "-e", sql]);
}
