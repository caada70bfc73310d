import { concatBytes, latin1, trailingZeros } from "../../../_core/bytes.ts";
import { Deadline } from "../../deadline.ts";
import { importWebp } from "../../deps.ts";
import { CORRUPT, ImageError, TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { imageFile } from "../../image_file.ts";
import { ready } from "../../opening.ts";
import { type Raster, RGB, RGBA } from "../../raster.ts";
import { type Frame, FRAME_BYTES_PER_PIXEL, largestOf, showFrame } from "../_shared/animation.ts";
import {
  FIRST_CHUNK,
  FRAME_HEADER_BYTES,
  metadataIn,
  readChunks,
  readPlacedStill,
  readStill,
  shownSize,
  type Still,
} from "./container.ts";
import { lossyRows } from "./lossy_rows.ts";

const FRAME_FLAG = { DISPOSES: 1, DOES_NOT_BLEND: 2 };
/** No encoder pads with this many zeros. */
const SUSPECT_ZEROS = 64;
const LARGEST_REUSED = 2 ** 26;

function littleEndian(value: number, length: number): number[] {
  return Array.from({ length }, (_, i) => value >> 8 * i & 255);
}

function chunk(type: string, data: ArrayLike<number>): Uint8Array<ArrayBuffer> {
  return concatBytes([
    latin1(type),
    littleEndian(data.length, 4),
    data,
    data.length % 2 ? [0] : [],
  ]);
}

/** A file that holds just one frame. */
function fileOf({ width, height, data, isLossless, alpha }: Still): Uint8Array {
  const withAlpha = [0x10, 0, 0, 0, ...littleEndian(width - 1, 3), ...littleEndian(height - 1, 3)];
  const body = concatBytes([
    latin1("WEBP"),
    ...alpha && !isLossless ? [chunk("VP8X", withAlpha), chunk("ALPH", alpha)] : [],
    chunk(isLossless ? "VP8L" : "VP8 ", data),
  ]);
  return chunk("RIFF", body);
}

/** Fresh memory costs a page fault for every 4 KiB, so one picture's serves the next. */
let spare: ArrayBufferLike | undefined;

function borrowCopy(pixels: Uint8Array): Uint8Array {
  const { length } = pixels;
  const room = Math.max(length, Math.min(2 * length, LARGEST_REUSED));
  const copy = new Uint8Array(spare && spare.byteLength >= length ? spare : new ArrayBuffer(room));
  spare = undefined;
  copy.set(pixels);
  return copy.subarray(0, length);
}

function* lend(pixels: Uint8Array): Generator<Uint8Array> {
  yield pixels;
  if (pixels.length <= LARGEST_REUSED) spare = pixels.buffer;
}

async function decodeStill(still: Still, icc?: Uint8Array): Promise<Raster> {
  const decode = await importWebp(new Deadline());
  // A flat area codes as zeros too, but then the decoder needs them all.
  if (trailingZeros(still.data) >= SUSPECT_ZEROS) {
    const shorter = fileOf({ ...still, data: still.data.subarray(0, -SUSPECT_ZEROS / 2) });
    if (decode(shorter, () => true)) throw new ImageError("damaged", "WebP", TRUNCATED);
  }
  const image = decode(fileOf(still), (view) => ({ ...view, data: borrowCopy(view.data) }));
  if (!image) throw new ImageError("damaged", "WebP", CORRUPT);
  const { width, height, data } = image;
  return { width, height, ...RGBA, strips: lend(data), icc, isSubsampled: !still.isLossless };
}

/** Our decoder is for opaque lossy pictures. `loadImage` promises RGBA, and so stays with libwebp. */
function decodeForJpeg(still: Still, icc?: Uint8Array): Raster | Promise<Raster> {
  const { width, height, data, isLossless, alpha } = still;
  if (isLossless || alpha || trailingZeros(data) >= SUSPECT_ZEROS) return decodeStill(still, icc);
  return { width, height, ...RGB, strips: lossyRows(data, still), icc, isSubsampled: true };
}

/** An ANMF chunk (RFC 9649, 2.7.1.1). */
function readFrame(data: Uint8Array, icc?: Uint8Array): Frame {
  const still = readPlacedStill(data);
  const flags = data[FRAME_HEADER_BYTES - 1];
  return {
    ...still,
    blends: !(flags & FRAME_FLAG.DOES_NOT_BLEND),
    disposal: flags & FRAME_FLAG.DISPOSES ? "clear" : "keep",
    decode: () => decodeStill(still, icc),
  };
}

/** Opens a WebP, or a frame of an animated one. */
export function open(bytes: Uint8Array, { page, deadline }: OpenContext): Opened {
  const chunks = readChunks(bytes, FIRST_CHUNK);
  const size = shownSize(chunks);
  const metadata = metadataIn(chunks);
  const stored = chunks.get("ANMF");
  const header = {
    ...size,
    metadata,
    pages: { count: stored?.length ?? 1, kind: "frames" },
    bytesPerPixel: 12 + (page > 0 ? FRAME_BYTES_PER_PIXEL : 0),
  } as const;
  if (!stored) {
    const still = readStill(chunks);
    return ready(
      imageFile({
        ...header,
        decode: ({ ycbcr }) => (ycbcr ? decodeForJpeg : decodeStill)(still, metadata.icc),
      }),
    );
  }
  // The frames after this one need not be whole.
  const frames = stored.slice(0, page + 1).map((data) => readFrame(data, metadata.icc));
  return ready(imageFile({
    ...header,
    codedPixels: largestOf(frames),
    decode: () => showFrame(bytes, frames, size, deadline),
  }));
}
