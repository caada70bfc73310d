import { dataView } from "../../../_core/bytes.ts";
import type { Rectangle } from "../../../_core/pixels.ts";
import type { Deadline } from "../../deadline.ts";
import { TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { imageFile, STANDARD_RANGE } from "../../image_file.ts";
import { ready } from "../../opening.ts";
import { layoutOf, type Raster, type Signals } from "../../raster.ts";
import { type Frame, FRAME_BYTES_PER_PIXEL, showFrame } from "../_shared/animation.ts";
import { type Chunk, damaged, FCTL_BYTES, findChunk, readChunks } from "./chunks.ts";
import { decodeSignals, inFullRange, readColour } from "./colour.ts";
import { readLayout } from "./layout.ts";
import { readPngMetadata } from "./metadata.ts";
import { decodePngRows, type PngLayout } from "./rows.ts";

/** A frame, and the pieces of its zlib stream. */
type StoredFrame = Omit<Frame, "decode"> & { parts: Uint8Array[] };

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

function isInside({ left, top, width, height }: Rectangle, layout: PngLayout): boolean {
  return width > 0 && height > 0 && left + width <= layout.width && top + height <= layout.height;
}

/** Opens a PNG, or a frame of an APNG. */
export async function open(bytes: Uint8Array, { page, deadline }: OpenContext): Promise<Opened> {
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
    const raster = { width, height, ...layoutOf(grey, channels === 4), strips, icc };
    return isNarrow ? inFullRange(raster) : raster;
  }
  const frames = stored.map((frame) => ({ ...frame, decode: () => decodeFrame(frame) }));
  const isDeep = layout.depth === 16 && !findChunk(chunks, "acTL");
  const signals = (): Signals => decodeSignals(layout, stored[0].parts, deadline, isNarrow);
  return ready(imageFile({
    width: layout.width,
    height: layout.height,
    metadata: { ...await readPngMetadata(chunks), icc },
    pages: { count: frames.length, kind: "frames" },
    range: hdr ? { kind: "hdr", ...hdr, decode: isDeep ? signals : undefined } : STANDARD_RANGE,
    bytesPerPixel: (layout.interlaced ? channels : 0) + (page > 0 ? FRAME_BYTES_PER_PIXEL : 0),
    decode: () => showFrame(bytes, frames.slice(0, page + 1), layout, deadline),
  }));
}

/** All the bits of a still PNG, if it has 16. */
export function signalsOfPng(bytes: Uint8Array, deadline: Deadline): Signals | undefined {
  const chunks = readChunks(bytes);
  const layout = readLayout(chunks);
  if (layout.depth !== 16) return undefined;
  return decodeSignals(layout, readFrames(chunks, layout)[0].parts, deadline);
}
