import assert from "node:assert/strict";
import { makeImage, toPng } from "../../tests/harness/images.ts";
import { sharp } from "../../tests/harness/viewer.ts";
import { loadImage } from "../mod.ts";

Deno.test("a resolution in centimetres is read as dots per inch", async () => {
  const tiff = await sharp(toPng(makeImage("photo", 8, 8)))
    .tiff({ resolutionUnit: "cm", xres: 10, yres: 5 })
    .toBuffer();
  assert.deepEqual((await loadImage(tiff)).density, { x: 254, y: 127 });
});
