// Tells which files have arrived in some folders, once they have stopped growing. It remembers only
// those that are still on their way.
import { pause } from "../../../_core/timers.ts";
import { type FileInfo, files } from "../../../_host/mod.ts";
import { program } from "../../../_host/program.ts";
import { join } from "../../../convert/extra_internal.ts";
import { attempt } from "../../../convert/internal.ts";
import { UsageError } from "../../_flags/flags.ts";

/** How long a file must be left alone: any file, and one that seemed to be cut short. */
const QUIET_MILLISECONDS = { usual: 700, doubted: 5000 };
const SECOND = 1000;
const LOOK_SECONDS = 0.15;
/** Systems drop events that come in a flood. From so many between two looks, folders are listed. */
const FLOOD = 16;
/** A file's times come from a coarser clock. */
const CLOCK_SLACK = 50;
/** The files of browsers and of programs that copy, before they get their names. */
const UNFINISHED = /\.(part|partial|crdownload|download|opdownload|tmp)$|[/\\]\.[^/\\]*$/i;

/** Which files and folders count. */
export interface Scope {
  recursive?: boolean;
  isWanted(path: string): boolean;
  onNotice(message: string): void;
}

/** A file that may still be growing. */
interface Pending {
  stamp?: string;
  since: number;
  isDoubted?: boolean;
}

/** The latest that a file can have changed. Its time may have been cut to a whole second. */
function changedAt({ ctime, mtime }: FileInfo): number {
  const time = (ctime ?? mtime)?.getTime() ?? 0;
  return time % SECOND === 0 ? time + SECOND : time;
}

/** Watches folders, until it is disposed of. */
export class Arrivals implements Disposable {
  readonly #roots: string[];
  readonly #scope: Scope;
  readonly #watched = new Map<string, { real: string; ino: number | null; watch: Disposable }>();
  /** Their real paths, so that a link leads to none of them again. */
  readonly #reals = new Set<string>();
  readonly #pending = new Map<string, Pending>();
  #events = 0;
  #lookedAt = Date.now();
  #wake = (): void => {};

  constructor(roots: string[], scope: Scope) {
    this.#roots = roots;
    this.#scope = scope;
    for (const root of roots) this.#watch(root, Infinity);
  }

