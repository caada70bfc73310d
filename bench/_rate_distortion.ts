// Scores JPEGs with butteraugli and SSIMULACRA2, and compares sizes at equal score.
import { toPnm } from "../tests/harness/images.ts";
import { pipe, which } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharpOf } from "../tests/harness/viewer.ts";
import { pixelsOf } from "./_measure.ts";
import { measure } from "./_scores.ts";

export const METRICS = ["butteraugli", ...which("ssimulacra2") ? ["ssimulacra2"] : []];
export const HAS_JPEGLI = Boolean(which("cjpegli"));

/** jpegli with its defaults: progressive, with adaptive quantisation. */
export async function jpegliEncode(image, quality: number, subsampling: string) {
  using tree = tempTree({ "a.ppm": toPnm(image) });
  const flags = `a.ppm a.jpg -q ${quality} --chroma_subsampling=${subsampling}`;
  await pipe("cjpegli", flags, undefined, tree.root);
  return tree.read("a.jpg");
}

/** libjpeg-turbo's tables with optimised Huffman codes, or mozjpeg's own, through sharp. */
export function peerEncode(image, quality: number, subsampling: string, mozjpeg = false) {
  return sharpOf(image).jpeg({ quality, mozjpeg, chromaSubsampling: [...subsampling].join(":") })
    .toBuffer();
}

/** A file's size, and its scores. Lower is better in both: SSIMULACRA2's is its distance from 100. */
export async function score(image, jpeg: Uint8Array) {
  const [butteraugli, similarity] = await measure(image, await pixelsOf(jpeg), METRICS);
  return { bytes: jpeg.length, butteraugli, ssimulacra2: 100 - similarity };
}

/**
 * The logarithm of a point's bytes over those that `curve`, in order of quality, needs for its score.
 * A score that the curve never reaches is compared with its largest file.
 */
export function logShare(point, curve, metric: string) {
  const found = curve.findIndex((known) => known[metric] <= point[metric]);
  // At 4:2:0 a curve may level off, and to follow it on would give any share at all.
  if (found < 0) return Math.log(point.bytes / curve.at(-1).bytes);
  const next = Math.max(found, 1);
  const [a, b] = [curve[next - 1], curve[next]];
  const along = Math.log(point[metric] / a[metric]) / Math.log(b[metric] / a[metric]);
  return Math.log(point.bytes / a.bytes) - along * Math.log(b.bytes / a.bytes);
}

/** Maps with one task under way for each core. */
export async function mapOnCores<T>(items: T[], work: (item: T) => unknown) {
  const results = [];
  const pending = items.entries();
  await Promise.all(Array.from({ length: navigator.hardwareConcurrency }, async () => {
    for (const [index, item] of pending) results[index] = await work(item);
  }));
  return results;
}
