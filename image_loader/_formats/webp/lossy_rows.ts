// A lossy picture as rows of RGB. JPEG's YCbCr would be rounded to coarser steps, and look worse.
import { Arena } from "../../../_core/arena.ts";
import type { Size } from "../../../_core/pixels.ts";
import { module } from "../../_codecs/vp8/_wasm/vp8.generated.ts";
import { Vp8Decoder } from "../../_codecs/vp8/decoder.ts";
import type { CodePoints } from "../../_colour/code_points.ts";
import { factorsFor } from "../../_colour/matrix.ts";
import { outOfMemory } from "../../error.ts";

/** RFC 9649, 2.5: sRGB, through BT.601's matrix and range. */
const COLOUR: CodePoints = { primaries: 1, transfer: 13, matrix: 6, isFullRange: false };
const BIT_DEPTH = 8;
const INTERPOLATES = true;
/** The last strip is the highest. */
const MOST_STRIP_ROWS = 24;

/** Yields a VP8 frame's strips. */
export function* lossyRows(frame: Uint8Array, size: Size): Generator<Uint8Array> {
  using arena = new Arena(module, outOfMemory);
  const { kernels } = arena;
  const { width, height } = size;
  const decoder = new Vp8Decoder(arena, frame, size);
  arena.write(kernels.FACTORS, factorsFor(COLOUR, BIT_DEPTH, "rgb"));
  const [cb, cr, scratch] = [0, 1, 2].map(() => arena.allocate(2 * (width + 16)));
  const strip = arena.allocate(MOST_STRIP_ROWS * 3 * width);
  const chromaWidth = width + 1 >> 1;

  function widen(plane: number, y: number, to: number): void {
    const nearRow = y >> 1;
    const otherRow = nearRow + 2 * (y & 1) - 1;
    const near = decoder.addressOf(plane, nearRow);
    const far = decoder.addressOf(plane, Math.min(Math.max(otherRow, 0), height - 1 >> 1));
    kernels.blendRows(near, far, chromaWidth, BIT_DEPTH, scratch);
    kernels.doubleRow(scratch, chromaWidth, INTERPOLATES, to);
  }

  for (let y = 0; y < height;) {
    let filled = 0;
    for (const end = decoder.decodeRow(); y < end; y++, filled += 3 * width) {
      widen(1, y, cb);
      widen(2, y, cr);
      const luma = decoder.addressOf(0, y);
      kernels.makePixels(luma, cb, cr, width, BIT_DEPTH, kernels.MATRIX, strip + filled);
    }
    yield arena.view(strip, filled);
  }
}
