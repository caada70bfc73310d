// What a PNG's samples mean. cICP outranks iCCP, that sRGB, and that gAMA and cHRM (PNG 3rd edition, 4.3).
import { dataView } from "../../../_core/bytes.ts";
import {
  isHdrTransfer,
  profileFromCodePoints,
  profileFromPower,
} from "../../_colour/code_points.ts";
import type { Deadline } from "../../deadline.ts";
import type { Hdr } from "../../image_file.ts";
import { type Raster, type Signals, withStrips } from "../../raster.ts";
import { type Chunk, findChunk } from "./chunks.ts";
import { decodePngRows, type PngLayout } from "./rows.ts";
import { afterZero, inflateOrDrop } from "./text.ts";

/** What the chunks about colour say. */
export interface PngColour {
  icc?: Uint8Array;
  hdr?: Pick<Hdr, "primaries" | "transfer">;
  /** Whether black and white are at 16 and 235, as in video. */
  isNarrow?: boolean;
}

/** gAMA and cHRM hold their numbers times this. */
const SCALE = 100_000;
const UNSPECIFIED = 2;
const NARROW = { black: 16, span: 219 };

function numbersIn(chunk: Uint8Array | undefined, length: number): number[] | undefined {
  if (chunk?.length !== 4 * length) return undefined;
  return Array.from({ length }, (_, i) => dataView(chunk).getUint32(4 * i) / SCALE);
}

/** Reads the chunks about colour. */
export function readColour(chunks: Chunk[], grey: boolean): PngColour {
  const [primaries, transfer = UNSPECIFIED, _matrix, range] = findChunk(chunks, "cICP") ?? [];
  const isNarrow = range === 0;
  if (transfer !== UNSPECIFIED) {
    const hdr = isHdrTransfer(transfer) ? { primaries, transfer } : undefined;
    return { icc: profileFromCodePoints(primaries, transfer, grey), hdr, isNarrow };
  }
  const iccp = findChunk(chunks, "iCCP");
  const icc = iccp && inflateOrDrop(afterZero(iccp).subarray(1));
  if (icc || findChunk(chunks, "sRGB")) return { icc, isNarrow };
  if (primaries) return { icc: profileFromCodePoints(primaries, transfer, grey), isNarrow };
  const [gamma] = numbersIn(findChunk(chunks, "gAMA"), 1) ?? [];
  const whiteFirst = numbersIn(findChunk(chunks, "cHRM"), 8);
  const xy = whiteFirst && [...whiteFirst.slice(2), ...whiteFirst.slice(0, 2)];
  return { icc: profileFromPower(gamma && 1 / gamma, xy, grey) };
}

/** A picture of the narrow range, in the full one. */
export function inFullRange(raster: Raster): Raster {
  const levels = new Uint8ClampedArray(256).map((_, i) => (i - NARROW.black) * 255 / NARROW.span);
  const widen = (level: number, i: number): number =>
    raster.channels === 4 && i % 4 === 3 ? level : levels[level];
  return withStrips(raster, (strip) => strip.map(widen));
}

/** All the bits of a 16-bit picture. */
export function decodeSignals(
  layout: PngLayout,
  parts: Uint8Array[],
  deadline: Deadline,
  isNarrow = false,
): Signals {
  const { width, height, samples, key } = layout;
  const channels = layout.channels === 4 ? 4 : 3;
  const size = 2 * samples;
  const step = samples > 2 ? 2 : 0;
  const [black, scale] = isNarrow ? [256 * NARROW.black, 0xffff / 256 / NARROW.span] : [0, 1];
  const data = new Uint16Array(width * height * channels);
  const isKey = (pixel: Uint8Array): boolean => pixel.every((byte, i) => byte === key[i]);
  let to = 0;
  // As twice as many samples of 8 bits, the rows come as they are stored.
  for (
    const strip of decodePngRows({ ...layout, depth: 8, samples: size, channels: size as 4 }, parts)
  ) {
    deadline.check();
    const view = dataView(strip);
    for (let at = 0; at < strip.length; at += size) {
      for (let c = 0; c < 3; c++) {
        const signal = (view.getUint16(at + c * step) - black) * scale;
        data[to++] = Math.min(Math.max(signal, 0), 0xffff);
      }
      if (channels === 3) continue;
      if (samples % 2 === 0) data[to++] = view.getUint16(at + size - 2);
      else data[to++] = isKey(strip.subarray(at, at + size)) ? 0 : 0xffff;
    }
  }
  return { width, height, channels, data };
}
