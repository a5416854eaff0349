/** A progress bar on standard error. It shows only on a terminal, and only once work takes long. */
import { ProgressBar, type ProgressBarFormatter } from "@std/cli/unstable-progress-bar";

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

export class Progress implements Disposable {
  private readonly bar: ProgressBar | undefined;
  /** It is shown only once the work has advanced, so that a printed line is not cut into. */
  private isDue = false;
  private isOnScreen = false;
  private readonly quietUntil = performance.now() + QUIET_MILLISECONDS;

  /** The label may be changed as the work goes on. */
  constructor(public label: string, private readonly options: ProgressOptions = {}) {
    if (options.isSilent || !Deno.stderr.isTerminal() || Deno.env.get("TERM") === "dumb") return;
    this.bar = new ProgressBar({
      writable: new WritableStream({ write: (line) => this.draw(line) }),
      max: options.total || Infinity,
      barLength: BAR_WIDTH,
      refreshMilliseconds: REDRAW_MILLISECONDS,
      // A name in the label must not move the cursor.
      formatter: (state) =>
        `${this.describe(state)}  ${this.label.replace(/\p{Cc}/gu, "?")}`.slice(
          0,
          terminalColumns() - 1,
        ),
      clear: true,
    });
  }

  advance(amount: number): void {
    if (this.bar === undefined) return;
    this.bar.value += amount;
    this.isDue = performance.now() >= this.quietUntil;
  }

  private draw(line: Uint8Array): void {
    if (this.isDue) this.isOnScreen = Deno.stderr.writeSync(line) > 0;
  }

  private describe({ progressBar, time, value }: ProgressBarFormatter): string {
    const { total, unit = "bytes" } = this.options;
    const amount = (count: number): string =>
      unit === "bytes" ? formatBytes(count) : `${Math.round(count)} ${unit}`;
    const seconds = time / 1000;
    if (!total) return `${amount(value)}  ${formatDuration(seconds)}`;
    const share = Math.min(1, value / total);
    const percent = String(Math.floor(100 * share)).padStart(3);
    const left = share > 0 ? `  ${formatDuration(seconds / share - seconds)} left` : "";
    return `[${progressBar}] ${percent}% of ${amount(total)}${left}`;
  }

  /** Call before printing anything. The next `advance` brings the bar back. */
  clear(): void {
    if (this.isOnScreen) Deno.stderr.writeSync(new TextEncoder().encode(ERASE_LINE));
    this.isOnScreen = this.isDue = false;
  }

  [Symbol.dispose](): void {
    this.clear();
    this.bar?.stop();
  }
}
