// A picture as a viewer shows it, small enough to keep and to compare.
import sharp from "npm:sharp@0.35.6";

/** The side of the square that every picture is squeezed into. */
export const SIDE = 96;

/** An upright picture in sRGB, on white. */
export interface Appearance {
  width: number;
  height: number;
  /** `SIDE` rows of `SIDE` RGB pixels. */
  levels: Uint8Array;
}

/** Cells of this many pixels a side average away what compression and chroma filters change. */
const CELL = 12;
/** Differences between cells, in levels. */
const MOST_ON_AVERAGE = 3;
const MOST_ANYWHERE = 14;
/** The same between pixels, for what the cells would average away. */
const MOST_IN_DETAIL = 9;

/** How a file looks in libvips, which turns it by its tag and shows it through its profile. */
export async function appearanceOf(file: string | Uint8Array): Promise<Appearance> {
  const image = sharp(file, { failOn: "error", limitInputPixels: false }).autoOrient();
  const { data, info } = await image.toColourspace("srgb").ensureAlpha().raw({ depth: "uchar" })
    .toBuffer({ resolveWithObject: true });
  const { width, height, channels } = info;
  // In one pipeline, libvips would flatten before it converts the colours.
  const levels = await sharp(data, { raw: { width, height, channels }, limitInputPixels: false })
    .flatten({ background: "white" })
    .resize(SIDE, SIDE, { fit: "fill", kernel: "linear" })
    .toColourspace("srgb").raw().toBuffer();
  return { width, height, levels };
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** For each cell and channel, by how much two pictures differ. */
function cellDifferences(a: Uint8Array, b: Uint8Array): number[] {
  const cellsAcross = SIDE / CELL;
  const sums = new Array<number>(3 * cellsAcross ** 2).fill(0);
  for (let y = 0; y < SIDE; y++) {
    for (let x = 0; x < SIDE; x++) {
      const cell = Math.floor(y / CELL) * cellsAcross + Math.floor(x / CELL);
      const pixel = y * SIDE + x;
      for (let c = 0; c < 3; c++) sums[3 * cell + c] += a[3 * pixel + c] - b[3 * pixel + c];
    }
  }
  return sums.map((sum) => Math.abs(sum) / CELL ** 2);
}

/** A picture as it would be at the length of another's longer side. */
export function scaledLike(picture: Appearance, other: Appearance): Appearance {
  const factor = Math.max(other.width, other.height) / Math.max(picture.width, picture.height);
  return {
    ...picture,
    width: Math.round(factor * picture.width),
    height: Math.round(factor * picture.height),
  };
}

/** How two pictures differ, in words; `undefined` if they look the same. */
export function differenceOf(a: Appearance, b: Appearance): string | undefined {
  const isOtherSize = Math.abs(a.width - b.width) > 1 || Math.abs(a.height - b.height) > 1;
  if (isOtherSize) return `${a.width}x${a.height} against ${b.width}x${b.height}`;
  const cells = cellDifferences(a.levels, b.levels);
  const average = mean(cells);
  const largest = Math.max(...cells);
  const detail = mean(Array.from(a.levels, (level, i) => Math.abs(level - b.levels[i])));
  const isAlike = average <= MOST_ON_AVERAGE && largest <= MOST_ANYWHERE &&
    detail <= MOST_IN_DETAIL;
  return isAlike ? undefined : `${detail.toFixed(1)} levels apart, up to ${largest.toFixed(0)}`;
}
