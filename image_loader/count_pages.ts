// Counts a file's pictures from its structure, so that their names can be planned before any is decoded.
import { type ImageFormat, sniffFormat } from "./sniff.ts";

const COUNTERS: Partial<Record<ImageFormat, (bytes: Uint8Array) => Promise<number>>> = {
  avif: async (bytes) => (await import("./_formats/heif/heif.ts")).countHeifPages(bytes),
  gif: async (bytes) => (await import("./_formats/gif.ts")).countGifFrames(bytes),
  heif: async (bytes) => (await import("./_formats/heif/heif.ts")).countHeifPages(bytes),
  jpeg: async (bytes) => (await (await import("./_formats/jpeg.ts")).openJpeg(bytes)).pages!.count,
  jxl: async (bytes) => (await import("./_formats/jxl/jxl.ts")).countJxlFrames(bytes),
  png: async (bytes) => (await (await import("./_formats/png/png.ts")).openPng(bytes)).pages!.count,
  tiff: async (bytes) => (await import("./_formats/tiff/tiff.ts")).countTiffPages(bytes),
  webp: async (bytes) => (await import("./_formats/webp/webp.ts")).openWebp(bytes).pages!.count,
};

/** How many pages, frames or images a file has. One that is damaged has 1, which fails in its turn. */
export async function countPages(bytes: Uint8Array): Promise<number> {
  const format = sniffFormat(bytes);
  return await (format && COUNTERS[format]?.(bytes).catch(() => 1)) || 1;
}
