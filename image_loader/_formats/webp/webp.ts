import { concatBytes, dataView, latin1, trailingZeros, uint24 } from "../../../_core/bytes.ts";
import type { Size } from "../../_metadata/change.ts";
import type { ImageFile, Raster } from "../../decoder.ts";
import { importWebp } from "../../deps.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { type Frame, FRAME_BYTES_PER_PIXEL, largestOf, showFrame } from "../animation.ts";
import { lossyRows } from "./lossy_rows.ts";

/** Chunks by their types. */
type Chunks = Map<string, Uint8Array[]>;

const FRAME_HEADER_BYTES = 16;
const FRAME_FLAG = { DISPOSES: 1, DOES_NOT_BLEND: 2 };
/** No encoder pads with this many zeros. */
const SUSPECT_ZEROS = 64;
const LARGEST_REUSED = 2 ** 26;

function readChunks(bytes: Uint8Array): Chunks {
  const chunks: Chunks = new Map();
  for (let at = 0; at + 8 <= bytes.length && chunks.size < 64;) {
    const type = String.fromCharCode(...bytes.subarray(at, at + 4));
    const size = dataView(bytes).getUint32(at + 4, true);
    const end = at + 8 + size;
    if (end > bytes.length || bytes[at] === 0) break;
    if (!chunks.has(type)) chunks.set(type, []);
    chunks.get(type)!.push(bytes.subarray(at + 8, end));
    at = end + size % 2;
  }
  return chunks;
}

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

/** A frame's bitstream, and the size that it gives. */
interface Still extends Size {
  data: Uint8Array;
  isLossless: boolean;
  alpha?: Uint8Array;
}

function readStill(chunks: Chunks): Still {
  const lossless = chunks.get("VP8L");
  const [data] = lossless ?? chunks.get("VP8 ") ?? [];
  if (!data || data.length < (lossless ? 5 : 10)) {
    throw new ImageError("damaged", "WebP", TRUNCATED);
  }
  const size = dataView(data).getUint32(lossless ? 1 : 6, true);
  const least = lossless ? 1 : 0;
  const width = (size & 0x3fff) + least;
  const height = (size >> (lossless ? 14 : 16) & 0x3fff) + least;
  return { width, height, data, isLossless: Boolean(lossless), alpha: chunks.get("ALPH")?.[0] };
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
  const decode = await importWebp();
  // A flat area codes as zeros too, but then the decoder needs them all.
  if (trailingZeros(still.data) >= SUSPECT_ZEROS) {
    const shorter = fileOf({ ...still, data: still.data.subarray(0, -SUSPECT_ZEROS / 2) });
    if (decode(shorter, () => true)) throw new ImageError("damaged", "WebP", TRUNCATED);
  }
  const image = decode(fileOf(still), (view) => ({ ...view, data: borrowCopy(view.data) }));
  if (!image) throw new ImageError("damaged", "WebP", "the picture data is corrupt");
  const { width, height, data } = image;
  return { width, height, channels: 4, strips: lend(data), icc, isSubsampled: !still.isLossless };
}

/** Our decoder is for opaque lossy pictures. `loadImage` promises RGBA, and so stays with libwebp. */
function decodeForJpeg(still: Still, icc?: Uint8Array): Raster | Promise<Raster> {
  const { width, height, data, isLossless, alpha } = still;
  if (isLossless || alpha || trailingZeros(data) >= SUSPECT_ZEROS) return decodeStill(still, icc);
  return { width, height, channels: 3, strips: lossyRows(data, still), icc, isSubsampled: true };
}

/** An ANMF chunk (RFC 9649, 2.7.1.1). */
function readFrame(data: Uint8Array, icc?: Uint8Array): Frame {
  const still = readStill(readChunks(data.subarray(FRAME_HEADER_BYTES)));
  const flags = data[FRAME_HEADER_BYTES - 1];
  return {
    left: 2 * uint24(data, 0),
    top: 2 * uint24(data, 3),
    width: still.width,
    height: still.height,
    blends: !(flags & FRAME_FLAG.DOES_NOT_BLEND),
    disposal: flags & FRAME_FLAG.DISPOSES ? "clear" : "keep",
    decode: () => decodeStill(still, icc),
  };
}

/** Opens a WebP, or a frame of an animated one. */
export function openWebp(bytes: Uint8Array, page = 0): ImageFile {
  const chunks = readChunks(bytes.subarray(12));
  const [icc, exif, xmp, canvas] = ["ICCP", "EXIF", "XMP ", "VP8X"].map((type) =>
    chunks.get(type)?.[0]
  );
  const facts = {
    metadata: { icc, exif, xmp },
    bytesPerPixel: 12 + (page > 0 ? FRAME_BYTES_PER_PIXEL : 0),
  };
  const stored = chunks.get("ANMF");
  if (!stored) {
    const still = readStill(chunks);
    const pages = { count: 1, kind: "frames" } as const;
    return {
      ...facts,
      width: still.width,
      height: still.height,
      pages,
      decode: ({ ycbcr }) => ycbcr ? decodeForJpeg(still, icc) : decodeStill(still, icc),
    };
  }
  // The frames after this one need not be whole.
  const frames = stored.slice(0, page + 1).map((data) => readFrame(data, icc));
  const [canvasWidth, canvasHeight] = [4, 7].map((at) => canvas ? uint24(canvas, at) + 1 : 0);
  const size = {
    width: Math.max(canvasWidth, frames[0].left + frames[0].width),
    height: Math.max(canvasHeight, frames[0].top + frames[0].height),
  };
  return {
    ...facts,
    ...size,
    pages: { count: stored.length, kind: "frames" },
    codedPixels: largestOf(frames),
    decode: (hints) => showFrame(bytes, frames, size, hints),
  };
}
