// Most photos with a profile have one of 3 kB that only says "sRGB". A seventh of that says it too.
import { dataView, hasSignature } from "../../_core/bytes.ts";
import { modelOf } from "./colour_profile.ts";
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
const TAG_COUNT_AT = 128;
const TAG_ENTRY_BYTES = 12;
/** A tag's content follows its type and four reserved bytes. */
const CONTENT = 8;
/** These take precedence over the colorants and the curves. */
const OVERRIDING = ["A2B0", "A2B1", "D2B0", "cicp"];

function readTags(icc: Uint8Array): Map<string, Uint8Array> {
  const view = dataView(icc);
  const tags = new Map<string, Uint8Array>();
  for (let i = 0; i < view.getUint32(TAG_COUNT_AT); i++) {
    const at = TAG_COUNT_AT + 4 + TAG_ENTRY_BYTES * i;
    const [offset, size] = [view.getUint32(at + 4), view.getUint32(at + 8)];
    tags.set(String.fromCharCode(...icc.subarray(at, at + 4)), icc.subarray(offset, offset + size));
  }
  return tags;
}

function s15Fixed16s(tag: Uint8Array, start: number, length: number): number[] {
  return Array.from({ length }, (_, i) => dataView(tag).getInt32(start + 4 * i) / 65536);
}

function parametric([g, a, b, c, d, e = 0, f = 0]: number[], signal: number): number {
  return signal >= d ? (a * signal + b) ** g + e : c * signal + f;
}

/** What a curve makes of a signal; NaN if it is of a kind that sRGB's cannot be. */
function lightBy(tag: Uint8Array, signal: number): number {
  const view = dataView(tag);
  if (hasSignature(tag, "para")) {
    const count = { 3: 5, 4: 7 }[view.getUint16(CONTENT)];
    return count ? parametric(s15Fixed16s(tag, CONTENT + 4, count), signal) : NaN;
  }
  const last = view.getUint32(CONTENT) - 1;
  if (!hasSignature(tag, "curv") || last < 1) return NaN;
  const before = Math.min(Math.floor(signal * last), last - 1);
  const [from, to] = [before, before + 1].map((i) => view.getUint16(CONTENT + 4 + 2 * i) / 65535);
  return from + (to - from) * (signal * last - before);
}

function isSrgbCurve(tag: Uint8Array): boolean {
  for (let level = 0; level <= 255; level += 5) {
    const [least, most] = [-NEAR_LEVELS, NEAR_LEVELS].map((d) =>
      parametric(CURVE, (level + d) / 255)
    );
    const light = lightBy(tag, level / 255);
    if (!(light >= least && light <= most)) return false;
  }
  return true;
}

/** Whether a profile gives sRGB's colours, whatever it is called. */
export function isSrgb(icc: Uint8Array): boolean {
  if (modelOf(icc) !== "RGB ") return false;
  try {
    const tags = readTags(icc);
    const none = new Uint8Array();
    return !OVERRIDING.some((name) => tags.has(name)) && [..."rgb"].every((channel, i) => {
      const xyz = s15Fixed16s(tags.get(`${channel}XYZ`) ?? none, CONTENT, 3);
      return xyz.every((value, axis) => Math.abs(value - COLORANTS[i][axis]) < NEAR_XYZ) &&
        isSrgbCurve(tags.get(`${channel}TRC`) ?? none);
    });
  } catch (error) {
    // It is cut short.
    if (error instanceof RangeError) return false;
    throw error;
  }
}

let own: Uint8Array | undefined;

/** The shorter of an sRGB profile and our own. */
export function shortestSrgb(icc: Uint8Array): Uint8Array {
  own ??= writeParametricProfile("sRGB", COLORANTS, CURVE);
  return own.length < icc.length ? own : icc;
}
