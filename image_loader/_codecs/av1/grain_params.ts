// What a frame's header says of film grain (AV1 5.9.30).
import { type BitReader, damaged, OUT_OF_RANGE } from "./bit_reader.ts";
import type { Sequence } from "./sequence_header.ts";

/** The grain of one plane. */
export interface PlaneGrain {
  /** Levels, and how strong the grain is at each. */
  points: number[][];
  /** Those of the autoregressive filter. Chroma's last is for luma's grain, if there is any. */
  coefficients: number[];
  /** Chroma's level is mixed with luma's, in 64ths, unless it takes luma's alone. */
  mix?: { own: number; luma: number; offset: number };
}

/** film_grain_params. */
export interface GrainParams {
  seed: number;
  /** For each plane that has grain. */
  planes: (PlaneGrain | undefined)[];
  scalingShift: number;
  lag: number;
  coefficientShift: number;
  grainScaleShift: number;
  overlaps: boolean;
  clipsToRestrictedRange: boolean;
}

function readPoints(reader: BitReader): number[][] {
  const points = Array.from({ length: reader.bits(4) }, () => [reader.bits(8), reader.bits(8)]);
  if (points.some(([level], i) => i > 0 && level <= points[i - 1][0])) throw damaged(OUT_OF_RANGE);
  return points;
}

/** Reads what follows apply_grain. */
export function readGrainParams(reader: BitReader, { planeCount, subY }: Sequence): GrainParams {
  const seed = reader.bits(16);
  const luma = readPoints(reader);
  const isFromLuma = planeCount > 1 && reader.flag();
  const hasOwnPoints = planeCount > 1 && !isFromLuma && (subY === 0 || luma.length > 0);
  const chroma = [0, 1].map(() => hasOwnPoints ? readPoints(reader) : []);
  const scalingShift = reader.bits(2) + 8;
  const lag = reader.bits(2);
  const planes = [luma, ...chroma].map((points, plane): PlaneGrain | undefined => {
    const takesLuma = plane > 0 && isFromLuma;
    if (points.length === 0 && !takesLuma) return undefined;
    const length = 2 * lag * (lag + 1) + Number(plane > 0 && luma.length > 0);
    const coefficients = Array.from({ length }, () => reader.bits(8) - 128);
    return { points: takesLuma ? luma : points, coefficients };
  });
  const coefficientShift = reader.bits(2) + 6;
  const grainScaleShift = reader.bits(2);
  for (const plane of hasOwnPoints ? planes.slice(1) : []) {
    if (!plane) continue;
    plane.mix = {
      own: reader.bits(8) - 128,
      luma: reader.bits(8) - 128,
      offset: reader.bits(9) - 256,
    };
  }
  return {
    seed,
    planes,
    scalingShift,
    lag,
    coefficientShift,
    grainScaleShift,
    overlaps: reader.flag(),
    clipsToRestrictedRange: reader.flag(),
  };
}
