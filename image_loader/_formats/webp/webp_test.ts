import assert from "node:assert/strict";
import { joinStrips } from "../../../_core/pixels.ts";
import { largestDifference, makeImage, PATTERNS } from "../../../tests/harness/images.ts";
import { sharp, sharpOf } from "../../../tests/harness/viewer.ts";
import { loadImage } from "../../load_image.ts";
import { openImage } from "../../open_image.ts";

const FOR_JPEG = { ycbcr: "444" } as const;

Deno.test("a lossy picture's RGB is libwebp's, but for rounding, at any size", async () => {
  for (const [width, height] of [[1, 1], [2, 9], [15, 8], [16, 16], [33, 17], [47, 24], [90, 73]]) {
    for (const pattern of PATTERNS) {
      const webp = await sharpOf(makeImage(pattern, width, height)).webp().toBuffer();
      const ours = joinStrips(await (await openImage(webp)).decode(FOR_JPEG));
      const theirs = await sharp(webp).raw().toBuffer();
      assert.equal(ours.length, theirs.length);
      assert.ok(largestDifference(ours, theirs) <= 2, `${pattern}, ${width}x${height}`);
    }
  }
});

Deno.test("loadImage gives a lossy picture as RGBA", async () => {
  const webp = await sharpOf(makeImage("photo", 20, 9)).webp().toBuffer();
  const { data } = await loadImage(webp);
  assert.deepEqual([...data], [...await sharp(webp).ensureAlpha().raw().toBuffer()]);
});

Deno.test("a frame that ends early is damaged, though its chunk is whole", async () => {
  const webp = await sharpOf(makeImage("noise", 64, 64)).webp().toBuffer();
  for (const missing of [8, 500, webp.length - 40]) {
    const cut = new Uint8Array(webp.subarray(0, -missing));
    new DataView(cut.buffer).setUint32(16, cut.length - 20, true);
    await assert.rejects(async () => joinStrips(await (await openImage(cut)).decode(FOR_JPEG)), {
      code: "damaged",
    });
  }
});
