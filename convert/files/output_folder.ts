import { type FileInfo, files, isNotFound } from "../../_host/mod.ts";
import { isTemporary } from "./atomic_write.ts";
import { DownloadIndex, INDEX_NAME } from "./download_index.ts";
import { folded, withoutHash } from "./output_names.ts";
import { attempt, join } from "./paths.ts";

/** An entry of an output folder. */
export interface Existing {
  name: string;
  path: string;
  info: FileInfo;
}

/** An output folder: what was in it when the run came to it, and the names that the run has given out. */
export class OutputFolder {
  /** Empty for the current folder, when it was not spelled out. */
  readonly #path: string;
  /** The folded names of its entries; `undefined` if it cannot be listed. */
  #entries? = new Set<string>();
  readonly #hashed = new Set<string>();
  readonly #taken = new Set<string>();
  #index?: DownloadIndex;

  /** Lists it. With `sweep`, what killed runs left there is removed. */
  constructor(path: string, sweep: boolean) {
    this.#path = path;
    try {
      for (const { name } of files.list(path || ".")) {
        if (sweep && isTemporary(name)) attempt(() => files.remove(this.pathOf(name)));
        this.#entries!.add(folded(name));
        const unhashed = withoutHash(name);
        if (unhashed) this.#hashed.add(unhashed);
      }
    } catch (error) {
      if (!isNotFound(error)) this.#entries = undefined;
    }
  }

  /** Which URLs its JPEGs came from. */
  get index(): DownloadIndex {
    return this.#index ??= new DownloadIndex(this.#path || ".");
  }

  /** The path of an entry. */
  pathOf(name: string): string {
    return this.#path ? join(this.#path, name) : name;
  }

  /** The entry of this name. The file system decides whether letter case counts. */
  find(name: string): Existing | undefined {
    if (this.#entries?.has(folded(name)) === false) return undefined;
    const path = this.pathOf(name);
    const info = attempt(() => files.lstat(path));
    return info && { name, path, info };
  }

  /** Whether it may hold a name that differs from this hashed one only in the hash. */
  hasOtherHash(name: string): boolean {
    return !this.#entries || this.#hashed.has(withoutHash(name)!);
  }

  /** Whether an entry is the JPEG of some URL. */
  isDownload(name: string): boolean {
    return this.#entries?.has(INDEX_NAME) !== false && this.index.owns(name);
  }

  /** Gives a name to a source of this run. */
  take(name: string): void {
    this.#taken.add(folded(name));
  }

  /** Whether a source of this run has the name, in any letter case. */
  isTaken(name: string): boolean {
    return this.#taken.has(folded(name));
  }

  /** Whether neither a file nor a source of this run has the name. */
  isFree(name: string): boolean {
    return !this.isTaken(name) && !this.find(name);
  }
}
