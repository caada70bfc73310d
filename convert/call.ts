// What `convert`, `toJpeg` and a pool's `convert` have in common.
import { ConvertError } from "./error.ts";
import { type ImageOptions, misspeltOptions } from "./options.ts";

/** Options for {@linkcode convert}, {@linkcode toJpeg} and a {@linkcode Pool}'s `convert`. */
export interface ConvertOptions extends ImageOptions {
  /** The source's file name. Only TGA, which has no signature, needs it. */
  name?: string;
  /** Stops the conversion, which then fails with the code `"cancelled"`. */
  signal?: AbortSignal;
  /** Hears how much is done, from 0 to 1. The share only grows, and is 1 only on success. */
  onProgress?: (share: number) => void;
}

/** How a caller follows a conversion, and stops it. */
export type Watch = Pick<ConvertOptions, "signal" | "onProgress">;

const LOWEST_QUALITY = "quality 1 is the lowest, not the best: the scale is 1 to 100";

/** Warnings for what a caller is unlikely to mean. */
export function doubtsAbout(options: ConvertOptions): string[] {
  const misspelt = misspeltOptions(options, ["name", "signal", "onProgress"]);
  return options.quality === 1 ? [...misspelt, LOWEST_QUALITY] : misspelt;
}

/** The failure of a conversion that was stopped. */
export function cancelled(signal?: AbortSignal): ConvertError {
  const cause = signal?.aborted ? { cause: signal.reason } : undefined;
  return new ConvertError("cancelled", "The conversion was cancelled", cause);
}

/** Calls `listener` when `signal` aborts, until the result is disposed of. Throws if it has already. */
export function whenAborted(signal: AbortSignal | undefined, listener: () => void): Disposable {
  if (signal?.aborted) throw cancelled(signal);
  signal?.addEventListener("abort", listener);
  return { [Symbol.dispose]: () => signal?.removeEventListener("abort", listener) };
}

/** What `work` gives, unless `signal` aborts first. */
export async function unlessAborted<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  let stop = (_: Error): void => {};
  const stopped = new Promise<never>((_, reject) => stop = reject);
  using _listening = whenAborted(signal, () => stop(cancelled(signal)));
  return await Promise.race([work(), stopped]);
}
