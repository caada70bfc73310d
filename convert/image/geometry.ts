// Works out a JPEG's size, and which part of its source it shows.
import { MAX_SIDE, type Size } from "../../_core/pixels.ts";
import { type Area, hasSwapped, type OpenImage, turned } from "../../image_loader/internal.ts";
import type { Density } from "../../jpeg/mod.ts";
import { ConvertError } from "../error.ts";
import { parseDimensions, parseShare } from "../option_spec.ts";
import type { ImageSettings } from "../options.ts";
import { fitInside } from "./steps/resize.ts";

/** What is to become of a picture. All but `size` and `density` are before it is turned. */
export interface Geometry {
  /** The JPEG's. */
  size: Size;
  target: Size;
  /** The size that all of the source would have, at that scale. */
  whole: Size;
  /** The part of it that is kept, if not all. */
  shown?: Area;
  /** Whether any pixel has to be worked out anew. */
  resamples: boolean;
  /** The density, if it is no longer the source's. */
  density?: Density;
  /** What a user would not expect of it. */
  warnings: string[];
}

/** Densities that differ by less are one, rounded twice; by more, they are a mistake. */
const PIXEL_ASPECT = { least: 1.02, most: 5 };

function scaled({ width, height }: Size, x: number, y = x): Size {
  return { width: Math.max(1, Math.round(width * x)), height: Math.max(1, Math.round(height * y)) };
}

/** The upright size in square pixels. The coarser side is stretched, so that no detail is lost. */
function squared(
  image: OpenImage,
  { lossless }: ImageSettings,
): Pick<Geometry, "size" | "density" | "warnings"> {
  const size = turned(image, image.orientation);
  const stored = image.metadata.density;
  if (!stored || lossless) return { size, warnings: [] };
  const reframings = [...image.applied.reframings, image];
  const { x, y } = hasSwapped({ reframings }) ? { x: stored.y, y: stored.x } : stored;
  const finest = Math.max(x, y);
  const aspect = finest / Math.min(x, y);
  if (aspect < PIXEL_ASPECT.least || aspect > PIXEL_ASPECT.most) {
    return { size, density: x === stored.x ? undefined : { x, y }, warnings: [] };
  }
  const square = scaled(size, finest / x, finest / y);
  const warning = `it was stretched from ${size.width}x${size.height} to ` +
    `${square.width}x${square.height}, as its pixels are not square (${x}x${y} dpi)`;
  return { size: square, density: { x: finest, y: finest }, warnings: [warning] };
}

function checkSize({ width, height }: Size, maxPixels: number): void {
  const refuse = (reason: string): never => {
    throw new ConvertError(
      "too_large",
      `Cannot scale the picture: ${width}x${height} is ${reason}`,
    );
  };
  if (Math.max(width, height) > MAX_SIDE) refuse(`over JPEG's limit of ${MAX_SIDE} pixels a side`);
  if (width * height > maxPixels) {
    refuse(`more than ${maxPixels} pixels; raise --max-pixels (maxPixels) to allow it`);
  }
}

/** The middle of `whole`, in whole pixels. */
function middleOf(whole: Size, { width, height }: Size): Area | undefined {
  if (width === whole.width && height === whole.height) return undefined;
  return {
    left: Math.floor((whole.width - width) / 2) / whole.width,
    top: Math.floor((whole.height - height) / 2) / whole.height,
    width: width / whole.width,
    height: height / whole.height,
  };
}

/** Plans a conversion. The size limits come last, so that they always hold. */
export function planGeometry(image: OpenImage, settings: ImageSettings): Geometry {
  const { orientation } = image;
  const { size: own, density, warnings } = squared(image, settings);
  const fill = parseDimensions(settings.fill);
  const size = fitInside(
    fill ?? scaled(own, parseShare(settings.scale ?? 1)),
    settings.maxWidth,
    settings.maxHeight,
  );
  const covering = fill
    ? scaled(own, Math.max(size.width / own.width, size.height / own.height))
    : size;
  const target = turned(size, orientation);
  const whole = turned(covering, orientation);
  checkSize(image.origin.kind === "drawing" ? covering : size, settings.maxPixels);
  const shown = middleOf(whole, target);
  const resamples = shown !== undefined || target.width !== image.width ||
    target.height !== image.height;
  return { size, target, whole, shown, resamples, density, warnings };
}
