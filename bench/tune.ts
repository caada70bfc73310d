// Searches for the numbers in jpeg/_encoder/tuning_values.ts, on the corpus's Kodak photos, and rewrites it.
//   deno task tune <steps | best | subsampled> [sweeps] [first move]
// `steps` tunes the balanced effort at 4:4:4. The other two build on it, so it goes first.
import { TUNING } from "../jpeg/_encoder/tuning_values.ts";
import { encodeJpeg } from "../jpeg/mod.ts";
import { pipe } from "../tests/harness/programs.ts";
import { sharp } from "../tests/harness/viewer.ts";
import { mean, photos, pixelsOf } from "./_measure.ts";
import { logShare, mapOnCores, METRICS, peerEncode, score } from "./_rate_distortion.ts";

const STAGES = {
  steps: { groups: ["steps", "deadZones"], effort: "balanced", subsampling: "444" },
  best: { groups: ["worth", "bits", "best"], effort: "best", subsampling: "444" },
  subsampled: { groups: ["subsampled"], effort: "balanced", subsampling: "420" },
};
/** How far each kind of number moves, relative to the logarithm of a step. */
const REACH = [[/deadZones/, 0.15], [/growth/, 0.3], [/worth.*(base|tilt|bright)|bits/, 2], [
  /tilt/,
  1.5,
], [/./, 1]];
const QUALITIES = [60, 75, 86, 94];
const SSIMULACRA_WEIGHT = 0.25;

const [stage, sweeps = 3, firstMove = 0.25] = Deno.args;
const { groups, effort, subsampling } = STAGES[stage];

// The metrics are slow, so each photo gives two small crops, each at one quality. The second is
// enlarged: from pixel to pixel, a camera's picture is much softer than these scans.
const crops = photos("kodak").flatMap((png, i) => [
  { png, zoom: 1, left: 64 + 64 * (i % 2), top: 64 + 40 * (i % 5), quality: QUALITIES[i % 4] },
  {
    png,
    zoom: 1.75,
    left: 100 + 104 * (i % 4),
    top: 60 + 130 * (i % 5),
    quality: QUALITIES[(i + 2) % 4],
  },
]);
const cases = await mapOnCores(crops, async ({ png, zoom, left, top, quality }) => {
  const { width } = await sharp(png).metadata();
  const curve = [];
  const image = await pixelsOf(
    await sharp(png).resize(Math.floor(zoom * width)).extract({
      left,
      top,
      width: 320,
      height: 256,
    }).png().toBuffer(),
  );
  for (const q of [quality - 30, quality - 10, quality, (quality + 100) >> 1, 99]) {
    curve.push(await score(image, await peerEncode(image, q, subsampling)));
  }
  return { image, quality, curve };
});

async function evaluate() {
  const points = await mapOnCores(
    cases,
    ({ image, quality }) => score(image, encodeJpeg(image, { quality, effort, subsampling })),
  );
  const [butteraugli, ssimulacra] = METRICS.map((metric) =>
    mean(points.map((point, i) => logShare(point, cases[i].curve, metric)))
  );
  // A quality number should look as libjpeg's does, at the low end and at the high one.
  const drifts = [false, true].map((isHigh) =>
    mean(
      cases.flatMap(({ quality, curve }, i) =>
        quality > 80 === isHigh ? Math.log(points[i].butteraugli / curve[2].butteraugli) : []
      ),
    )
  );
  const cost = butteraugli + SSIMULACRA_WEIGHT * (ssimulacra - butteraugli) +
    mean(drifts.map((drift) => drift ** 2));
  return {
    cost,
    report: [cost, butteraugli, ssimulacra, ...drifts].map((value) => Math.exp(value).toFixed(4))
      .join(" "),
  };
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
console.log(`cost, butteraugli, ssimulacra, drift at low and high quality\n${best.report} start`);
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
