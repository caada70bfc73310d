import { type Raster, turned, turnOf } from "../../../image_loader/internal.ts";
import { borrowSteps } from "./kernels.ts";

const STRIP_ROWS = 32;

/** A picture of 1 or 3 channels turned upright. It holds the whole picture in memory. */
export function orient(image: Raster, orientation: number): Raster {
  const { channels } = image;
  const stride = image.width * channels;
  const { swaps } = turnOf(orientation);
  const { width, height } = turned(image, orientation);
  const fromRight = [2, 3, 7, 8].includes(orientation);
  const fromBottom = [3, 4, 6, 7].includes(orientation);
  const across = fromRight ? -channels : channels;
  const down = fromBottom ? -stride : stride;
  const [stepX, stepY] = swaps ? [down, across] : [across, down];
  function* strips(): Generator<Uint8Array> {
    using arena = borrowSteps();
    const whole = arena.allocate(stride * image.height);
    const to = arena.allocate(STRIP_ROWS * width * channels);
    let end = whole;
    for (const strip of image.strips) {
      arena.bytes.set(strip, end);
      end += strip.length;
    }
    const origin = (fromBottom ? end - stride : whole) + (fromRight ? stride - channels : 0);
    for (let y = 0; y < height; y += STRIP_ROWS) {
      const rows = Math.min(STRIP_ROWS, height - y);
      arena.kernels.gather(origin + y * stepY, stepX, stepY, width, rows, channels, to);
      yield arena.view(to, rows * width * channels);
    }
  }
  return { ...image, width, height, strips: strips() };
}
