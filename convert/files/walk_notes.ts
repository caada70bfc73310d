import type { Visit } from "./walk.ts";

/** A NAS keeps a cache in every folder, so only the first few are named. */
const MOST_NAMED = 5;

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** What a user should know of a walk: subfolders that were left, and caches that were not. */
export class WalkNotes {
  #subfoldersLeft = 0;
  readonly #caches = new Set<string>();
  #cachedImages = 0;

  /** Takes note of one output folder's sources. */
  add({ subfoldersLeft, listings }: Visit): void {
    this.#subfoldersLeft += subfoldersLeft;
    for (const [{ cache }, { images }] of listings) {
      if (cache === undefined || images.length === 0) continue;
      this.#caches.add(cache);
      this.#cachedImages += images.length;
    }
  }

  /** The notes, a line each. */
  *messages(): Generator<string> {
    if (this.#subfoldersLeft > 0) {
      yield `Left out ${
        counted(this.#subfoldersLeft, "subfolder")
      }; --recursive converts subfolders too`;
    }
    if (this.#caches.size === 0) return;
    const named = [...this.#caches].slice(0, MOST_NAMED).join(", ");
    const others = this.#caches.size - MOST_NAMED;
    yield `Took ${counted(this.#cachedImages, "image")} from ` +
      `${
        this.#caches.size === 1
          ? "1 thumbnail cache or trash folder"
          : `${this.#caches.size} thumbnail caches or trash folders`
      } ` +
      `(${named}${
        others > 0 ? ` and ${others} more` : ""
      }); --exclude NAME leaves such folders out`;
  }
}
