import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { pngChunk, pngOf, uint32 } from "../../../tests/harness/images.ts";
import { loadImage } from "../../mod.ts";

const PALETTE = pngChunk("PLTE", [9, 9, 9]);
const indexed = (...chunks) =>
  pngOf(1, 1, [8, 3], ...chunks, pngChunk("IDAT", deflateSync(new Uint8Array(2))));

Deno.test("a palette that fails its checksum is damage", async () => {
  await assert.rejects(loadImage(indexed(PALETTE.with(9, 200))), /PLTE chunk does not match/);
});

Deno.test("a palette of greys is a grey picture, unless it has a profile", async () => {
  assert.equal((await loadImage(indexed(PALETTE))).channels, 1);
  assert.equal(
    (await loadImage(indexed(pngChunk("iCCP", "p\0\0", deflateSync("x")), PALETTE))).channels,
    3,
  );
});

Deno.test("pHYs without a unit is no density", async () => {
  assert.equal(
    (await loadImage(indexed(pngChunk("pHYs", uint32(4000, 4000), [0]), PALETTE))).density,
    undefined,
  );
});

Deno.test("a picture that is too high for a JPEG is refused from its header", async () => {
  await assert.rejects(loadImage(pngOf(1, 65536, [8, 0])), { code: "too_large" });
});
