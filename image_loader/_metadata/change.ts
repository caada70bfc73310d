// How a picture differs from the one that its metadata came with, and where that moves a position.
import type { Size } from "../../_core/pixels.ts";
import type { Density } from "../../jpeg/mod.ts";

/** A part of a picture, in shares of its sides. */
export interface Area extends Size {
  left: number;
  top: number;
}

/** All of a picture. */
export const WHOLE: Area = { left: 0, top: 0, width: 1, height: 1 };

/** A turn, as an EXIF orientation, and then a cut. */
export interface Reframing {
  orientation: number;
  shown?: Area;
}

/** A new picture, which is upright unless its pixels are the old ones. */
export interface PictureChange extends Size {
  /** The size to which positions in pixels refer. */
  before: Size;
  /** What was done to the picture, in order. */
  reframings: Reframing[];
  /** Whether the pixels are as they were stored, and so still need their orientation. */
  keepsPixels?: boolean;
  /** The density, where it is no longer the one that the metadata gives. */
  density?: Density;
  /** Whether the old thumbnail no longer shows it. */
  looksDifferent: boolean;
  /** Whether its colours were converted to sRGB. */
  convertedToSrgb: boolean;
  /** Whether the source is no JPEG, whose EXIF follows other rules. */
  isFromOtherFormat?: boolean;
}

/** A position, in shares of the sides. */
export type Point = [x: number, y: number];

/** What each orientation does: it may transpose a picture, and then flip it. */
export function turnOf(orientation: number): { swaps: boolean; flipsX: boolean; flipsY: boolean } {
  return {
    swaps: orientation >= 5,
    flipsX: [2, 3, 6, 7].includes(orientation),
    flipsY: [3, 4, 7, 8].includes(orientation),
  };
}

/** A size, after a turn or before it. */
export function turned({ width, height }: Size, orientation: number): Size {
  return turnOf(orientation).swaps ? { width: height, height: width } : { width, height };
}

/** Whether width and height have changed places. */
export function hasSwapped({ reframings }: Pick<PictureChange, "reframings">): boolean {
  return reframings.filter(({ orientation }) => turnOf(orientation).swaps).length % 2 === 1;
}

/** Whether any position in the picture has moved. */
export function hasMoved({ reframings }: PictureChange): boolean {
  return reframings.some(({ orientation, shown }) => orientation !== 1 || shown);
}

/** Where a position has gone. It may be outside the picture. */
export function movePoint([x, y]: Point, reframings: Reframing[]): Point {
  for (const { orientation, shown } of reframings) {
    const { swaps, flipsX, flipsY } = turnOf(orientation);
    if (swaps) [x, y] = [y, x];
    if (flipsX) x = 1 - x;
    if (flipsY) y = 1 - y;
    if (shown) [x, y] = [(x - shown.left) / shown.width, (y - shown.top) / shown.height];
  }
  return [x, y];
}

/** Where an area has gone, whole. */
export function moveWhole({ left, top, width, height }: Area, reframings: Reframing[]): Area {
  const [x0, y0] = movePoint([left, top], reframings);
  const [x1, y1] = movePoint([left + width, top + height], reframings);
  return {
    left: Math.min(x0, x1),
    top: Math.min(y0, y1),
    width: Math.abs(x1 - x0),
    height: Math.abs(y1 - y0),
  };
}

/** What is left of an area in the new picture, if anything. */
export function moveArea(area: Area, reframings: Reframing[]): Area | undefined {
  const moved = moveWhole(area, reframings);
  const left = Math.max(moved.left, 0);
  const top = Math.max(moved.top, 0);
  const width = Math.min(moved.left + moved.width, 1) - left;
  const height = Math.min(moved.top + moved.height, 1) - top;
  return width >= 0 && height >= 0 ? { left, top, width, height } : undefined;
}

/** The area of a size around a centre. */
export function around([x, y]: Point, width: number, height: number): Area {
  return { left: x - width / 2, top: y - height / 2, width, height };
}

/** An area's centre. */
export function centreOf({ left, top, width, height }: Area): Point {
  return [left + width / 2, top + height / 2];
}

/** Moves EXIF's SubjectArea: a centre in pixels; then a diameter, or a width and a height. */
export function moveSubject(values: number[], change: PictureChange): number[] | undefined {
  const { before, width, height, reframings } = change;
  const [x, y, across = 0, down = across] = values;
  const centre: Point = [x / before.width, y / before.height];
  const area = moveArea(around(centre, across / before.width, down / before.height), reframings);
  if (!area) return undefined;
  const [newX, newY] = centreOf(area);
  return [newX * width, newY * height, area.width * width, area.height * height]
    .slice(0, values.length).map(Math.round);
}
