import { DEFAULT_MAX_PIXELS } from "../_core/pixels.ts";
import { unknownOptions } from "../image_loader/internal.ts";
import type { Effort, Subsampling } from "../jpeg/mod.ts";
import { ConvertError } from "./error.ts";
import { type OptionSpec, resolveOptions } from "./option_spec.ts";

/** How an image is converted. */
export interface ImageOptions {
  /**
   * 1 to 100, on libjpeg's scale.
   * @default {90}
   */
  quality?: number;
  /**
   * `"auto"` is 4:4:4 from quality 90 up, and else 4:2:0, unless that would dull coloured text or lines.
   * @default {"auto"}
   */
  subsampling?: Subsampling;
  /**
   * How hard to work for a smaller file.
   * @default {"balanced"}
   */
  effort?: Effort;
  /** Whether the file sharpens as it loads. By default, only at the effort `"best"`. */
  progressive?: boolean;
  /** Lowers the quality as far as it takes to stay within this size. It never raises it above `quality`. */
  maxBytes?: number;
  /** With `maxBytes`, makes the picture smaller where that looks better than a lower quality. */
  shrinkToFit?: boolean;
  /** Makes a JPEG source smaller without changing a pixel. Other sources fail. */
  lossless?: boolean;
  /** Encodes a JPEG source anew, even where it could be turned without loss or would only grow. */
  reencode?: boolean;
  /** Shrinks the upright picture to at most this width. It is never enlarged. */
  maxWidth?: number;
  /** The same for its height. */
  maxHeight?: number;
  /** Scales the picture by a factor, or by a share such as `"50%"`. It may enlarge. */
  scale?: number | string;
  /** Gives exactly this size, such as `"800x600"`: scaled to cover it, and cropped around the centre. */
  fill?: string;
  /**
   * Makes a small JPEG of a HEIC's or a JPEG's embedded thumbnail, if that is large enough and of the
   * same shape. That is much faster, but an editor may have left an old thumbnail.
   */
  thumbnail?: boolean;
  /** Which page, frame or image of a file that has several, from 1. */
  page?: number;
  /** Converts each page, frame or image, up to 2000, into `a-1.jpg`, `a-2.jpg` and so on. */
  allPages?: boolean;
  /** Adds a gain map, if the source has one or is PQ or HLG, so that HDR screens show it as HDR. */
  hdr?: boolean;
  /**
   * The colour behind transparent areas: a basic CSS name, `"#rrggbb"`, or `[red, green, blue]`.
   * @default {"white"}
   */
  background?: string | readonly [number, number, number];
  /**
   * Removes all metadata but the density, and converts the colours to sRGB.
   * @default {false}
   */
  strip?: boolean;
  /** Removes the location, and the maker notes and embedded pictures that could repeat it. */
  stripGps?: boolean;
  /** Text to store in the file. */
  comment?: string;
  /**
   * An image with more pixels is refused from its header.
   * @default {268435456}
   */
  maxPixels?: number;
}

/** The quality when none is given. */
export const DEFAULT_QUALITY = 90;

/** The declarations of {@linkcode ImageOptions}, for building flags, forms or query parameters. */
export const IMAGE_OPTIONS: Readonly<Record<keyof ImageOptions, OptionSpec>> = {
  quality: {
    type: "integer",
    range: [1, 100],
    default: DEFAULT_QUALITY,
    short: "q",
    help: "JPEG quality. Higher looks better and gives a larger file",
  },
  subsampling: {
    type: "choice",
    choices: ["auto", "444", "422", "420"],
    default: "auto",
    help: "Colour resolution. auto uses 444 at quality 90 or more and for coloured text, else 420",
  },
  effort: {
    type: "choice",
    choices: ["fast", "balanced", "best"],
    default: "balanced",
    help: "More effort gives a smaller file",
  },
  progressive: {
    type: "boolean",
    help: "Write progressive JPEGs. This is the default with --effort best",
  },
  maxBytes: { type: "size", help: "Lower the quality to stay within this size, such as 200k" },
  shrinkToFit: {
    type: "boolean",
    help: "With --max-bytes: shrink the image instead of using a very low quality",
  },
  lossless: { type: "boolean", help: "Make JPEG sources smaller without changing a pixel" },
  reencode: {
    type: "boolean",
    help: "Encode a JPEG source again, even if it could be kept without loss",
  },
  maxWidth: { type: "integer", help: "Shrink to at most this many pixels wide" },
  maxHeight: { type: "integer", help: "Shrink to at most this many pixels high" },
  scale: {
    type: "share",
    placeholder: "PERCENT",
    help: "Resize by a percentage, such as 50% or 200%",
  },
  fill: {
    type: "dimensions",
    placeholder: "WxH",
    help: "Resize and crop to exactly this size, keeping the centre",
  },
  thumbnail: {
    type: "boolean",
    help: "For small sizes, use a photo's embedded thumbnail if it is large enough",
  },
  page: { type: "integer", help: "Convert this page, frame or image. The first is 1" },
  allPages: { type: "boolean", help: "Convert every page, frame or image: a-1.jpg, a-2.jpg" },
  hdr: {
    type: "boolean",
    help: "Keep HDR by adding a gain map. Other screens show a normal image",
  },
  background: { type: "colour", default: "white", help: "The colour behind transparent areas" },
  strip: { type: "boolean", help: "Remove all metadata, GPS included, and convert to sRGB" },
  stripGps: { type: "boolean", help: "Remove the GPS location, and keep the other metadata" },
  comment: { type: "text", help: "Store this text as the comment of each JPEG" },
  maxPixels: {
    type: "integer",
    default: DEFAULT_MAX_PIXELS,
    help: "Refuse images with more pixels",
  },
};

/** The most pages that `allPages` converts of one file. */
export const MOST_PAGES = 2000;

/** Options that have been checked, with their defaults filled in. */
export type ImageSettings =
  & ImageOptions
  & Required<Pick<ImageOptions, "quality" | "subsampling" | "effort" | "background" | "maxPixels">>;

const EXCLUSIVE = [["lossless", "reencode"], ["scale", "fill"], ["page", "allPages"]] as const;

/** Checks the image options among `options`, and leaves the rest behind. */
export function resolveImageOptions(options: ImageOptions): ImageSettings {
  const clash = EXCLUSIVE.find((pair) => pair.every((name) => options[name]));
  if (clash) {
    throw new ConvertError(
      "invalid_option",
      `Invalid option: ${clash.join(" and ")} exclude each other`,
    );
  }
  return resolveOptions(IMAGE_OPTIONS, options) as unknown as ImageSettings;
}

/** A warning for each option that is neither an image option nor among `others`. */
export function misspeltOptions(options: object, others: string[] = []): string[] {
  return unknownOptions(options, [...Object.keys(IMAGE_OPTIONS), ...others]);
}

/** The image options among a command's flags. */
export function imageOptionsOf(flags: ImageOptions): ImageOptions {
  return Object.fromEntries(
    Object.entries(flags).filter(([name]) => Object.hasOwn(IMAGE_OPTIONS, name)),
  );
}
