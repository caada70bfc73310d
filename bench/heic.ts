// Phone photos, against libheif's and npm's converters, and our decoder against libde265 and ffmpeg.
import { readdirSync } from "node:fs";
import { hevc } from "../image_loader/_codecs/hevc/codec.ts";
import { readContainer } from "../image_loader/_formats/heif/container.ts";
import { readMosaic } from "../image_loader/_formats/heif/mosaic.ts";
import { coded, grid, heif, streamOfItem } from "../tests/harness/heif.ts";
import { bytesOf } from "../tests/harness/images.ts";
import { CORPUS, pipe, run } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { median, milliseconds, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

const COPIES = 4;
const ONE = "iphone_13_pro_max.HEIC";
const photos = readdirSync(`${CORPUS}/phone`).filter((name) => /\.hei[cf]$/i.test(name));
const read = (name: string) => Deno.readFileSync(`${CORPUS}/phone/${name}`);
const tilesOf = (file: Uint8Array) => readContainer(file).primary.references.get("dimg");

using tree = tempTree({
  "package.json": "{}",
  [ONE]: read(ONE),
  "npm.cjs": `const fs = require("fs"), convert = require("heic-convert");
    (async () => {
      for (const name of process.argv.slice(2)) {
        const jpeg = await convert({ buffer: fs.readFileSync("in/" + name), format: "JPEG", quality: 0.9 });
        fs.writeFileSync("out/" + name + ".jpg", jpeg);
      }
    })();`,
});
for (const name of photos) {
  for (let i = 0; i < COPIES; i++) tree.write(`in/${i}-${name}`, read(name));
}
await pipe("npm", "install heic-convert@2.1.0", undefined, tree.root);
// Debian's libheif is years old.
const prefix = tree.path("libheif");
await pipe("micromamba", `create -qy -p ${prefix} -c conda-forge libheif=1.23 libjpeg-turbo`);
const driver = tree.path("heif_to_jpeg");
const libraries = `-I${prefix}/include -L${prefix}/lib -Wl,-rpath,${prefix}/lib -lheif -lturbojpeg`;
await pipe("cc", `-O2 ${import.meta.dirname}/heif_to_jpeg.c -o ${driver} ${libraries}`);

const cores = navigator.hardwareConcurrency;
const count = COPIES * photos.length;
const shared = (
  names: string,
  command: string,
) => ["sh", "-c", `ls ${names} | xargs -P${cores} -n${Math.ceil(count / cores)} ${command}`];
const jobs = [
  [`${count} photos`, "libheif", ["in", "out"], shared("in/*", `${driver} out 90 0`), 7],
  ["one photo", "libheif", [ONE, "out"], [driver, "out", 90, cores, ONE], 15],
  [`${count} photos`, "heic-convert", ["in", "out"], shared("in", "node npm.cjs"), 1],
];
const rows = [];
for (const [title, peer, args, theirs, rounds] of jobs) {
  const peaks = [0, 0];
  const [ours, others] = [[...OURS, ...args], theirs].map((command, i) => async () => {
    const { ms, megabytes } = await measureProcess(command, tree.root);
    peaks[i] = Math.max(peaks[i], Math.round(megabytes));
    return ms;
  });
  const times = await takeTurns({ ours, others }, rounds);
  const medians = [times.ours, times.others].map((list) => median(list).toFixed(0));
  rows.push([title, peer, ...medians, ratio(times.others, times.ours), peaks.join(" / ")]);
}
printTable(
  ["Job", "Peer", "Ours, ms", "Peer, ms", "Speed", "Peak MB: ours / one peer process"],
  rows,
);

const timeOurs = (...flags: string[]) => async () =>
  (await measureProcess([...OURS, ONE, "out", ...flags], tree.root)).ms;
const { kept, stripped } = await takeTurns({ kept: timeOurs(), stripped: timeOurs("--strip") }, 31);
console.log(`\nWith --strip, one Display P3 photo takes ${ratio(stripped, kept)} the time.\n`);

const REPEATS = 5;
const decoding = [];
for (const name of [...photos, "cat.hif"]) {
  const { tiles } = await readMosaic(readContainer(read(name)).primary, hevc);
  tree.write(
    "a.265",
    bytesOf(...new Array(REPEATS).fill(bytesOf(...tilesOf(read(name)).map(streamOfItem)))),
  );
  const times = await takeTurns({
    ours: () =>
      milliseconds(() => {
        using decoder = hevc.createDecoder();
        for (let i = 0; i < REPEATS; i++) tiles.forEach((tile) => decoder.decode(tile));
      }),
    libde265: () =>
      milliseconds(() => pipe("libde265-dec265", "-q -t 0 a.265", undefined, tree.root)),
    // ffmpeg's own clock leaves out its slow start.
    ffmpeg: async () => {
      const { stderr } = await run(
        "ffmpeg",
        "-benchmark -threads 1 -i a.265 -f null -".split(" "),
        { cwd: tree.root },
      );
      return 1000 * Number(/utime=([\d.]+)/.exec(stderr)[1]);
    },
  }, 3);
  const ours = (median(times.ours) / REPEATS).toFixed(0);
  decoding.push([name, ours, ratio(times.libde265, times.ours), ratio(times.ffmpeg, times.ours)]);
}
printTable(["Decoding alone", "Ours, ms", "Against libde265", "Against ffmpeg"], decoding);

const tiles = tilesOf(read(ONE)).map((item) => coded(streamOfItem(item), 512, 512));
const many = Array.from({ length: 32 * 24 }, (_, i) => tiles[i % tiles.length]);
tree.write("huge.heic", heif([grid(many.map((_, i) => i + 2), 32, 16320, 12240), ...many]));
const { ms, megabytes } = await measureProcess([...OURS, "huge.heic", "out"], tree.root);
console.log(
  `\n200 megapixels of that photo's tiles: ${(ms / 1000).toFixed(1)} s, ${megabytes.toFixed(0)} MB`,
);
