// A file whose header has been read: the one interface behind which every format is decoded.
import type { Size } from "../_core/pixels.ts";
import type { JpegMetadata } from "../jpeg/mod.ts";
import type { PictureChange, Reframing } from "./_metadata/change.ts";
import type { GainParameters } from "./_metadata/gain_parameters.ts";
import type { Helpers } from "./helpers.ts";
import type { Extra, PageKind } from "./left_out.ts";
import type { Opening } from "./opening.ts";
import type { Raster, Signals } from "./raster.ts";

/** What the caller will do with the pixels. A decoder may use it to save work. */
export interface DecodeHints {
  /** They will be shrunk by this factor. */
  shrink?: number;
  /** The whole picture will be brought to this size. A drawing is made at it. */
  size?: Size;
  /** They may be YCbCr, as they will go into a JPEG with this subsampling. */
  ycbcr?: "444" | "422" | "420";
  /** They will be neither moved nor filtered on their way there. */
  untouched?: boolean;
  /** HDR will be brought to sRGB, which is better done before it is rounded to 8 bits. */
  toneMaps?: boolean;
  /** Hears of what a user should know, and shows only in the pixels. */
  onWarning?: (warning: string) => void;
  helpers?: Helpers;
}

/** Where a picture's pixels come from, if that matters to a conversion. */
export type Origin =
  | { readonly kind: "pixels" }
  /** It is drawn at the size that the hints give. */
  | { readonly kind: "drawing" }
  /** `bytes` is the part of the file that starts with this picture. */
  | { readonly kind: "jpeg"; readonly bytes: Uint8Array }
  /** The camera's own JPEG, or a picture that is made from the sensor's data. */
  | { readonly kind: "raw"; readonly picture: "embedded" | "developed" };

/** A PQ or HLG picture. */
export interface Hdr {
  readonly kind: "hdr";
  /** Code points of H.273. */
  readonly primaries: number;
  readonly transfer: number;
  /** Where this gives nothing, 8 bits are all there are. */
  decode?(hints: DecodeHints): Signals | Promise<Signals | undefined>;
}

/** A picture of how much brighter each pixel of another is on an HDR screen. */
export interface GainMap {
  readonly file: ImageFile;
  /** What makes it lie as the other picture does when that is decoded. */
  readonly reframing?: Reframing;
  readonly parameters: GainParameters;
  /** What each of its levels must become, for the parameters to hold. */
  readonly levels?: Uint8Array;
}

/** An ordinary picture that comes with a gain map. */
export interface WithGainMap {
  readonly kind: "gain map";
  /** Gives nothing if the map cannot be used. */
  open(hints: DecodeHints): Promise<Opening<GainMap> | undefined>;
}

/** How bright a picture can be. */
export type DynamicRange = { readonly kind: "standard" } | WithGainMap | Hdr;

/** What a file says about one of its pictures. */
export interface ImageHeader extends Readonly<Size> {
  /** The turn that the picture still needs, 1 to 8; or whatever its EXIF block says. */
  readonly orientation: number | "exif";
  /** The profile here is the file's; the raster's is the one that applies to the pixels. */
  readonly metadata: Readonly<JpegMetadata>;
  /** What the decoder does to the picture that the metadata describes. */
  readonly applied: Readonly<Pick<PictureChange, "before" | "reframings">>;
  /** How many pictures the file has, of which this is one. */
  readonly pages: { readonly count: number; readonly kind: PageKind };
  /** What comes with the picture. */
  readonly extras: readonly Extra[];
  /** What a user should know. */
  readonly warnings: readonly string[];
  readonly origin: Origin;
  readonly range: DynamicRange;
  /** Roughly how much memory decoding takes for each pixel. */
  readonly bytesPerPixel: number;
  /** How many pixels are decoded, which can be far more than are shown. */
  readonly codedPixels: number;
  /** False if it is decoded whole or by tiles, so that encoding its first rows meanwhile gains little. */
  readonly comesInRows: boolean;
}

/** A header, and the way to its pixels. To change one, make a copy. */
export interface ImageFile extends ImageHeader {
  /** Damage may show only as the strips are read. */
  readonly decode: (hints: DecodeHints) => Raster | Promise<Raster>;
  /** Opens the small copies of it that need no library. They lie as it does when it is decoded. */
  readonly thumbnails?: () => Promise<ImageFile[]>;
}

/** The range of most pictures. */
export const STANDARD_RANGE: DynamicRange = { kind: "standard" };

/** A file that is plain in all that `fields` does not mention. */
export function imageFile(
  fields: Size & Pick<ImageFile, "decode"> & Partial<ImageHeader>,
): ImageFile {
  const { width, height } = fields;
  return Object.freeze(
    {
      orientation: "exif",
      metadata: {},
      applied: { before: { width, height }, reframings: [] },
      pages: { count: 1, kind: "pages" },
      extras: [],
      warnings: [],
      origin: { kind: "pixels" },
      range: STANDARD_RANGE,
      bytesPerPixel: 0,
      codedPixels: width * height,
      comesInRows: true,
      ...fields,
    } satisfies ImageFile,
  );
}

/** The same file, whose pixels pass through `change` when it is decoded. */
export function withPixels(
  file: ImageFile,
  change: (raster: Raster) => Raster | Promise<Raster>,
): ImageFile {
  return { ...file, decode: async (hints) => change(await file.decode(hints)) };
}
