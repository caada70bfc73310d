// How time and memory grow with files, pixels and threads.
import { pipe } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharp } from "../tests/harness/viewer.ts";
import { photos, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

const pngs = photos();
using tree = tempTree();
const ours = (...args: unknown[]) => measureProcess([...OURS, ...args], tree.root);

/** A folder of `count` links to `files`. */
function fill(folder: string, count: number, files: Uint8Array[]) {
  files.forEach((file, i) => tree.write(`${folder}/${i}`, file));
  for (let i = files.length; i < count; i++) {
    Deno.linkSync(tree.path(`${folder}/${i % files.length}`), tree.path(`${folder}/${i}`));
  }
}

/** The first photo repeated to a size. */
async function tiled(width: number, height: number) {
  const create = { width, height, channels: 3, background: "black" };
  return sharp({ create, limitInputPixels: false }).composite([{
    input: await sharp(pngs[0]).resize(1024, 1024).toBuffer(),
    tile: true,
  }]).removeAlpha();
}

fill("20", 20, pngs);
fill("200", 200, pngs);
fill("small", 10, [await (await tiled(2048, 1024)).png().toBuffer()]);
fill("large", 10, [await (await tiled(5120, 4096)).png().toBuffer()]);
const timer = (...args: unknown[]) => async () => (await ours(...args)).ms;
const times = await takeTurns({
  few: timer("20", "out"),
  many: timer("200", "out"),
  alone: timer("200", "out", "--jobs", 1),
  two: timer("200", "out", "--jobs", 2),
  small: timer("small", "out"),
  large: timer("large", "out"),
}, 3);
printTable(["Change", "Effect"], [
  ["ten times the files", `${ratio(times.many, times.few)} the time`],
  ["ten times the pixels", `${ratio(times.large, times.small)} the time`],
  ["two workers instead of one", `${ratio(times.alone, times.two)} the speed`],
]);

const thumbnail = sharp(pngs[0]).resize(320, 240);
const mixed = await Promise.all(
  ["png", "jpeg", "webp", "gif", "tiff", "avif"].map((format) =>
    thumbnail.clone().toFormat(format).toBuffer()
  ),
);
tree.write("a.png", mixed[0]);
await pipe("heif-enc", "a.png -o a.heic", undefined, tree.root);
mixed.push(tree.read("a.heic"));
fill("500", 500, mixed);
fill("5000", 5000, mixed);
const huge = await (await tiled(16320, 12240)).jpeg({ quality: 92, optimiseCoding: false })
  .toBuffer();
fill("huge", 1, [huge]);
fill("turned", 6, [
  await sharp(huge).withMetadata({ orientation: 6 }).jpeg({ quality: 92, optimiseCoding: false })
    .toBuffer(),
]);
const rows = [];
for (
  const [title, folder] of [
    ["500 mixed files, HEIC among them", "500"],
    ["5,000 such files", "5000"],
    ["one 200-megapixel JPEG", "huge"],
    ["six of them, each needing a quarter turn", "turned"],
  ]
) {
  const { ms, megabytes } = await ours(folder, "out");
  rows.push([title, megabytes.toFixed(0), (ms / 1000).toFixed(1)]);
}
printTable(["Job", "peak MB", "seconds"], rows);
