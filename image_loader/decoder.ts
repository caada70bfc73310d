// The one interface behind which every format is decoded.
import type { JpegMetadata, PixelStrips } from "../jpeg/mod.ts";
import type { PictureChange, Reframing, Size } from "./_metadata/change.ts";
import type { GainParameters } from "./_metadata/gain_parameters.ts";
import type { Extra, PageKind } from "./left_out.ts";

/** A decoded picture, as it is stored. */
export interface Raster extends PixelStrips {
  /** Whether its RGBA pixels are all grey. */
  grey?: boolean;
  /** The profile of these pixels, if they are not sRGB. */
  icc?: Uint8Array;
  /** Whether its file had colour at half the size, so that no thin mark is left to dull. */
  isSubsampled?: boolean;
  /** By how much the decoder has already divided the size. */
  shrunk?: number;
}

/** Work that another thread can help with, through shared memory. */
export interface SharedWork {
  control: Int32Array;
  slots: Uint8Array[];
}

/** A picture whose tiles several threads decode. */
export interface TileWork extends SharedWork {
  file: Uint8Array;
}

/** Other threads, which may help with a picture. */
export interface Helpers {
  areIdle(): boolean;
  /** Asks those that are idle to take part. None may come. */
  offer(work: SharedWork): void;
}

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
  /** To be called during long work that gives no strip. It may throw. */
  onProgress?: () => void;
  /** Hears of what a user should know, and shows only in the pixels. */
  onWarning?: (warning: string) => void;
  /** HDR will be brought to sRGB, which is better done before it is rounded to 8 bits. */
  toneMaps?: boolean;
  helpers?: Helpers;
}

/** PQ or HLG pixels at their full depth, 0 to 65535. */
export interface Signals extends Size {
  channels: 3 | 4;
  data: Uint16Array;
}

/** What is known of an HDR picture. */
export interface Hdr {
  /** Code points of H.273. */
  primaries: number;
  transfer: number;
  /** Where this gives nothing, 8 bits are all there are. */
  decode?(hints: DecodeHints): Signals | Promise<Signals | undefined>;
}

/** A picture of how much brighter each pixel of another is on an HDR screen. */
export interface GainMap {
  file: ImageFile;
  /** What makes it lie as the other picture does when that is decoded. */
  reframing?: Reframing;
  parameters: GainParameters;
  /** What each of its levels must become, for the parameters to hold. */
  levels?: Uint8Array;
}

/** A file of which only the header has been read. */
export interface ImageFile {
  width: number;
  height: number;
  /** The turn that the picture still needs, 1 to 8, if it is not what its EXIF block says. */
  orientation?: number;
  /** The profile here is the file's; the raster's is the one that applies to the pixels. */
  metadata: JpegMetadata;
  /** What the decoder has done to the picture that the metadata speaks of. */
  applied?: Pick<PictureChange, "before" | "reframings">;
  /** What a user should know. */
  warnings?: string[];
  /** What comes with the picture. */
  extras?: Extra[];
  /** How many pictures the file has, of which this is one. */
  pages?: { count: number; kind: PageKind };
  /** Whether it is drawn at the size that the hints give. */
  isDrawing?: boolean;
  /** Of a camera raw file: whether the picture is the camera's own JPEG, or made from the sensor's data. */
  raw?: "embedded" | "developed";
  /** Of a JPEG: the part of the file that starts with this picture. */
  jpeg?: Uint8Array;
  hdr?: Hdr;
  /** Its gain map, if that can be used. */
  gainMap?(hints: DecodeHints): Promise<GainMap | undefined>;
  /** Roughly how much memory decoding takes for each pixel. */
  bytesPerPixel: number;
  /** How many pixels are decoded, where that can be far more than are shown. */
  codedPixels?: number;
  /** Damage may show only as the strips are read. */
  decode(hints: DecodeHints): Raster | Promise<Raster>;
}

/** Reads the header of a file's page, from 0, without allocating anything that grows with the picture. */
export type Decoder = (bytes: Uint8Array, page: number) => ImageFile | Promise<ImageFile>;
