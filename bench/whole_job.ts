// Whole processes, start-up included, against a sharp script on Node and against mogrify.
import { openImage } from "../image_loader/open_image.ts";
import { convert, encodeJpeg } from "../mod.ts";
import { pipe } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharp } from "../tests/harness/viewer.ts";
import {
  median,
  milliseconds,
  photos,
  pixelsOf,
  printTable,
  ratio,
  takeTurns,
} from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

const pngs = photos();
const jpegs = await Promise.all(pngs.map((png) => sharp(png).jpeg({ quality: 95 }).toBuffer()));
using tree = tempTree({
  "one/0.png": pngs[1 % pngs.length],
  "package.json": "{}",
  "script.cjs": Deno.readFileSync(new URL("sharp_script.cjs", import.meta.url)),
});
for (let i = 0; i < 50; i++) {
  tree.write(`png/${i}.png`, pngs[i % pngs.length]);
  tree.write(`jpeg/${i}.jpg`, jpegs[i % jpegs.length]);
}
const BORROWED = { webp: { effort: 0 }, tiff: { compression: "lzw" }, avif: { effort: 0 } };
for (const [format, options] of Object.entries(BORROWED)) {
  for (const [i, png] of pngs.entries()) {
    tree.write(`${format}/${i}.${format}`, await sharp(png).toFormat(format, options).toBuffer());
  }
}
await pipe("npm", "install sharp@0.35.6", undefined, tree.root);

const rows = [];
for (
  const [title, folder, quality, width] of [
    ["PNG to JPEG, defaults", "png", 90],
    ["quality-95 JPEG to quality 80", "jpeg", 80],
    ["the same with `--max-width 400`", "jpeg", 80, 400],
    ["one PNG photo", "one", 90],
    ...Object.keys(BORROWED).map((format) => [`each photo once, from ${format}`, format, 90]),
  ]
) {
  const commands = {
    ours: [
      ...OURS,
      folder === "one" ? "one/0.png" : folder,
      "out",
      "-q",
      quality,
      ...width ? ["--max-width", width] : [],
    ],
    sharp: ["node", "script.cjs", folder, "out", quality, ...width ? [width] : []],
    mogrify: [
      "mogrify",
      "-path",
      "out",
      "-format",
      "jpg",
      "-auto-orient",
      ...width ? ["-resize", `${width}>`] : [],
      "-quality",
      quality,
      ...tree.list(folder).map((name) => `${folder}/${name}`),
    ],
  };
  commands.tuned = ["env", "STANDARD_TABLES=1", ...commands.sharp];
  const peaks = {};
  const sizes = {};
  const timer = (name: string) => async () => {
    const { ms, megabytes } = await measureProcess(commands[name], tree.root);
    peaks[name] = Math.max(peaks[name] ?? 0, megabytes);
    sizes[name] = tree.list("out").reduce((sum, file) => sum + tree.read(`out/${file}`).length, 0);
    return ms;
  };
  const { ours, theirs, tuned } = await takeTurns(
    { ours: timer("ours"), theirs: timer("sharp"), tuned: timer("tuned") },
    { one: 21, png: 7, jpeg: 7 }[folder] ?? 3,
  );
  const mogrify = await timer("mogrify")();
  const against = (times, name) =>
    `${ratio(times, ours)}; ${(sizes.ours / sizes[name]).toFixed(2)}`;
  rows.push([
    title,
    median(ours).toFixed(0),
    against(theirs, "sharp"),
    against(tuned, "tuned"),
    against(ours.map(() => mogrify), "mogrify"),
    ["ours", "tuned", "mogrify"].map((name) => Math.round(peaks[name])).join(" / "),
  ]);
}
printTable([
  "Job",
  "Ours, ms",
  "sharp's default: speed; size",
  "sharp, standard tables",
  "mogrify",
  "Peak MB: ours / sharp / mogrify",
], rows);

const timeInputs = (inputs: string[]) => async () =>
  (await measureProcess([...OURS, ...inputs, "-o", "out"], tree.root)).ms;
const { named, folder } = await takeTurns({
  named: timeInputs(tree.list("png").map((name) => `png/${name}`)),
  folder: timeInputs(["png"]),
}, 11);
console.log(`\n50 PNGs named one by one take ${ratio(named, folder)} the time of their folder.`);

const pixels = await Promise.all(pngs.map(pixelsOf));
const decode = async (file: Uint8Array, hints = {}) => {
  for (const _ of (await (await openImage(file)).decode(hints)).strips);
};
const each = (inputs, work) => async () =>
  await milliseconds(async () => {
    for (const input of inputs) await work(input);
  }) / inputs.length;
const stages = await takeTurns({
  "decode PNG": each(pngs, decode),
  "decode JPEG": each(jpegs, decode),
  "decode JPEG, shrinking for a width of 400": each(
    jpegs,
    (file) => decode(file, { shrink: 5.12 }),
  ),
  "encode, quality 90": each(pixels, (image) => encodeJpeg(image)),
  "encode, quality 80": each(pixels, (image) => encodeJpeg(image, { quality: 80 })),
  "all of PNG to JPEG": each(pngs, (file) => convert(file)),
  "all of JPEG to JPEG": each(jpegs, (file) => convert(file, { quality: 80 })),
  "all of JPEG to a width of 400": each(
    jpegs,
    (file) => convert(file, { quality: 80, maxWidth: 400 }),
  ),
}, 5);
printTable(
  ["Stage, warm, one thread", "ms per photo"],
  Object.entries(stages).map(([name, times]) => [name, median(times).toFixed(1)]),
);
