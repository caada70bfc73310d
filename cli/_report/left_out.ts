// Sums up what a batch's JPEGs lack. Nearly every photo of a phone has something, and a line for each
// would bury the failures.
import { kindLeftOut } from "../../convert/internal.ts";

/** Counts the warnings about what came with pictures. */
export class LeftOutTally {
  readonly #counts = new Map<string, number>();
  #sources = 0;
  #latest = "";

  /** Takes a source's warnings, and returns those that are about something else. */
  add(source: string, warnings: string[]): string[] {
    const counted = warnings.filter(kindLeftOut);
    for (const kind of counted.map((warning) => kindLeftOut(warning)!)) {
      this.#counts.set(kind, (this.#counts.get(kind) ?? 0) + 1);
    }
    if (counted.length > 0) {
      this.#sources++;
      this.#latest = `${source}: ${counted.join("; ")}`;
    }
    return warnings.filter((warning) => !counted.includes(warning));
  }

  /** One line for all of it, with the flags that would help. */
  line({ hdr }: { hdr?: boolean }): string | undefined {
    if (this.#sources === 0) return undefined;
    const kinds = [...this.#counts.keys()].sort();
    const counts = kinds.map((kind) => `${kind} (${this.#counts.get(kind)})`).join(", ");
    const hints = [
      ...!hdr && kinds.includes("gain map") ? ["--hdr keeps a gain map"] : [],
      ...kinds.some((kind) => kind.startsWith("further")) ? ["--all-pages converts each"] : [],
    ];
    const facts = this.#sources === 1
      ? this.#latest
      : `left out of ${this.#sources} files: ${counts}`;
    return hints.length > 0 ? `${facts} (${hints.join("; ")})` : facts;
  }
}
