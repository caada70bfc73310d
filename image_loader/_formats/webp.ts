import { concatBytes, dataView, latin1 } from "../../_core/bytes.ts";
import type { ImageFile } from "../decoder.ts";
import { importWebp } from "../deps.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { placeOnCanvas } from "./canvas.ts";

/** The first chunk of each type. */
function readChunks(bytes: Uint8Array): Map<string, Uint8Array> {
  const chunks = new Map<string, Uint8Array>();
  for (let at = 0; at + 8 <= bytes.length && chunks.size < 64;) {
    const type = String.fromCharCode(...bytes.subarray(at, at + 4));
    const size = dataView(bytes).getUint32(at + 4, true);
    const end = at + 8 + size;
    if (end > bytes.length) break;
    if (!chunks.has(type)) chunks.set(type, bytes.subarray(at + 8, end));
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

function uint24(bytes: Uint8Array, at: number): number {
  return bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16;
}

/** A frame's size, from its own bitstream, and a still file that holds just that frame. */
function stillOf(
  chunks: Map<string, Uint8Array>,
): { width: number; height: number; file: ArrayBuffer } {
  const lossless = chunks.get("VP8L");
  const data = lossless ?? chunks.get("VP8 ");
  const alpha = chunks.get("ALPH");
  if (!data || data.length < (lossless ? 5 : 10)) {
    throw new ImageError("damaged", "WebP", TRUNCATED);
  }
  const size = dataView(data).getUint32(lossless ? 1 : 6, true);
  const least = lossless ? 1 : 0;
  const width = (size & 0x3fff) + least;
  const height = (size >> (lossless ? 14 : 16) & 0x3fff) + least;
  const withAlpha = [0x10, 0, 0, 0, ...littleEndian(width - 1, 3), ...littleEndian(height - 1, 3)];
  const body = concatBytes([
    latin1("WEBP"),
    ...alpha && !lossless ? [chunk("VP8X", withAlpha), chunk("ALPH", alpha)] : [],
    chunk(lossless ? "VP8L" : "VP8 ", data),
  ]);
  return { width, height, file: chunk("RIFF", body).buffer };
}

/** Opens a WebP, or the first frame of an animated one. */
export function openWebp(bytes: Uint8Array): ImageFile {
  const chunks = readChunks(bytes.subarray(12));
  const frame = chunks.get("ANMF");
  const canvas = chunks.get("VP8X");
  const still = stillOf(frame ? readChunks(frame.subarray(16)) : chunks);
  const icc = chunks.get("ICCP");
  const [left, top] = [0, 3].map((at) => frame ? 2 * uint24(frame, at) : 0);
  const [canvasWidth, canvasHeight] = [4, 7].map((at) =>
    frame && canvas ? uint24(canvas, at) + 1 : 0
  );
  const size = {
    width: Math.max(canvasWidth, left + still.width),
    height: Math.max(canvasHeight, top + still.height),
  };
  return {
    ...size,
    metadata: { icc, exif: chunks.get("EXIF"), xmp: chunks.get("XMP ") },
    bytesPerPixel: 12,
    async decode() {
      const decode = await importWebp();
      const { width, height, data } = await decode(still.file).catch((cause) => {
        throw new ImageError("damaged", "WebP", "the picture data is corrupt", { cause });
      });
      const strips = [new Uint8Array(data.buffer, data.byteOffset, data.byteLength)];
      return placeOnCanvas({ width, height, channels: 4, strips, icc }, left, top, size);
    },
  };
}
