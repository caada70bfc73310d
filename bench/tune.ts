// Searches for the numbers in jpeg/_encoder/tuning_values.ts, and rewrites it.
//   deno task tune <balanced | best> <minutes> [folders of PNGs]
// Each try moves all numbers a little one way and then the opposite way, on one picture, and they
// drift toward the better side. So a try costs two scores, however many numbers there are.
//
// It needs butteraugli_main and ssimulacra2 on the PATH, and some 50,000 tries. TUNE_SCORER may name
// a module whose `scorerOf(image)` is faster. Each quality keeps its SSIMULACRA2 score: that of this
// checkout, or of the one that TUNE_RELEASE names. TUNE_RATE=0 adjusts nothing else.
import { LATEST } from "../jpeg/_encoder/quantisation.ts";
import { SIZE_QUALITIES } from "../jpeg/_encoder/tuning.ts";
import { TUNING } from "../jpeg/_encoder/tuning_values.ts";
import { decodeJpeg, encodeJpeg } from "../jpeg/mod.ts";
import { seeded } from "../tests/harness/images.ts";
import { pipe } from "../tests/harness/programs.ts";
import { mean } from "./_measure.ts";
import { mapOnCores } from "./_rate_distortion.ts";
import { measure } from "./_scores.ts";
import { tuningSet } from "./_tuning_set.ts";

/** How far each kind of number moves in a try. */
const REACH = [
  [/size\.|\.size$/, 0],
  [/deadZone|bias|pullGrowth/, 0.02],
  [/tail|\.dc\.|steps\.growth/, 0.04],
  [/worth.*(base|tilt|bright)|bits/, 0.25],
  [/curves\.0\.[0-4]|diagonal/, 0.07],
  [/./, 0.12],
];
const QUALITIES = [60, 87, 76, 95, 55, 90, 72, 93, 65, 84, 80, 94, 30, 20, 10];
/** The share of its reach by which a number moves, after a try with a usual difference. */
const RATE = Number(Deno.env.get("TUNE_RATE") ?? 0.008);
/** The same for `size`, for each share by which a score is off. */
const SIZE_RATE = 0.1;
/** The result is the mean over this last part of the search. */
const SETTLED = 0.3;
/** In a large photo, a file's headers are next to nothing. */
const HEADER_BYTES = 300;

const [effort, minutes, ...folders] = Deno.args;
const { scorerOf } = Deno.env.has("TUNE_SCORER") ? await import(Deno.env.get("TUNE_SCORER")) : {
  scorerOf: (image) => async (copy) => {
    const [butteraugli, similarity] = await measure(image, copy, ["butteraugli", "ssimulacra2"]);
    return [butteraugli, 100 - similarity];
  },
};
const release = await import(`${Deno.env.get("TUNE_RELEASE") ?? ".."}/jpeg/mod.ts`);

/** The logarithms of the size and of both scores. */
async function outcomeOf({ image, subsampling, scorer }, quality: number, encode = encodeJpeg) {
  LATEST.clear();
  const jpeg = encode(image, { quality, effort, subsampling });
  // A plain picture may have no error at all.
  const scores = (await scorer(decodeJpeg(jpeg))).map((score) => score + 0.01);
  return [jpeg.length - HEADER_BYTES, ...scores].map(Math.log);
}

/** A picture at one quality, with how the release does there, and what a better score costs in bytes. */
async function caseOf(picture, quality: number) {
  const at = (factor: number) => {
    const other = Math.round(100 - factor * (100 - quality));
    return outcomeOf(picture, Math.min(other, 95), release.encodeJpeg);
  };
  const [start, coarse, fine] = [await at(1), await at(quality < 50 ? 1.1 : 1.35), await at(0.7)];
  const slopes = [1, 2].map((i) => (fine[0] - coarse[0]) / Math.max(coarse[i] - fine[i], 1e-3));
  const typicalBytes = Math.exp(start[0]) * Math.sqrt(100 - quality);
  const inRange = slopes.map((slope) => Math.min(Math.max(slope, 0.35), 3));
  return { ...picture, quality, start, slopes: inRange, typicalBytes };
}

