import { GREY, type Raster, RGB } from "../../../image_loader/internal.ts";
import type { Rgb } from "../../_colour.ts";
import { borrowSteps } from "./kernels.ts";

const STRIP_BYTES = 2 ** 17;

/** An RGBA picture laid over a colour. Grey over grey gives one channel. */
export function flatten(image: Raster, [red, green, blue]: Rgb): Raster {
  const layout = image.layout === "grey alpha" && red === green && green === blue ? GREY : RGB;
  const { channels } = layout;
  const stripBytes = 4 * image.width * Math.ceil(STRIP_BYTES / 4 / image.width);
  function* strips(): Generator<Uint8Array> {
    using arena = borrowSteps();
    const pixels = arena.allocate(stripBytes);
    const greys = arena.allocate(stripBytes / 4);
    for (const strip of image.strips) {
      for (let at = 0; at < strip.length; at += stripBytes) {
        const part = strip.subarray(at, at + stripBytes);
        const count = part.length / 4;
        arena.bytes.set(part, pixels);
        arena.kernels.flatten(pixels, count, red | green << 8 | blue << 16);
        if (channels === 1) arena.kernels.gather(pixels, 3, 0, count, 1, 1, greys);
        yield arena.view(channels === 1 ? greys : pixels, count * channels);
      }
    }
  }
  return { ...image, ...layout, strips: strips() };
}
