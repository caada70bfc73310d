// The encoder against libjpeg-turbo, sharp and jpeg-js: quality 90, one thread.
import jpegJs from "npm:jpeg-js@0.4.4";
import { encodeJpeg } from "../jpeg/mod.ts";
import { psnr, toPnm } from "../tests/harness/images.ts";
import { run, which } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharp, sharpOf } from "../tests/harness/viewer.ts";
import {
  mean,
  median,
  milliseconds,
  photos,
  pixelsOf,
  printTable,
  ratio,
  takeTurns,
} from "./_measure.ts";

sharp.concurrency(1);
sharp.cache(false);
const images = await Promise.all(photos().map(pixelsOf));
const megapixels = (image) => image.width * image.height / 1e6;
const total = images.length * mean(images.map(megapixels));

function encoders(subsampling: string) {
  const theirs = { quality: 90, chromaSubsampling: [...subsampling].join(":") };
  return {
    fast: (image) => encodeJpeg(image, { subsampling, effort: "fast" }),
    balanced: (image) => encodeJpeg(image, { subsampling, effort: "balanced" }),
    best: (image) => encodeJpeg(image, { subsampling, effort: "best" }),
    "sharp, mozjpeg": (image) => sharpOf(image).jpeg({ ...theirs, mozjpeg: true }).toBuffer(),
    "sharp, standard tables": (image) =>
      sharpOf(image).jpeg({ ...theirs, optimiseCoding: false }).toBuffer(),
    "sharp, default": (image) => sharpOf(image).jpeg(theirs).toBuffer(),
  };
}

async function tjbench(subsampling: string) {
  let seconds = 0;
  for (const image of images) {
    using tree = tempTree({ "a.ppm": toPnm(image) });
    const flags = `90 -rgb -subsamp ${subsampling} -benchtime 0.05 -warmup 0.02 -componly -nowrite`;
    const { stdout } = await run("tjbench", [tree.path("a.ppm"), ...flags.split(" ")]);
    seconds += megapixels(image) / Number(/Throughput:\s+([\d.]+)/.exec(stdout)[1]);
  }
  return total / seconds;
}

for (const subsampling of ["420", "444"]) {
  const all = Object.entries(encoders(subsampling));
  const speeds = await takeTurns({
    ...Object.fromEntries(
      all.map(([name, encode]) => [name, async () =>
        1000 * total / await milliseconds(async () => {
          for (const image of images) await encode(image);
        })]
      ),
    ),
    ...which("tjbench") && { tjbench: () => tjbench(subsampling) },
  }, 5);
  const rows = [];
  for (const [name, encode] of all) {
    const files = await Promise.all(images.map(encode));
    const decoded = await Promise.all(files.map(pixelsOf));
    const decibels = mean(decoded.map(({ data }, i) => psnr(data, images[i].data)));
    rows.push([
      name,
      median(speeds[name]).toFixed(0),
      Math.round(mean(files.map(({ length }) => length))),
      decibels.toFixed(3),
    ]);
  }
  if (speeds.tjbench) rows.push(["tjbench", median(speeds.tjbench).toFixed(0), "", ""]);
  printTable([subsampling, "megapixels/s", "mean bytes", "mean PSNR"], rows);
  for (
    const [ours, peer] of [["fast", "sharp, standard tables"], ["fast", "tjbench"], [
      "balanced",
      "sharp, default",
    ], ["best", "sharp, mozjpeg"]]
  ) {
    if (speeds[peer]) console.log(`${ours} against ${peer}: ${ratio(speeds[ours], speeds[peer])}`);
  }
}

const [first] = images;
const group = `one photo of ${megapixels(first).toFixed(1)} megapixels, 4:4:4`;
const rgba = await sharpOf(first).ensureAlpha().raw().toBuffer();
for (const [name, encode] of Object.entries(encoders("444"))) {
  Deno.bench(name, { group, baseline: name === "fast" }, async () => void await encode(first));
}
Deno.bench(
  "jpeg-js",
  { group, n: 3, warmup: 1 },
  () => void jpegJs.encode({ ...first, data: rgba }, 90),
);
