// Makes rows of pixels from a picture's tiles, a band at a time.
import { Arena } from "../../../_core/arena.ts";
import type { CodePoints } from "../../_colour/code_points.ts";
import { outOfMemory } from "../../error.ts";
import { type Kernels, module } from "./_wasm/heif.generated.ts";
import { Band, type BandPlane } from "./band.ts";
import { factorsFor, isAsJpeg } from "./matrix.ts";
import type { Mosaic } from "./mosaic.ts";

/** What is made of the samples. */
export interface Rendering {
  colour: CodePoints;
  /** Signals are RGB in 16 bits. */
  output: "grey" | "rgb" | "ycbcr" | "signals";
  shrink: number;
  /** Interpolates chroma. Repeating it instead can be undone exactly. */
  smooth: boolean;
}

const PIXEL_BYTES = { grey: 1, rgb: 3, ycbcr: 3, signals: 6 };
const STRIP_ROWS = 16;

/** Sets the kernels up, and returns the method. */
function prepare(
  arena: Arena<Kernels>,
  { colour, output }: Rendering,
  bitDepth: number,
): number {
  const { kernels } = arena;
  const factors = factorsFor(colour, bitDepth, output === "signals" ? "rgb" : output);
  arena.write(kernels.FACTORS, factors);
  if (output === "grey") return kernels.GREY;
  if (output === "ycbcr" && isAsJpeg(colour, bitDepth)) return kernels.AS_IT_IS;
  return output === "signals" ? kernels.SIGNALS : kernels.MATRIX;
}

/** Yields the upright picture's strips. `tiles` come in `tileOrderOf`. */
export function* renderRows(
  mosaic: Mosaic,
  tiles: Generator<Uint8Array>,
  how: Rendering,
): Generator<Uint8Array> {
  using arena = new Arena(module, outOfMemory);
  using _tiles = { [Symbol.dispose]: () => void tiles.return(undefined) };
  const { kernels } = arena;
  const { bitDepth } = mosaic.format;
  const band = new Band(arena, mosaic, how.shrink);
  const { crop, sampleBytes, planes: [luma, ...chroma] } = band;
  const method = prepare(arena, how, bitDepth);
  const rowBytes = crop.width * PIXEL_BYTES[how.output];
  const [cbRow, crRow] = [0, 1].map(() => arena.allocate(2 * (crop.width + 16)));
  const scratch = arena.allocate(2 * (crop.width + 16));
  const strip = arena.allocate(STRIP_ROWS * rowBytes);
  const bottom = crop.top + crop.height;
  /** The luma row at which the band starts. */
  let bandTop = -luma.height;

  /** Brings the chroma of luma row `y` to full width, and returns where its shown part starts. */
  function widen(plane: BandPlane, y: number, to: number): number {
    const { address, stride, shiftX, shiftY } = plane;
    const near = y >> shiftY;
    const other = how.smooth && shiftY ? near + 2 * (y & 1) - 1 : near;
    const far = Math.min(Math.max(other, crop.top >> shiftY), bottom - 1 >> shiftY);
    const first = crop.left >> shiftX;
    const count = (crop.left + crop.width - 1 >> shiftX) - first + 1;
    const origin = address - (bandTop >> shiftY) * stride + first * sampleBytes;
    kernels.blendRows(
      origin + near * stride,
      origin + far * stride,
      count,
      bitDepth,
      shiftX ? scratch : to,
    );
    if (shiftX) kernels.doubleRow(scratch, count, how.smooth, to);
    return to + 2 * (crop.left & shiftX);
  }

  let filled = 0;
  for (let y = crop.top; y < bottom; y++) {
    // A band's last row may need the chroma of the next band's first.
    const lastNeeded = Math.min(y + 1, bottom - 1);
    while (lastNeeded >= bandTop + luma.height) {
      band.fill(tiles);
      bandTop += luma.height;
    }
    const lumaRow = luma.address + (y - bandTop) * luma.stride + crop.left * sampleBytes;
    const cb = method === kernels.GREY ? 0 : widen(chroma[0], y, cbRow);
    const cr = method === kernels.GREY ? 0 : widen(chroma[1], y, crRow);
    kernels.makePixels(lumaRow, cb, cr, crop.width, bitDepth, method, strip + filled);
    filled += rowBytes;
    if (filled < STRIP_ROWS * rowBytes && y + 1 < bottom) continue;
    // Whatever the decoder still has to say must come before the last rows.
    if (y + 1 === bottom) tiles.next();
    yield arena.view(strip, filled);
    filled = 0;
  }
}
