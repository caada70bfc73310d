// Floating-point samples, which hold linear light unless a profile says otherwise.
import { dataView } from "../../_core/bytes.ts";
import { type Curve, modelOf, readMatrixProfile } from "./icc_reader.ts";
import { writeMatrixProfile } from "./icc_writer.ts";
import { levelFinder, lightOf } from "./light.ts";

/** Reads the float at an offset. */
export type FloatReader = (at: number) => number;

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

function isLinear(curve: Curve): boolean {
  return [0.25, 0.5, 0.75].every((signal) => Math.abs(curve(signal) - signal) < 0.001);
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
  if (!model) return { toLevel: levelFinder() };
  const profile = readMatrixProfile(icc!);
  if (!profile?.curves.every(isLinear)) return { toLevel: scaleToLevel, icc };
  const { colorants } = profile;
  if (!colorants) return { toLevel: levelFinder() };
  const name = "The source's colours, with sRGB's curve";
  return { toLevel: levelFinder(), icc: writeMatrixProfile({ name, colorants, toLight: lightOf }) };
}
