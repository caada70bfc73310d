import { type CanvasPixels, MAX_SIDE, type Pixels, type PixelStrips } from "../../_core/pixels.ts";
import { extensionGuidOf, type JpegMetadata, METADATA_LIMITS } from "../_format/metadata.ts";
import { JpegError, type JpegErrorCode } from "../error.ts";

/** How much colour detail is kept: all, half across, or half both ways. */
export type Subsampling = "auto" | "444" | "422" | "420";

/** How hard the encoder works for a smaller file. */
export type Effort = "fast" | "balanced" | "best";

/** Options for {@linkcode encodeJpeg}. */
export interface EncodeOptions extends JpegMetadata {
  /**
   * 1 to 100, on libjpeg's scale. A number looks about the same at every effort.
   * @default {90}
   */
  quality?: number;
  /**
   * `"auto"` is 4:4:4 from quality 90 up, and else 4:2:0, unless that would dull coloured text or
   * thin lines. That is not looked for in strips, at the effort `"fast"`, or with `maxBytes`.
   * @default {"auto"}
   */
  subsampling?: Subsampling;
  /**
   * `"fast"` uses libjpeg's tables. `"balanced"` has perceptual steps, and fits its Huffman tables
   * to the picture. `"best"` also drops what would not be seen, block by block.
   * @default {"balanced"}
   */
  effort?: Effort;
  /** Whether the file sharpens as it loads. By default, only at the effort `"best"`. */
  progressive?: boolean;
  /** Gives the best picture of at most this size. `quality` is then the highest to try; by default 100. */
  maxBytes?: number;
  /**
   * Red, green and blue, 0 to 255, of what shows through transparent pixels.
   * @default {[255, 255, 255]}
   */
  background?: readonly [number, number, number];
  /**
   * MCUs between restart markers, at which a decoder can recover from damage; 0 for none.
   * @default {0}
   */
  restartInterval?: number;
}

/** Options that have been checked, with their defaults filled in. */
export type EncodeSettings =
  & EncodeOptions
  & Required<Omit<EncodeOptions, keyof JpegMetadata | "maxBytes">>;

function refuse(code: JpegErrorCode, name: string, expected: string, value: unknown): never {
  const shown = typeof value === "string" ? JSON.stringify(value) : String(value);
  throw new JpegError(code, "encode", `${name} must be ${expected}, got ${shown}`);
}

function checkInteger(
  name: string,
  value: number,
  [min, max]: [number, number],
  code: JpegErrorCode = "invalid_option",
): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  refuse(code, name, `a whole number from ${min} to ${max}`, value);
}

function checkChoice<T>(name: string, value: T, choices: T[]): T {
  if (choices.includes(value)) return value;
  refuse("invalid_option", name, `one of ${choices.map((c) => `"${c}"`).join(", ")}`, value);
}

/** Refuses metadata that a file cannot hold. */
export function checkMetadata(metadata: JpegMetadata): void {
  for (const axis of metadata.density ? ["x", "y"] as const : []) {
    checkInteger(`density.${axis}`, Math.round(metadata.density![axis]), [1, 65535]);
  }
  for (const kind of ["exif", "xmp", "extendedXmp", "iptc", "icc"] as const) {
    const block = metadata[kind];
    const limit = METADATA_LIMITS[kind];
    if (block === undefined) continue;
    if (!(block instanceof Uint8Array)) refuse("invalid_option", kind, "bytes", typeof block);
    if (block.length > limit) {
      refuse("invalid_option", kind, `at most ${limit} bytes`, block.length);
    }
  }
  if (metadata.extendedXmp && !extensionGuidOf(metadata.xmp)) {
    refuse("invalid_option", "xmp", "a packet that names extendedXmp", "none");
  }
}

/** Checks options and fills in the defaults. */
export function resolveOptions(options: EncodeOptions): EncodeSettings {
  const {
    maxBytes,
    quality = maxBytes === undefined ? 90 : 100,
    subsampling = "auto",
    effort = "balanced",
  } = options;
  if (maxBytes !== undefined && !(maxBytes >= 1)) {
    refuse("invalid_option", "maxBytes", "at least 1", maxBytes);
  }
  const { progressive = effort === "best", background = [255, 255, 255], restartInterval = 0 } =
    options;
  if (!Array.isArray(background) || background.length !== 3) {
    refuse("invalid_option", "background", "[red, green, blue]", background);
  }
  for (const level of background) checkInteger("each background value", level, [0, 255]);
  checkMetadata(options);
  return {
    ...options,
    quality: checkInteger("quality", quality, [1, 100]),
    subsampling: checkChoice("subsampling", subsampling, ["auto", "444", "422", "420"]),
    effort: checkChoice("effort", effort, ["fast", "balanced", "best"]),
    progressive: checkChoice("progressive", progressive, [true, false]),
    restartInterval: checkInteger("restartInterval", restartInterval, [0, 65535]),
    background,
  };
}

/** What `"auto"` comes to, before the picture is looked at. */
export function chooseSubsampling(
  { subsampling, quality, maxBytes = Infinity }: Pick<
    EncodeSettings,
    "subsampling" | "quality" | "maxBytes"
  >,
  { width, height }: { width: number; height: number },
): Exclude<Subsampling, "auto"> {
  if (subsampling !== "auto") return subsampling;
  // The quality that will fit is not known yet. Under a bit a pixel, it is rarely 90.
  return quality >= 90 && 8 * maxBytes >= width * height ? "444" : "420";
}

/** Whether the picture may change the choice to 4:4:4. */
export function dependsOnPicture(settings: EncodeSettings, image: PixelStrips): boolean {
  const { subsampling, effort, maxBytes } = settings;
  return subsampling === "auto" && effort !== "fast" && maxBytes === undefined &&
    image.channels > 1 && chooseSubsampling(settings, image) === "420";
}

/** Other pixels without `channels` could be anything, and are refused. */
function fromCanvas({ width, height, data }: CanvasPixels): Pixels {
  const channels = data instanceof Uint8ClampedArray ? 4 : undefined;
  return { width, height, data, channels: channels! };
}

/** Checks an image, and gives it in the form of strips; also `whole`, if it was given so. */
export function resolveImage(
  given: Pixels | PixelStrips | CanvasPixels,
): PixelStrips & { whole?: Uint8Array } {
  const image = "channels" in given ? given : fromCanvas(given);
  const { width, height, channels } = image;
  checkInteger("width", width, [1, MAX_SIDE], "invalid_image");
  checkInteger("height", height, [1, MAX_SIDE], "invalid_image");
  if (![1, 3, 4].includes(channels)) refuse("invalid_image", "channels", "1, 3 or 4", channels);
  if ("strips" in image) return image;

  const { data } = image;
  const size = width * height * channels;
  if (!(data instanceof Uint8Array || data instanceof Uint8ClampedArray)) {
    refuse("invalid_image", "data", "a Uint8Array", Object.prototype.toString.call(data));
  }
  if (data.length !== size) {
    refuse("invalid_image", "data", `${size} bytes (${width}x${height}x${channels})`, data.length);
  }
  const whole = new Uint8Array(data.buffer, data.byteOffset, size);
  return { width, height, channels, strips: [whole], whole };
}
