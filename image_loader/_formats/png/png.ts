import { dataView } from "../../../_core/bytes.ts";
import type { Area } from "../../_metadata/change.ts";
import type { DecodeHints, ImageFile, Raster, Signals } from "../../decoder.ts";
import { TRUNCATED } from "../../error.ts";
import { type Frame, FRAME_BYTES_PER_PIXEL, showFrame } from "../animation.ts";
import { type Chunk, damaged, findChunk, readChunks } from "./chunks.ts";
import { decodeSignals, inFullRange, readColour } from "./colour.ts";
import { readLayout } from "./layout.ts";
import { readPngMetadata } from "./metadata.ts";
import { decodePngRows, type PngLayout } from "./rows.ts";

/** A frame, and the pieces of its zlib stream. */
type StoredFrame = Omit<Frame, "decode"> & { parts: Uint8Array[] };

const FCTL_BYTES = 26;
/** By dispose_op. */
const DISPOSALS = ["keep", "clear", "restore"] as const;
const BLEND_OVER = 1;

/** An fcTL chunk (PNG 3rd edition, 11.3.6.2). */
function readFrameControl(data: Uint8Array): StoredFrame {
  const [width, height, left, top] = [4, 8, 12, 16].map((at) => dataView(data).getUint32(at));
  const [disposal, blending] = data.subarray(FCTL_BYTES - 2);
  const blends = blending === BLEND_OVER;
  return { width, height, left, top, blends, disposal: DISPOSALS[disposal] ?? "keep", parts: [] };
}

/** An animation's frames, or else the one picture. IDAT before any frame is a stand-in for other viewers. */
function readFrames(chunks: Chunk[], { width, height }: PngLayout): StoredFrame[] {
  const still: StoredFrame = {
    width,
    height,
    left: 0,
    top: 0,
    blends: false,
    disposal: "keep",
    parts: [],
  };
  const frames: StoredFrame[] = [];
  const isAnimated = findChunk(chunks, "acTL") !== undefined;
  for (const { type, data } of chunks) {
    if (type === "fcTL" && isAnimated && data.length >= FCTL_BYTES) {
      frames.push(readFrameControl(data));
    }
    if (type === "fdAT") frames.at(-1)?.parts.push(data.subarray(4));
    if (type !== "IDAT") continue;
    still.parts.push(data);
    if (frames.length === 1) frames[0] = { ...frames[0], ...still, disposal: frames[0].disposal };
  }
  return frames.length > 0 ? frames : [still];
}

function isInside({ left, top, width, height }: Area, layout: PngLayout): boolean {
  return width > 0 && height > 0 && left + width <= layout.width && top + height <= layout.height;
}

/** Opens a PNG, or a frame of an APNG. */
export async function openPng(bytes: Uint8Array, page = 0): Promise<ImageFile> {
  const chunks = readChunks(bytes);
  const layout = readLayout(chunks);
  const { channels, grey } = layout;
  const { icc, hdr, isNarrow } = readColour(chunks, grey);
  const stored = readFrames(chunks, layout);

  function decodeFrame(frame: StoredFrame): Raster {
    const { width, height, parts } = frame;
    if (parts.length === 0) throw damaged(TRUNCATED);
    if (!isInside(frame, layout)) throw damaged("a frame lies outside the picture");
    const strips = decodePngRows({ ...layout, width, height }, parts);
    const raster = { width, height, channels, grey, strips, icc };
    return isNarrow ? inFullRange(raster) : raster;
  }
  const frames = stored.map((frame) => ({ ...frame, decode: () => decodeFrame(frame) }));
  const isDeep = layout.depth === 16 && !findChunk(chunks, "acTL");
  if (hdr && isDeep) {
    hdr.decode = ({ onProgress }) => decodeSignals(layout, stored[0].parts, isNarrow, onProgress);
  }
  return {
    width: layout.width,
    height: layout.height,
    metadata: { ...await readPngMetadata(chunks), icc },
    pages: { count: frames.length, kind: "frames" },
    hdr,
    bytesPerPixel: (layout.interlaced ? channels : 0) + (page > 0 ? FRAME_BYTES_PER_PIXEL : 0),
    decode: (hints) => showFrame(bytes, frames.slice(0, page + 1), layout, hints),
  };
}

/** All the bits of a still PNG, if it has 16. */
export function signalsOfPng(bytes: Uint8Array, { onProgress }: DecodeHints): Signals | undefined {
  const chunks = readChunks(bytes);
  const layout = readLayout(chunks);
  if (layout.depth !== 16) return undefined;
  return decodeSignals(layout, readFrames(chunks, layout)[0].parts, false, onProgress);
}