let count = 0;
const byPhoto = await mapOnCores(await tuningSet(folders), async (images) => {
  const cases = [];
  for (const image of images) {
    const scorer = scorerOf(image);
    for (const subsampling of ["444", "420"]) {
      const quality = QUALITIES[count++ % QUALITIES.length];
      cases.push(await caseOf({ image, subsampling, scorer }, quality));
    }
  }
  // A mosaic of sky counts for as little as it does in its photo's size.
  const usual = mean(cases.map(({ typicalBytes }) => typicalBytes));
  for (const each of cases) each.weight = Math.min(Math.max(each.typicalBytes / usual, 0.2), 1.8);
  return cases;
});
const cases = byPhoto.flat();

/** By each score, the logarithm of the bytes at an equal score as a share of the release's. */
function sharesOf({ start, slopes }, outcome: number[]) {
  return slopes.map((slope, i) => outcome[0] - start[0] + slope * (outcome[i + 1] - start[i + 1]));
}

async function report(title: string) {
  const outcomes = await mapOnCores(cases, (each) => outcomeOf(each, each.quality));
  for (const subsampling of ["444", "420"]) {
    const own = [...cases.keys()].filter((i) => cases[i].subsampling === subsampling);
    const weight = mean(own.map((i) => cases[i].weight));
    const shares = [0, 1].map((score) =>
      mean(own.map((i) => cases[i].weight * sharesOf(cases[i], outcomes[i])[score])) / weight
    );
    console.log(title, subsampling, ...shares.map((share) => Math.exp(share).toFixed(4)));
  }
}

function* knobsOf(holder: object, key: string, name = key) {
  if (typeof holder[key] === "number") {
    const reach = REACH.find(([kind]) => kind.test(name))[1];
    yield { holder, key, name, reach, value: holder[key], sum: 0 };
  } else {
    for (const inner of Object.keys(holder[key])) {
      yield* knobsOf(holder[key], inner, `${name}.${inner}`);
    }
  }
}

const knobs = [...knobsOf(TUNING, effort)];
const random = seeded(1);
let usualDifference = 0.02;

async function tryOn(each, rate: number) {
  const [own, other] = each.subsampling === "444" ? ["full", "halved"] : ["halved", "full"];
  const moves = knobs.map(({ name, reach }) =>
    name.includes(other) || rate === 0 ? 0 : reach * (2 * random(2) - 1)
  );
  const outcomes = [];
  for (const side of [1, -1]) {
    knobs.forEach(({ holder, key, value }, i) => holder[key] = value + side * moves[i]);
    outcomes.push(await outcomeOf(each, each.quality));
  }
  const [forth, back] = outcomes.map((outcome) => each.weight * mean(sharesOf(each, outcome)));
  usualDifference += 0.01 * (Math.abs(forth - back) - usualDifference);
  const slope = Math.min(Math.max((forth - back) / usualDifference, -4), 4) || 0;
  knobs.forEach((knob, i) => knob.value -= rate * slope * moves[i]);

  const distances = SIZE_QUALITIES.map((pin) =>
    Math.abs(Math.log((100 - pin) / (100 - each.quality)))
  );
  const name = `${effort}.${own}.steps.size.${distances.indexOf(Math.min(...distances))}`;
  const off = mean(outcomes.map((outcome) => outcome[2])) - each.start[2];
  knobs.find((knob) => knob.name === name).value -= SIZE_RATE * Math.min(Math.max(off, -0.2), 0.2);
}

async function search() {
  const start = performance.now();
  let settledTries = 0;
  for (let done = 0; done < 1;) {
    const order = cases.map((each) => [random(2 ** 20), each]).sort(([a], [b]) => a - b);
    await mapOnCores(order, async ([, each]) => {
      done = (performance.now() - start) / (6e4 * Number(minutes));
      if (done >= 1) return;
      await tryOn(each, RATE * (1 - 0.85 * done));
      if (done < 1 - SETTLED) return;
      settledTries++;
      for (const knob of knobs) knob.sum += knob.value;
    });
  }
  for (const { holder, key, sum } of knobs) holder[key] = +(sum / settledTries).toFixed(2);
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

console.log("Bytes at an equal score, as a share of the release's: butteraugli, SSIMULACRA2");
await report("before");
await search();
await report("after");
await save();
