// The one interface behind which every format is decoded.
import type { JpegMetadata, PixelStrips } from "../jpeg/mod.ts";

/** A decoded picture, as it is stored. */
export interface Raster extends PixelStrips {
  /** Whether its RGBA pixels are all grey. */
  grey?: boolean;
  /** The profile of these pixels, if they are not sRGB. */
  icc?: Uint8Array;
  /** By how much the decoder has already divided the size. */
  shrunk?: number;
}

/** A picture whose parts several threads decode. All of it is shared memory. */
export interface SharedWork {
  file: Uint8Array;
  control: Int32Array;
  slots: Uint8Array[];
}

/** Other threads, which may help with a picture. */
export interface Helpers {
  areIdle(): boolean;
  /** Asks those that are idle to call `helpWith`. None may come. */
  offer(work: SharedWork): void;
}

/** What the caller will do with the pixels. A decoder may use it to save work. */
export interface DecodeHints {
  /** They will be shrunk by this factor. */
  shrink?: number;
  /** They may be YCbCr, as they will go into a JPEG with this subsampling. */
  ycbcr?: "444" | "422" | "420";
  /** They will be neither moved nor filtered on their way there. */
  untouched?: boolean;
  /** To be called during long work that gives no strip. It may throw. */
  onProgress?: () => void;
  /** HDR will be brought to sRGB, which is better done before it is rounded to 8 bits. */
  toneMaps?: boolean;
  helpers?: Helpers;
}

/** A file of which only the header has been read. */
export interface ImageFile {
  width: number;
  height: number;
  /** The turn that the picture still needs, 1 to 8, if it is not what its EXIF block says. */
  orientation?: number;
  /** The profile here is the file's; the raster's is the one that applies to the pixels. */
  metadata: JpegMetadata;
  /** What a user should know, such as that pages were left out. */
  warnings?: string[];
  /** Roughly how much memory decoding takes for each pixel. */
  bytesPerPixel: number;
  /** How many pixels are decoded, where that can be far more than are shown. */
  codedPixels?: number;
  /** Damage may show only as the strips are read. */
  decode(hints: DecodeHints): Raster | Promise<Raster>;
}

/** Reads a file's header, without allocating anything that grows with the picture. */
export type Decoder = (bytes: Uint8Array) => ImageFile | Promise<ImageFile>;
