// A lossy picture as RGB or RGBA. JPEG's YCbCr would be rounded to coarser steps, and look worse.
import { Arena } from "../../../_core/arena.ts";
import type { Size } from "../../../_core/pixels.ts";
import { module } from "../../_codecs/vp8/_wasm/vp8.generated.ts";
import { Vp8Decoder } from "../../_codecs/vp8/decoder.ts";
import { checkPadding } from "../../_codecs/webp_damage.ts";
import { outOfMemory } from "../../error.ts";

/** The last strip is the highest. */
const MOST_STRIP_ROWS = 24;
const PLANE = { Y: 0, U: 1, V: 2 };

/** Yields a VP8 frame's strips. `alphas` gives the rows of its alpha plane, if it has one. */
export function* lossyStrips(
  frame: Uint8Array,
  size: Size,
  alphas?: Generator<Uint8Array>,
): Generator<Uint8Array> {
  using arena = new Arena(module, outOfMemory);
  using _alphas = { [Symbol.dispose]: () => void alphas?.return(undefined) };
  const { kernels } = arena;
  const { width, height } = size;
  const decoder = new Vp8Decoder(arena, frame, size);
  const [u, v, scratch] = [0, 1, 2].map(() => arena.allocate(2 * (width + 16)));
  const alpha = alphas ? arena.allocate(width) : 0;
  const rowBytes = width * (alphas ? 4 : 3);
  const strip = arena.allocate(MOST_STRIP_ROWS * rowBytes);
  kernels.setFactors();

  function widen(plane: number, y: number, to: number): void {
    const nearRow = y >> 1;
    const otherRow = nearRow + 2 * (y & 1) - 1;
    const near = decoder.addressOf(plane, nearRow);
    const far = decoder.addressOf(plane, Math.min(Math.max(otherRow, 0), height - 1 >> 1));
    kernels.upsampleChroma(near, far, width + 1 >> 1, scratch, to);
  }

  for (let y = 0; y < height;) {
    let filled = 0;
    for (const end = decoder.decodeRow(); y < end; y++, filled += rowBytes) {
      widen(PLANE.U, y, u);
      widen(PLANE.V, y, v);
      if (alphas) arena.bytes.set(alphas.next().value, alpha);
      kernels.makeRow(decoder.addressOf(PLANE.Y, y), u, v, alpha, width, strip + filled);
    }
    yield arena.view(strip, filled);
  }
  checkPadding(frame, decoder.unreadBytes());
}
