// What the steps of one picture's conversion share.
import type { Size } from "../../_core/pixels.ts";
import {
  type Deadline,
  type GainMap,
  type Helpers,
  leftOut,
  type OpenImage,
  type Raster,
} from "../../image_loader/internal.ts";
import type { PixelStrips } from "../../jpeg/mod.ts";
import type { ImageSettings } from "../options.ts";
import type { Geometry } from "./geometry.ts";
import type { OnProgress } from "./progress.ts";

/** One picture on its way. */
export interface Conversion {
  bytes: Uint8Array;
  image: OpenImage;
  settings: ImageSettings;
  geometry: Geometry;
  /** The gain map to write. */
  map?: GainMap;
  deadline: Deadline;
  helpers?: Helpers;
  onProgress?: OnProgress;
}

/** A JPEG, and what it lacks. */
export interface Written extends Size {
  data: Uint8Array<ArrayBuffer>;
  warnings: string[];
}

/** The warnings for what came with a source and is not written. */
export function extrasLeftOut({ image: { extras }, map }: Conversion): string[] {
  return extras.filter((extra) => extra !== "gain map" || !map).map(leftOut);
}

/** A picture as the encoder takes it. */
export function stripsOf(
  { width, height, channels, layout, strips, repeatsChroma }: Raster,
): PixelStrips {
  return { width, height, channels, strips, ycbcr: layout === "ycbcr", repeatsChroma };
}
