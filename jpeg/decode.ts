import { DEFAULT_MAX_PIXELS, joinStrips, type Pixels } from "../_core/pixels.ts";
import { mapEach } from "../_core/shims.ts";
import { decodeStrips, inksToRgb } from "./_decoder/decode_strips.ts";
import { type JpegHeader, readHeader } from "./_format/header.ts";
import type { JpegMetadata } from "./_format/metadata.ts";
import { JpegError } from "./error.ts";

/** Options for {@linkcode decodeJpeg}. */
export interface DecodeOptions {
  /**
   * Divides both sides by this, rounding up. It is faster than decoding at full size.
   * @default {1}
   */
  shrink?: 1 | 2 | 4 | 8;
  /**
   * A file with more pixels is refused from its header.
   * @default {268435456}
   */
  maxPixels?: number;
}

/** A decoded file, as it is stored: EXIF orientation and the colour profile are not applied. */
export interface DecodedJpeg extends Pixels, JpegMetadata {
  /** 1 for grey, 3 for RGB. */
  channels: 1 | 3;
  /** Rows from the top, with no padding. */
  data: Uint8Array;
}

/** Refuses a file with too many pixels. */
export function checkPixels(
  { frame: { width, height } }: JpegHeader,
  maxPixels = DEFAULT_MAX_PIXELS,
): void {
  if (width * height <= maxPixels) return;
  throw new JpegError(
    "too_large",
    "decode",
    `${width}x${height} is more than maxPixels (${maxPixels})`,
  );
}

/**
 * Decodes a baseline or progressive JPEG to the same pixels as libjpeg. CMYK becomes RGB by the
 * plain formula; `loadImage` does it through the file's profile.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { decodeJpeg, encodeJpeg } from "./mod.ts";
 *
 * const jpeg = encodeJpeg({ width: 8, height: 8, channels: 1, data: new Uint8Array(64).fill(128) });
 * const { width, data } = decodeJpeg(jpeg, { shrink: 4 });
 * assert.deepEqual([width, ...data], [2, 128, 128, 128, 128]);
 * ```
 *
 * @throws {JpegError} If the file is damaged, too large, or of a rare kind such as arithmetic-coded.
 */
export function decodeJpeg(bytes: Uint8Array, options: DecodeOptions = {}): DecodedJpeg {
  const { shrink = 1, maxPixels } = options;
  if (![1, 2, 4, 8].includes(shrink)) {
    throw new JpegError("invalid_option", "decode", `shrink must be 1, 2, 4 or 8, got ${shrink}`);
  }
  const header = readHeader(bytes);
  const { frame } = header;
  const metadata = { ...header.metadata };
  checkPixels(header, maxPixels);
  const width = Math.ceil(frame.width / shrink);
  const height = Math.ceil(frame.height / shrink);
  const channels = header.colour === "grey" ? 1 : 3;
  let strips: Iterable<Uint8Array> = decodeStrips(bytes, header, {
    shrink,
    raw: false,
    smooth: true,
  });
  if (frame.components.length === 4) {
    strips = mapEach(strips, inksToRgb);
    delete metadata.icc;
  }
  const data = joinStrips({ width, height, channels, strips });
  return { width, height, channels, data, ...metadata };
}
