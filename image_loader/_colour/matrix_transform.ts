// Converts pixels to sRGB through a matrix profile, as Little CMS does with black point compensation.
import { Arena } from "../../_core/arena.ts";
import { outOfMemory } from "../error.ts";
import type { Raster } from "../raster.ts";
import { module } from "./_wasm/profiles.generated.ts";
import { inSrgbLight } from "./code_points.ts";
import type { MatrixProfile } from "./icc_reader.ts";
import { levelTable } from "./light.ts";

const LEVELS = 256;
/** A vector has a fourth lane, which stays empty. */
const LANES = 4;
const BATCH_PIXELS = 2 ** 14;
/** Little CMS takes no black to be lighter than L* 50. */
const LIGHTEST_BLACK = 0.184;

/** For each channel and level, its part of sRGB's red, green and blue light, in `steps` to white. */
function lightTable({ curves, colorants }: MatrixProfile, steps: number): Int32Array {
  const columns = colorants ? inSrgbLight(colorants) : [[1, 1, 1]];
  const lightAt = (channel: number, signal: number): number =>
    Math.min(Math.max(curves[channel](signal), 0), 1);
  // The profile's darkest colour becomes black.
  const darkest = columns.reduce(
    (sum, _, channel) => sum + lightAt(channel, 0) * (colorants?.[channel][1] ?? 1),
    0,
  );
  const black = Math.min(Math.max(darkest, 0), LIGHTEST_BLACK);
  const table = new Int32Array(3 * LEVELS * LANES);
  columns.forEach((column, channel) => {
    const offset = channel === 0 ? black : 0;
    for (let level = 0; level < LEVELS; level++) {
      const light = lightAt(channel, level / (LEVELS - 1));
      const parts = column.map((weight) =>
        Math.round(steps * (weight * light - offset) / (1 - black))
      );
      table.set(parts, LANES * (LEVELS * channel + level));
    }
  });
  return table;
}

/** Yields a picture's strips in sRGB, with the channels that they had. */
export function* stripsInSrgb(
  { width, channels, strips }: Raster,
  profile: MatrixProfile,
): Generator<Uint8Array> {
  using arena = new Arena(module, outOfMemory);
  const { kernels } = arena;
  arena.write(kernels.LIGHTS, lightTable(profile, kernels.LIGHT_STEPS));
  arena.write(kernels.LEVELS, levelTable(kernels.LIGHT_STEPS));
  const batchBytes = width * channels * Math.ceil(BATCH_PIXELS / width);
  const from = arena.allocate(batchBytes);
  const to = arena.allocate(batchBytes);
  for (const strip of strips) {
    for (let at = 0; at < strip.length; at += batchBytes) {
      const batch = strip.subarray(at, at + batchBytes);
      arena.bytes.set(batch, from);
      if (channels === 1) kernels.convertGreys(from, to, batch.length);
      else kernels.convertColours(from, to, batch.length / channels, channels);
      yield arena.view(to, batch.length);
    }
  }
}
