// Scores JPEGs with butteraugli and SSIMULACRA, and compares sizes at equal score.
import assert from "node:assert/strict";
import { toPnm } from "../tests/harness/images.ts";
import { run } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharpOf } from "../tests/harness/viewer.ts";
import { pixelsOf } from "./_measure.ts";

export const METRICS = ["butteraugli", "ssimulacra"];

/** libjpeg-turbo's tables with optimised Huffman codes, or mozjpeg's own, through sharp. */
export function peerEncode(image, quality: number, subsampling: string, mozjpeg = false) {
  return sharpOf(image).jpeg({ quality, mozjpeg, chromaSubsampling: [...subsampling].join(":") })
    .toBuffer();
}

/** A file's size, and its two scores, in which lower is better. */
export async function score(image, jpeg: Uint8Array) {
  using tree = tempTree({ "a.ppm": toPnm(image), "b.ppm": toPnm(await pixelsOf(jpeg)) });
  const [first, second] = await Promise.all(
    METRICS.map((metric) => run(`${metric}_main`, ["a.ppm", "b.ppm"], { cwd: tree.root })),
  );
  const point = {
    bytes: jpeg.length,
    butteraugli: Number(/3-norm: ([\d.]+)/.exec(first.stdout)?.[1]),
    ssimulacra: parseFloat(second.stdout),
  };
  assert.ok(point.butteraugli > 0 && point.ssimulacra > 0, first.stderr + second.stderr);
  return point;
}

/** The logarithm of a point's bytes over those that `curve`, in order of quality, needs for its score. */
export function logShare(point, curve, metric: string) {
  const found = curve.findIndex((known) => known[metric] <= point[metric]);
  const next = found < 0 ? curve.length - 1 : Math.max(found, 1);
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
