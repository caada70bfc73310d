// Our AV1 decoder alone against dav1d, and a large picture on one thread against two.
import { av1 } from "../image_loader/_codecs/av1/codec.ts";
import { dataOf, readContainer } from "../image_loader/_formats/heif/container.ts";
import { bytesOf } from "../tests/harness/images.ts";
import { pipe } from "../tests/harness/programs.ts";
import { make } from "../tests/harness/tools.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharp } from "../tests/harness/viewer.ts";
import { mosaic } from "./_jobs.ts";
import { median, milliseconds, photos, printTable, ratio, takeTurns } from "./_measure.ts";
import { measureProcess, OURS } from "./_processes.ts";

/** dav1d gets this many copies of a frame, so that its start does not count. */
const COPIES = 10;
const png = photos()[0];
const byAvifenc = (flags: string) =>
  make(`avifenc -j all ${flags} a.png out.avif`, { "a.png": png });
const KINDS = {
  "sharp, quality 60": () => sharp(png).avif({ quality: 60 }).toBuffer(),
  "4:2:0, all filters": () =>
    byAvifenc("-y 420 -s 6 --min 20 --max 30 -a enable-cdef=1 -a enable-restoration=1"),
  "10 bits, high quality": () => byAvifenc("-y 444 -d 10 -s 8 --min 8 --max 12"),
  "film grain": () => byAvifenc("-y 420 -s 8 --min 20 --max 30 -a film-grain-test=2"),
  lossless: () => byAvifenc("-s 9 --lossless"),
};

using tree = tempTree();
const rows = [];
for (const [title, encode] of Object.entries(KINDS)) {
  const data = dataOf(readContainer(await encode()).primary);
  const [frame] = await av1.readTiles([{ configuration: new Uint8Array(4), data }]);
  tree.write("a.obu", bytesOf(...new Array(COPIES).fill([[0x12, 0], data]).flat()));
  const dav1d = (cpu: string) => async () => {
    const flags = `-q --threads 1 --filmgrain 1 --cpumask ${cpu} --demuxer section5 --muxer null`;
    return await milliseconds(() => pipe("dav1d", `${flags} -i a.obu -o -`, undefined, tree.root));
  };
  const ours = () =>
    milliseconds(() => {
      using decoder = av1.createDecoder();
      for (let i = 0; i < COPIES; i++) decoder.decodeStripes(frame).forEach(() => {});
    });
  const times = await takeTurns({ ours, narrow: dav1d("sse41"), wide: dav1d("-1") }, 5);
  const each = (median(times.ours) / COPIES).toFixed(0);
  rows.push([title, each, ratio(times.narrow, times.ours), ratio(times.wide, times.ours)]);
}
printTable(["Stream", "Ours, ms", "Against dav1d, 128 bits", "Against dav1d at its fastest"], rows);

const large = await (await mosaic(8000, 6000, 0)).png({ compressionLevel: 1 }).toBuffer();
tree.write(
  "large.avif",
  await make("avifenc -j all -y 420 -s 10 --min 20 --max 30 a.png out.avif", { "a.png": large }),
);
const onThreads = (jobs: number) => async () =>
  (await measureProcess([...OURS, "large.avif", "out", "--jobs", jobs], tree.root)).ms;
const { one, two } = await takeTurns({ one: onThreads(1), two: onThreads(2) }, 11);
console.log(
  `\n48 megapixels: ${median(two).toFixed(0)} ms, ${ratio(one, two)} the speed of one thread.`,
);
