import type { Size } from "../../../_core/pixels.ts";
import { isGreyLayout, layoutOf, type Raster } from "../../raster.ts";

/** An animation's frame at its place on a clear canvas. What lies outside is cut off. */
export function placeOnCanvas(
  frame: Raster,
  left: number,
  top: number,
  { width, height }: Size,
): Raster {
  if (left === 0 && top === 0 && frame.width === width && frame.height === height) return frame;
  const { channels } = frame;
  const step = channels === 1 ? 0 : 1;
  function* rows(): Generator<Uint8Array> {
    const clear = new Uint8Array(4 * width);
    const row = clear.slice();
    let y = 0;
    for (; y < Math.min(top, height); y++) yield clear;
    for (const strip of frame.strips) {
      for (
        let start = 0;
        start < strip.length && y < height;
        start += frame.width * channels, y++
      ) {
        for (let x = 0; x < Math.min(frame.width, width - left); x++) {
          const from = start + x * channels;
          const to = 4 * (left + x);
          for (let i = 0; i < 3; i++) row[to + i] = strip[from + i * step];
          row[to + 3] = channels === 4 ? strip[from + 3] : 255;
        }
        yield row;
      }
    }
    for (; y < height; y++) yield clear;
  }
  return {
    ...frame,
    width,
    height,
    ...layoutOf(isGreyLayout(frame), true),
    strips: rows(),
  };
}
