// libvips, through sharp, as the independent viewer.
import assert from "node:assert/strict";
import sharp from "npm:sharp@0.35.6";
import { gridOf, largestDifference, QUADRANTS } from "./images.ts";

export { sharp };

export function sharpOf({ data, ...raw }) {
  return sharp(data, { raw });
}

/** What a viewer shows: turned by its tag, and in sRGB. A warning from the decoder fails it. */
export async function view(file: Uint8Array, options = {}) {
  const { data, info } = await sharp(file, { failOn: "warning", ...options }).autoOrient()
    .toColourspace("srgb")
    .raw().toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, channels: info.channels, data };
}

export async function assertQuadrants(file: Uint8Array, expected = QUADRANTS, tolerance = 5) {
  const seen = gridOf(await view(file), 2);
  assert.ok(
    largestDifference(seen.flat(), expected.flat()) <= tolerance,
    `${JSON.stringify(seen)} is not ${JSON.stringify(expected)}`,
  );
}
