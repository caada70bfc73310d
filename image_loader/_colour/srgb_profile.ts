// Most photos with a profile have one of 3 kB that only says "sRGB". A seventh of that says it too.
import {
  type Curve,
  isTableProfile,
  modelOf,
  parametricCurve,
  readMatrixProfile,
  readTags,
} from "./icc_reader.ts";
import { writeParametricProfile } from "./icc_writer.ts";

/** Full red, green and blue as XYZ, adapted to D50 (IEC 61966-2-1). They sum to that white. */
const COLORANTS = [
  [0.43604, 0.22249, 0.01392],
  [0.38511, 0.71690, 0.09706],
  [0.14305, 0.06061, 0.71393],
];
/** g, a, b, c and d. */
const CURVE = [2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045];
/** Makers round sRGB's colorants differently, by up to a third of this. */
const NEAR_XYZ = 0.001;
/** A curve must give each level's light within this many levels. */
const NEAR_LEVELS = 0.75;

function isSrgbCurve(curve: Curve): boolean {
  const srgb = parametricCurve(CURVE);
  for (let level = 0; level <= 255; level += 5) {
    const light = curve(level / 255);
    if (
      !(light >= srgb((level - NEAR_LEVELS) / 255) && light <= srgb((level + NEAR_LEVELS) / 255))
    ) return false;
  }
  return true;
}

/** Whether a profile gives sRGB's colours, whatever it is called. */
export function isSrgb(icc: Uint8Array): boolean {
  // Code points take precedence over the rest, in the programs that know them.
  if (modelOf(icc) !== "RGB " || isTableProfile(icc) || readTags(icc).has("cicp")) return false;
  const { curves, colorants } = readMatrixProfile(icc) ?? {};
  const isNear = (xyz: number[], i: number): boolean =>
    xyz.every((value, axis) => Math.abs(value - COLORANTS[i][axis]) < NEAR_XYZ);
  return Boolean(colorants?.every(isNear) && curves?.every(isSrgbCurve));
}

let own: Uint8Array | undefined;

/** The shorter of an sRGB profile and our own. */
export function shortestSrgb(icc: Uint8Array): Uint8Array {
  own ??= writeParametricProfile("sRGB", COLORANTS, CURVE);
  return own.length < icc.length ? own : icc;
}
