// The original of the picture on show. Browsers show few formats, so our own decoder gives it, as a
// JPEG at the highest quality with all of its colour.
import type { ImageOptions, Pool } from "../../convert/mod.ts";

const FAITHFUL = { quality: 100, subsampling: "444", effort: "fast" } as const;

let latest: { file: File; framing: string; work: AbortController; url?: string } | undefined;

/** Lets go of the original, or stops making it. */
export function dropOriginal(): void {
  latest?.work.abort();
  if (latest?.url) URL.revokeObjectURL(latest.url);
  latest = undefined;
}

/** The URL of a file's original, if it is ready. If not, it is made, and `onReady` is called. */
export function originalOf(
  file: File,
  { page, fill, hdr }: ImageOptions,
  pool: Pool,
  onReady: () => void,
): string | undefined {
  // It must show the same part of the same page as the JPEG does.
  const framing = JSON.stringify([page, fill, hdr]);
  if (latest?.file === file && latest.framing === framing) return latest.url;
  dropOriginal();
  const work = new AbortController();
  const original: typeof latest = { file, framing, work };
  latest = original;
  pool.convert(file, { ...FAITHFUL, page, fill, hdr, signal: work.signal }).then(({ data }) => {
    if (work.signal.aborted) return;
    original.url = URL.createObjectURL(new Blob([data], { type: "image/jpeg" }));
    onReady();
  }, () => {/* The JPEG is then shown alone. */});
  return undefined;
}