  /** Whether something that was there at the start can be taken now. If not, it arrives later. */
  isSettled(path: string): boolean {
    if (this.#pending.has(path)) return false;
    const info = attempt(() => files.stat(path));
    if (!info?.isFile) return true;
    if (UNFINISHED.test(path)) return false;
    const isSettled = Date.now() - changedAt(info) >= QUIET_MILLISECONDS.usual;
    if (!isSettled) this.#notice(path);
    return isSettled;
  }

  /** Whether a file may still be growing. */
  isOnItsWay(path: string): boolean {
    return this.#pending.has(path) || UNFINISHED.test(path);
  }

  /** Gives a file that has just arrived more time. It arrives again, as doubted unless it has changed. */
  doubt(path: string): void {
    if (!this.#pending.has(path)) this.#pending.set(path, { since: Date.now(), isDoubted: true });
  }

  /** The next files, each with whether it was doubted. There are none once `signal` has aborted. */
  async next(signal: AbortSignal): Promise<Map<string, boolean>> {
    const wake = (): void => this.#wake();
    signal.addEventListener("abort", wake);
    let arrived = new Map<string, boolean>();
    while (arrived.size === 0 && !signal.aborted) {
      const isIdle = this.#pending.size === 0 && this.#events === 0;
      if (isIdle) await new Promise<void>((resolve) => this.#wake = resolve);
      await pause(LOOK_SECONDS);
      if (!signal.aborted) arrived = this.#look();
    }
    signal.removeEventListener("abort", wake);
    return arrived;
  }

  #notice(path: string): void {
    if (this.#scope.isWanted(path)) this.#pending.set(path, { since: Date.now() });
  }

  /** Watches a folder and those below it, and notices the files that have changed since a time. */
  #watch(folder: string, since: number): void {
    const real = attempt(() => files.realPath(folder));
    if (real === undefined || this.#reals.has(real)) return;
    try {
      const watch = program.watch(folder, (name) => {
        this.#events += name === undefined ? FLOOD : 1;
        if (name) this.#notice(join(folder, name));
        this.#wake();
      });
      this.#watched.set(folder, { real, ino: files.stat(folder).ino, watch });
      this.#reals.add(real);
    } catch (error) {
      const message = `Cannot watch "${folder}": ${files.reasonOf(error)}`;
      if (this.#roots.includes(folder)) throw new UsageError(message);
      return this.#scope.onNotice(message);
    }
    this.#list(folder, since);
  }

  #list(folder: string, since: number): void {
    for (const { name, isFile } of attempt(() => [...files.list(folder)]) ?? []) {
      if (isFile && since === Infinity) continue;
      const path = join(folder, name);
      const info = attempt(() => files.stat(path));
      if (info?.isDirectory) this.#enter(path, info, since === Infinity ? since : 0);
      else if (info && changedAt(info) >= since && !this.#pending.has(path)) this.#notice(path);
    }
  }

  #enter(folder: string, { ino }: FileInfo, since: number): void {
    if (!this.#scope.recursive || !this.#scope.isWanted(folder)) return;
    if (this.#watched.get(folder)?.ino === ino) return;
    this.#leave(folder);
    this.#watch(folder, since);
  }

  #leave(folder: string): void {
    if (!this.#watched.has(folder)) return;
    for (const [path, { real, watch }] of this.#watched) {
      if (path !== folder && !path.startsWith(join(folder, ""))) continue;
      watch[Symbol.dispose]();
      this.#watched.delete(path);
      this.#reals.delete(real);
    }
  }

  #makeUpForLostEvents(since: number): void {
    for (const folder of [...this.#watched.keys()]) {
      const info = attempt(() => files.stat(folder));
      if (!info) this.#leave(folder);
      else if (changedAt(info) >= since) this.#list(folder, since);
    }
  }

  #look(): Map<string, boolean> {
    const now = Date.now();
    const gone = this.#roots.find((root) => !attempt(() => files.stat(root)));
    if (gone) throw new UsageError(`Cannot watch "${gone}": it is gone`);
    if (this.#events >= FLOOD) this.#makeUpForLostEvents(this.#lookedAt - CLOCK_SLACK);
    this.#events = 0;
    this.#lookedAt = now;
    const arrived = new Map<string, boolean>();
    for (const [path, pending] of this.#pending) {
      const info = attempt(() => files.stat(path));
      if (info?.isDirectory) this.#enter(path, info, 0);
      else this.#leave(path);
      // A browser holds a download's name with an empty file.
      const mayCome = info?.isFile && info.size > 0 && !UNFINISHED.test(path);
      if (mayCome && !hasSettled(pending, info, now)) continue;
      this.#pending.delete(path);
      if (mayCome) arrived.set(path, Boolean(pending.isDoubted));
    }
    return arrived;
  }

  [Symbol.dispose](): void {
    for (const { watch } of this.#watched.values()) watch[Symbol.dispose]();
  }
}

/** Whether a file has been left alone for long enough. Notes how it is now. */
function hasSettled(pending: Pending, info: FileInfo, now: number): boolean {
  const stamp = `${info.size} ${info.mtime?.getTime()} ${changedAt(info)}`;
  const isFirstLook = pending.stamp === undefined;
  if (!isFirstLook && stamp !== pending.stamp) {
    Object.assign(pending, { since: now, isDoubted: false });
  }
  pending.stamp = stamp;
  const quiet = QUIET_MILLISECONDS[pending.isDoubted ? "doubted" : "usual"];
  return !isFirstLook && now - pending.since >= quiet;
}
