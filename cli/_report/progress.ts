import { program } from "../../_host/program.ts";
import { formatSeconds, write } from "./terminal.ts";

const BAR_WIDTH = 20;
const REDRAW_MILLISECONDS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** The progress line. Skipped files take no time, so only `worked` ones count toward the rate. */
export function progressLine(
  done: number,
  worked: number,
  total: number | undefined,
  seconds: number,
): string {
  const rate = worked / seconds;
  const speed = `${rate.toFixed(1)} images/s`;
  if (!total) return `${done} done, ${speed}`;
  const bar = "#".repeat(Math.floor(BAR_WIDTH * Math.min(1, done / total))).padEnd(BAR_WIDTH, "-");
  const left = rate > 0 ? `, ${formatSeconds(Math.max(0, total - done) / rate)} left` : "";
  return `[${bar}] ${done}/${total}, ${speed}${left}`;
}

/** A line at the bottom of the terminal that is redrawn as work goes on. */
export class ProgressBar implements Disposable {
  /** How many results there will be, once that is known. */
  total?: number;
  #done = 0;
  #worked = 0;
  readonly #start = performance.now();
  #tick = this.#nextTick();

  /** Counts a result. */
  advance(tookWork: boolean): void {
    this.#done++;
    if (tookWork) this.#worked++;
  }

  /** Makes room for other output. The bar comes back by itself. */
  clear(): void {
    write(program.stderr, CLEAR_LINE);
  }

  /** Deno takes 8 ms to load `setInterval`, which is much of a short job. */
  #nextTick(): AbortSignal {
    const tick = AbortSignal.timeout(REDRAW_MILLISECONDS);
    tick.onabort = () => this.#draw();
    return tick;
  }

  #draw(): void {
    this.#tick = this.#nextTick();
    const line = progressLine(
      this.#done,
      this.#worked,
      this.total,
      (performance.now() - this.#start) / 1000,
    );
    // With wrapping off, a narrow terminal cuts the line instead of scrolling.
    write(program.stderr, `${CLEAR_LINE}\x1b[?7l${line}\x1b[?7h`);
  }

  [Symbol.dispose](): void {
    this.#tick.onabort = null;
    this.clear();
  }
}
