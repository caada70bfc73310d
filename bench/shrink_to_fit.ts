// Finds the quality below which fewer pixels look better than coarser ones, at an equal file size.
// Each photo of `phone/` is fitted to each size at several floors of quality, shown at a screen's
// size, and scored there with butteraugli.
import { convert } from "../mod.ts";
import { fromPnm, toPnm } from "../tests/harness/images.ts";
import { CORPUS, pipe, run } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { mean, printTable } from "./_measure.ts";
import { mapOnCores } from "./_rate_distortion.ts";

const SCREEN = 1920;
const LIMITS = [100e3, 200e3, 400e3];
const QUALITIES = [20, 40, 55, 70, 80, 90];

/** libvips shifts a picture as it enlarges it, which butteraugli would punish. */
function shown(file: Uint8Array, geometry = `${SCREEN}x${SCREEN}`) {
  return pipe("convert", `- -filter Lanczos -resize ${geometry} -strip ppm:-`, file).then(fromPnm);
}

/** The largest picture that fits at this quality, with the quality raised to fill the rest. */
async function fitAt(photo: Uint8Array, fullWidth: number, quality: number, maxBytes: number) {
  let maxWidth = fullWidth;
  while (true) {
    const { data } = await convert(photo, { quality, maxWidth, reencode: true });
    if (data.length <= maxBytes) return await convert(photo, { maxBytes, maxWidth, quality: 100 });
    maxWidth = Math.floor(maxWidth * Math.min(0.97, (maxBytes / data.length) ** 0.55));
  }
}

const scores = LIMITS.map(() => QUALITIES.map(() => []));
for (const { name } of Deno.readDirSync(`${CORPUS}/phone`)) {
  const source = Deno.readFileSync(`${CORPUS}/phone/${name}`);
  const { data: photo, width } = await convert(source, { quality: 100, strip: true });
  const original = await shown(photo);
  const cases = LIMITS.flatMap((_, row) => QUALITIES.map((_, column) => [row, column]));
  await mapOnCores(cases, async ([row, column]) => {
    const { data } = await fitAt(photo, width, QUALITIES[column], LIMITS[row]);
    const seen = await shown(data, `${original.width}x${original.height}!`);
    using tree = tempTree({ "a.ppm": toPnm(original), "b.ppm": toPnm(seen) });
    const { stdout } = await run("butteraugli_main", ["a.ppm", "b.ppm"], { cwd: tree.root });
    scores[row][column].push(Number(/3-norm: ([\d.]+)/.exec(stdout)[1]));
  });
}
printTable(
  ["Limit", ...QUALITIES.map((quality) => `at least ${quality}`)],
  LIMITS.map((limit, row) => [`${limit / 1e3} kB`, ...scores[row].map((s) => mean(s).toFixed(2))]),
);
