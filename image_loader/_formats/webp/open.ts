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
import { lossyStrips } from "./lossy_strips.ts";

const FRAME_FLAG = { DISPOSES: 1, DOES_NOT_BLEND: 2 };
/** A lossless picture is held whole, as its pixels may copy earlier ones. So is an alpha plane. */
const LOSSLESS_BYTES_PER_PIXEL = 4;

async function decodeStill(still: Still, icc?: Uint8Array): Promise<Raster> {
  const { width, height, data, isLossless, alpha } = still;
  const picture = { width, height, icc, isSubsampled: !isLossless };
  if (!isLossless && !alpha) return { ...picture, ...RGB, strips: lossyStrips(data, still) };
  const { alphaRows, losslessStrips } = await import("../../_codecs/vp8l/decoder.ts");
  const strips = isLossless
    ? losslessStrips(data, still)
    : lossyStrips(data, still, alphaRows(alpha!, still));
  return { ...picture, ...RGBA, strips };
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
    bytesPerPixel: LOSSLESS_BYTES_PER_PIXEL + (page > 0 ? FRAME_BYTES_PER_PIXEL : 0),
  } as const;
  if (!stored) {
    const still = readStill(chunks);
    return ready(
      imageFile({
        ...header,
        decode: () => decodeStill(still, metadata.icc),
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
