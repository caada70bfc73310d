// Floating-point samples, which hold linear light unless a profile says otherwise.
import { dataView, hasSignature } from "../../_core/bytes.ts";
import { modelOf } from "./colour_profile.ts";
import { writeMatrixProfile } from "./icc_writer.ts";
import { levelFinder, lightOf } from "./light.ts";

/** Reads the float at an offset. */
export type FloatReader = (at: number) => number;

const ONE = 65536;
const TAG_TABLE = 128;
const TAG_BYTES = 12;

/** A binary16 number: a sign, 5 bits of exponent, and 10 of fraction. */
function fromHalf(bits: number): number {
  const exponent = bits >> 10 & 31;
  const fraction = bits & 1023;
  const size = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return bits >> 15 ? -size : size;
}

let halves: Float32Array | undefined;

/** A reader of floats of 2, 4 or 8 bytes. */
export function floatReader(bytes: Uint8Array, size: number, littleEndian: boolean): FloatReader {
  const view = dataView(bytes);
  if (size === 8) return (at) => view.getFloat64(at, littleEndian);
  if (size === 4) return (at) => view.getFloat32(at, littleEndian);
  const table = halves ??= new Float32Array(2 ** 16).map((_, bits) => fromHalf(bits));
  return (at) => table[view.getUint16(at, littleEndian)];
}

/** The content of a profile's tag, from its type's signature on (ICC.1, 7.3). */
function findTag(icc: Uint8Array, signature: string, leastBytes: number): DataView | undefined {
  const view = dataView(icc);
  const end = Math.min(icc.length, TAG_TABLE + 4 + TAG_BYTES * view.getUint32(TAG_TABLE));
  for (let at = TAG_TABLE + 4; at + TAG_BYTES <= end; at += TAG_BYTES) {
    if (!hasSignature(icc, signature, at)) continue;
    const content = icc.subarray(view.getUint32(at + 4));
    return content.length >= leastBytes ? dataView(content) : undefined;
  }
}

/** A `curv` of no points, or a `curv` or `para` that is a power of 1. */
function isLinear(curve: DataView | undefined): boolean {
  if (!curve) return false;
  const count = curve.getUint32(8);
  const isCurv = curve.getUint8(0) === "c".charCodeAt(0);
  if (isCurv && count === 0) return true;
  if (curve.byteLength < 14) return false;
  return isCurv
    ? count === 1 && curve.getUint16(12) === 256
    : count === 0 && curve.getUint16(12) === 1 &&
      curve.byteLength >= 16 && curve.getUint16(14) === 0;
}

/** How floats become levels, and the profile of those. */
export interface FloatColours {
  toLevel(sample: number): number;
  icc?: Uint8Array;
}

/** A sample from 0 to 1 as a level. */
export function scaleToLevel(sample: number): number {
  return sample > 0 ? Math.round(255 * Math.min(sample, 1)) : 0;
}

/** Linear light would band in 8 bits, so it gets sRGB's curve, and a profile that says so. */
export function floatColours(icc: Uint8Array | undefined, isElseSrgb: boolean): FloatColours {
  const model = modelOf(icc);
  if (!model && isElseSrgb) return { toLevel: scaleToLevel };
  if (!model || model === "GRAY" && isLinear(findTag(icc!, "kTRC", 12))) {
    return { toLevel: levelFinder() };
  }
  const colorants = [..."rgb"].flatMap((channel) => {
    const xyz = findTag(icc!, `${channel}XYZ`, 20);
    if (!xyz || !isLinear(findTag(icc!, `${channel}TRC`, 12))) return [];
    return [[8, 12, 16].map((at) => xyz.getInt32(at) / ONE)];
  });
  if (colorants.length < 3) return { toLevel: scaleToLevel, icc };
  const name = "The source's colours, with sRGB's curve";
  return { toLevel: levelFinder(), icc: writeMatrixProfile({ name, colorants, toLight: lightOf }) };
}
