/** A progress bar on standard error. It shows only on a terminal, and only once work takes long. */

const QUIET_MILLISECONDS = 300;
const REDRAW_MILLISECONDS = 100;
const BAR_WIDTH = 24;
const DEFAULT_COLUMNS = 80;
const ERASE_LINE = "\r\x1b[K";

export interface ProgressOptions {
  /** Without a total there is no bar, only the amount done. */
  readonly total?: number;
  /** "bytes" are shown as KB, MB and GB. Any other word follows the number. */
  readonly unit?: string;
  readonly isSilent?: boolean;
}

export function formatBytes(bytes: number): string {
  const units = ["B", "KB", "MB", "GB", "TB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

function formatDuration(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

function terminalColumns(): number {
  try {
    return Deno.consoleSize().columns || DEFAULT_COLUMNS;
  } catch {
    return DEFAULT_COLUMNS;
  }
}

function write(text: string): void {
  Deno.stderr.writeSync(new TextEncoder().encode(text));
}

/** It draws from `advance`, not from a timer, so it also moves during synchronous work. */
export class Progress implements Disposable {
  private done = 0;
  private isOnScreen = false;
  private readonly isShown: boolean;
  private readonly startedAt = performance.now();
  private nextDrawAt = this.startedAt + QUIET_MILLISECONDS;

  /** The label may be changed as the work goes on. */
  constructor(public label: string, private readonly options: ProgressOptions = {}) {
    this.isShown = !options.isSilent && Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb";
  }

  advance(amount: number): void {
    this.done += amount;
    if (!this.isShown || performance.now() < this.nextDrawAt) return;
    this.nextDrawAt = performance.now() + REDRAW_MILLISECONDS;
    // A name in the label must not move the cursor.
    const line = `${this.describe()}  ${this.label.replace(/\p{Cc}/gu, "?")}`;
    write(ERASE_LINE + line.slice(0, terminalColumns() - 1));
    this.isOnScreen = true;
  }

  private describe(): string {
    const { total, unit = "bytes" } = this.options;
    const amount = (count: number): string =>
      unit === "bytes" ? formatBytes(count) : `${Math.round(count)} ${unit}`;
    const seconds = (performance.now() - this.startedAt) / 1000;
    if (!total) return `${amount(this.done)}  ${formatDuration(seconds)}`;
    const share = Math.min(1, this.done / total);
    const bar = "#".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
    const percent = String(Math.floor(100 * share)).padStart(3);
    const left = share > 0 ? `  ${formatDuration(seconds / share - seconds)} left` : "";
    return `[${bar}] ${percent}% of ${amount(total)}${left}`;
  }

  /** Call before printing anything. The next `advance` brings the bar back. */
  clear(): void {
    if (this.isOnScreen) write(ERASE_LINE);
    this.isOnScreen = false;
  }

  [Symbol.dispose](): void {
    this.clear();
  }
}
