// Searches for the numbers in jpeg/_encoder/tuning_values.ts, and rewrites it.
//   deno task tune <balanced | best> <444 | 420> [sweeps] [first move] [pattern of names to move]
// 4:2:0 builds on 4:4:4, which goes first. It needs jpegli's tools on the PATH. TUNE_PHOTOS may
// name a folder of further PNGs.
import { LATEST } from "../jpeg/_encoder/quantisation.ts";
import { TUNING } from "../jpeg/_encoder/tuning_values.ts";
import { encodeJpeg } from "../jpeg/mod.ts";
import { pipe } from "../tests/harness/programs.ts";
import { sharp } from "../tests/harness/viewer.ts";
import { mean, photos, pixelsOf, pngsIn } from "./_measure.ts";
import { jpegliEncode, logShare, mapOnCores, METRICS, score } from "./_rate_distortion.ts";

/** How far each kind of number moves, relative to the logarithm of a step. */
const REACH = [
  [/deadZone|bias/, 0.15],
  [/tail|cbInCr/, 0.4],
  [/worth.*(base|tilt|bright|growth)|bits/, 2],
  [/growth/, 0.3],
  [/tilt|curves.*[56]$/, 1.5],
  [/./, 1],
];
const QUALITIES = [60, 75, 86, 94];
/** Of butteraugli and of SSIMULACRA2. */
const WEIGHTS = [0.7, 0.3];
/** The logarithm of a file's size falls by about this when its steps double. */
const SIZE_SLOPE = 0.45;
/** How many times the steps have doubled since quality 90, in the lower and the upper qualities. */
const COARSENESS = [1.66, -0.12];

const [effort, subsampling, sweeps = 3, firstMove = 0.25, pattern = ""] = Deno.args;
const folder = Deno.env.get("TUNE_PHOTOS");
const further = folder ? pngsIn(folder) : [];

// The measures are slow, so photos give small crops, each at one quality. Some are enlarged or
// reduced: from pixel to pixel, a camera's picture is much softer than a scan or a thumbnail.
const crops = [
  ...photos("kodak").map((png, i) => ({ png, zoom: i % 3 === 0 ? 1.75 : 1 })),
  ...photos().filter((_, i) => i % 2 === 0).flatMap((png) =>
    [1, 1, 0.5, 0.3].map((zoom) => ({ png, zoom }))
  ),
  ...further.map((png) => ({ png, zoom: 1 })),
];
const cases = await mapOnCores([...crops.entries()], async ([i, { png, zoom }]) => {
  const quality = QUALITIES[(i + (i >> 2)) % QUALITIES.length];
  const whole = await sharp(png).metadata();
  const [width, height] = [320, 256];
  const left = Math.floor((zoom * whole.width - width) * (0.3 + i % 3 / 5));
  const top = Math.floor((zoom * whole.height - height) * (0.25 + i % 4 / 6));
  const crop = sharp(png).resize(Math.floor(zoom * whole.width)).extract({
    left,
    top,
    width,
    height,
  });
  const image = await pixelsOf(await crop.removeAlpha().png().toBuffer());
  const curve = [];
  for (const q of [quality - 35, quality - 12, quality, (quality + 100) >> 1, 99]) {
    curve.push(await score(image, await jpegliEncode(image, q, subsampling)));
  }
  return {
    image,
    quality,
    curve,
    bytes: encodeJpeg(image, { quality, effort, subsampling }).length,
  };
});

const size = subsampling === "420" ? TUNING[effort].subsampled : TUNING[effort].steps.size;

function encode({ image, quality }) {
  LATEST.clear();
  return encodeJpeg(image, { quality, effort, subsampling });
}

/** Brings the sizes back to those at the start, so that a number can move without the others. */
function keepSizes() {
  const [low, high] = [false, true].map((isHigh) => {
    const half = cases.filter(({ quality }) => quality > 80 === isHigh);
    return mean(half.map((each) => Math.log(encode(each).length / each.bytes))) / SIZE_SLOPE;
  });
  const growth = (low - high) / (COARSENESS[0] - COARSENESS[1]);
  size.growth = +(size.growth + growth).toFixed(3);
  size.all = +(size.all + high - growth * COARSENESS[1]).toFixed(3);
}

async function evaluate() {
  keepSizes();
  const points = await mapOnCores(cases, (each) => score(each.image, encode(each)));
  const shares = METRICS.map((metric) =>
    mean(points.map((point, i) => logShare(point, cases[i].curve, metric)))
  );
  const cost = WEIGHTS[0] * shares[0] + WEIGHTS[1] * shares[1];
  return { cost, report: [cost, ...shares].map((value) => Math.exp(value).toFixed(4)).join(" ") };
}

function* knobs(holder: object, key: string, name = key) {
  if (typeof holder[key] === "number") {
    yield {
      holder,
      key,
      name,
      reach: REACH.find(([kind]) => kind.test(name))[1],
    };
  } else {
    for (const inner of Object.keys(holder[key])) {
      yield* knobs(holder[key], inner, `${name}.${inner}`);
    }
  }
}

async function save() {
  const path = `${import.meta.dirname}/../jpeg/_encoder/tuning_values.ts`;
  const values = JSON.stringify(TUNING).replace(/"(\w+)":/g, "$1: ");
  Deno.writeTextFileSync(
    path,
    Deno.readTextFileSync(path).replace(/(Tuning = ).*/s, `$1${values};\n`),
  );
  await pipe(Deno.execPath(), ["fmt", path]);
}

let best = await evaluate();
console.log(`cost, butteraugli, SSIMULACRA2\n${best.report} start`);
for (let sweep = 0, move = Number(firstMove); sweep < Number(sweeps); sweep++, move *= 0.7) {
  for (const { holder, key, name, reach } of knobs(TUNING, effort)) {
    if (name.includes("subsampled") !== (subsampling === "420") || !name.match(pattern)) continue;
    if (holder === size && (key === "all" || key === "growth")) continue;
    // Walk one number in whichever direction helps, for as long as it does.
    const start = holder[key];
    for (const direction of [1, -1]) {
      for (let walked = 0; walked < 6; walked++) {
        const before = holder[key];
        const { all, growth } = size;
        holder[key] = +(before + direction * move * reach).toFixed(3);
        const tried = await evaluate();
        if (tried.cost < best.cost - 3e-4) best = tried;
        else {
          holder[key] = before;
          Object.assign(size, { all, growth });
          break;
        }
      }
      if (holder[key] !== start) break;
    }
    if (holder[key] === start) continue;
    console.log(`${best.report} ${name} = ${holder[key]}`);
    await save();
  }
}
