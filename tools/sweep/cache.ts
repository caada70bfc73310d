// Other decoders and a release give the same picture each time, so a second sweep asks only ours.
import { createHash } from "node:crypto";
import { join } from "node:path";
import type { Appearance } from "./appearance.ts";

/** Keeps what a decoder made of a file's content. */
export class Cache {
  readonly #folder: string;
  readonly #digests = new Map<string, string>();

  constructor(folder: string) {
    Deno.mkdirSync(folder, { recursive: true });
    this.#folder = folder;
  }

  /** Null if the decoder refused the file, and `undefined` if it has not been asked. */
  get(decoder: string, file: string): Appearance | null | undefined {
    try {
      const kept = JSON.parse(Deno.readTextFileSync(this.#pathOf(decoder, file)));
      return kept && { ...kept, levels: Uint8Array.fromBase64(kept.levels) };
    } catch {
      return undefined;
    }
  }

  set(decoder: string, file: string, appearance: Appearance | null): void {
    const kept = appearance && { ...appearance, levels: appearance.levels.toBase64() };
    Deno.writeTextFileSync(this.#pathOf(decoder, file), JSON.stringify(kept));
  }

  #pathOf(decoder: string, file: string): string {
    if (!this.#digests.has(file)) {
      this.#digests.set(file, createHash("sha256").update(Deno.readFileSync(file)).digest("hex"));
    }
    return join(this.#folder, `${this.#digests.get(file)}-${decoder}.json`);
  }
}
