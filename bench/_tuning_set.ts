// The pictures that the encoder is tuned on. The measures are slow, so a large photo gives mosaics
// of four crops from all over it, at full size: with its noise, its smooth sky and its skin.
import { seeded } from "../tests/harness/images.ts";
import { photos, pixelsOf, pngsIn } from "./_measure.ts";

const CROP = 192;
const SIDE = 2 * CROP;
/** Crops start where an MCU does, so that a photo which was once a JPEG keeps its blocks. */
const MCU = 16;
const MOSAICS_PER_PHOTO = 16;
const LARGE_PIXELS = 1e6;

const random = seeded(5);

function mosaicOf(photo, corners: number[][]) {
  const data = new Uint8Array(3 * SIDE * SIDE).map((_, i) => {
    const [x, y] = [Math.floor(i / 3) % SIDE, Math.floor(i / 3 / SIDE)];
    const [left, top] = corners[2 * Math.floor(y / CROP) + Math.floor(x / CROP)];
    const pixel = (top + y % CROP) * photo.width + left + x % CROP;
    return photo.data[pixel * photo.channels + (photo.channels < 3 ? 0 : i % 3)];
  });
  return { width: SIDE, height: SIDE, channels: 3, data };
}

function picturesOf(photo) {
  const quarters = [[0, 0], [1, 0], [0, 1], [1, 1]];
  if (photo.width * photo.height < LARGE_PIXELS) {
    return [mosaicOf(photo, quarters.map((quarter) => quarter.map((half) => half * CROP)))];
  }
  const places = [photo.width, photo.height].map((side) => Math.floor((side - CROP) / MCU / 2));
  const cornerIn = (quarter: number[]) =>
    quarter.map((half, axis) => MCU * (half * places[axis] + random(places[axis])));
  return Array.from({ length: MOSAICS_PER_PHOTO }, () => mosaicOf(photo, quarters.map(cornerIn)));
}

/** For each PNG in some folders, its pictures. Without folders: for every other photo of the corpus. */
export async function tuningSet(folders: string[]) {
  const pngs = folders.length > 0
    ? folders.flatMap(pngsIn)
    : photos().filter((_, i) => i % 2 === 0);
  const set = [];
  for (const png of pngs) set.push(picturesOf(await pixelsOf(png)));
  return set;
}
