// Searches for the numbers in jpeg/_encoder/tuning_values.ts, and rewrites it.
//   deno task tune <steps | best | subsampled> [sweeps] [first move]
// `steps` tunes the balanced effort at 4:4:4. The other two build on it, so it goes first.
// It needs jpegli's tools on the PATH.
import { LATEST } from "../jpeg/_encoder/quantisation.ts";
import { TUNING } from "../jpeg/_encoder/tuning_values.ts";
import { encodeJpeg } from "../jpeg/mod.ts";
import { pipe } from "../tests/harness/programs.ts";
import { sharp } from "../tests/harness/viewer.ts";
import { mean, photos, pixelsOf } from "./_measure.ts";
import { jpegliEncode, logShare, mapOnCores, METRICS, score } from "./_rate_distortion.ts";

const STAGES = {
  steps: { groups: ["steps", "leaning"], effort: "balanced", subsampling: "444" },
  best: { groups: ["worth", "bits", "best"], effort: "best", subsampling: "444" },
  subsampled: { groups: ["subsampled"], effort: "balanced", subsampling: "420" },
};
/** How far each kind of number moves, relative to the logarithm of a step. */
const REACH = [[/deadZone|bias/, 0.15], [/tail/, 0.4], [/worth.*growth/, 1], [/growth/, 0.3], [
  /worth.*(base|tilt|bright)|bits/,
  2,
], [
  /tilt/,
  1.5,
], [/./, 1]];
const QUALITIES = [60, 75, 86, 94];
/** Of butteraugli and of SSIMULACRA2. */
const WEIGHTS = [0.55, 0.45];
/** Each quality keeps the size that it has at the start, within a little. */
const DRIFT_WEIGHT = 4;

const [stage, sweeps = 3, firstMove = 0.25] = Deno.args;
const { groups, effort, subsampling } = STAGES[stage];

// The measures are slow, so photos give small crops, each at one quality. Some are enlarged or
// reduced: from pixel to pixel, a camera's picture is much softer than a scan or a thumbnail.
const crops = [
  ...photos("kodak").map((png, i) => ({ png, zoom: i % 3 === 0 ? 1.75 : 1 })),
  ...photos().filter((_, i) => i % 2 === 0).flatMap((png) =>
    [1, 1, 0.5, 0.3].map((zoom) => ({ png, zoom }))
  ),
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

async function evaluate() {
  LATEST.clear();
  const points = await mapOnCores(
    cases,
    ({ image, quality }) => score(image, encodeJpeg(image, { quality, effort, subsampling })),
  );
  const shares = METRICS.map((metric) =>
    mean(points.map((point, i) => logShare(point, cases[i].curve, metric)))
  );
  const drifts = [false, true].map((isHigh) =>
    mean(
      cases.flatMap(({ quality, bytes }, i) =>
        quality > 80 === isHigh ? Math.log(points[i].bytes / bytes) : []
      ),
    )
  );
  const cost = WEIGHTS[0] * shares[0] + WEIGHTS[1] * shares[1] +
    DRIFT_WEIGHT * mean(drifts.map((drift) => drift ** 2));
  const report = [cost, ...shares, ...drifts].map((value) => Math.exp(value).toFixed(4)).join(" ");
  return { cost, report };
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
console.log(`cost, butteraugli, SSIMULACRA2, size at low and high quality\n${best.report} start`);
for (let sweep = 0, move = Number(firstMove); sweep < Number(sweeps); sweep++, move *= 0.7) {
  for (const { holder, key, name, reach } of groups.flatMap((group) => [...knobs(TUNING, group)])) {
    // Walk one number in whichever direction helps, for as long as it does.
    const start = holder[key];
    for (const direction of [1, -1]) {
      for (let walked = 0; walked < 6; walked++) {
        const before = holder[key];
        holder[key] = +(before + direction * move * reach).toFixed(3);
        const tried = await evaluate();
        if (tried.cost < best.cost - 2e-4) best = tried;
        else {
          holder[key] = before;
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
