import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import { gridOf, pngChunk, quadrants, toPng } from "../../../tests/harness/images.ts";
import { testWith } from "../../../tests/harness/programs.ts";
import { make } from "../../../tests/harness/tools.ts";
import { assertQuadrants, view } from "../../../tests/harness/viewer.ts";
import { convert } from "../../../mod.ts";
import { writeMatrixProfile } from "../../_colour/icc_writer.ts";

testWith(["cjxl", "jxlinfo"], "a lossy JPEG XL with a profile keeps its brightness", async () => {
  const colorants = [[0.515, 0.241, -0.001], [0.292, 0.692, 0.042], [0.157, 0.067, 0.784]];
  const icc = writeMatrixProfile({
    name: "Odd",
    colorants,
    toLight: (v) => (v ** 1.5 + v ** 3) / 2,
  });
  const files = { "in.png": toPng(quadrants(), pngChunk("iCCP", "a\0\0", deflateSync(icc))) };
  const expected = gridOf(await view(files["in.png"]), 2);
  const file = await make("cjxl -d 0.5 in.png out.jxl", files);
  // The encoder may replace a profile that it knows by its numbers.
  assert.match(
    new TextDecoder().decode(await make("jxlinfo in.jxl > out.txt", { "in.jxl": file })),
    /ICC profile/,
  );
  for (const strip of [false, true]) {
    await assertQuadrants((await convert(file, { strip })).data, expected);
  }
});

testWith(["cjxl"], "a last box of size 0 runs to the end of the file", async () => {
  const file = Buffer.from(
    await make("cjxl --container=1 in.png out.jxl", { "in.png": toPng(quadrants()) }),
  );
  let last = 0;
  while (last + file.readUint32BE(last) < file.length) last += file.readUint32BE(last);
  file.writeUint32BE(0, last);
  await assertQuadrants((await convert(file)).data);
});

Deno.test("a CMYK JPEG XL is refused, and does not lose its black", async () => {
  // Bits and values: 8 x 8 pixels of 8 bits, and one extra channel, of the type kBlack.
  const size = [[1, 1], [5, 0], [3, 1]];
  const metadata = [[1, 0], [1, 0], [1, 0], [2, 0], [1, 1], [2, 1]];
  const channel = [[1, 0], [2, 2], [4, 2]];
  let bits = 0;
  for (const [count, value] of [...size, ...metadata, ...channel].reverse()) {
    bits = bits << count | value;
  }
  const file = Uint8Array.of(0xff, 0x0a, bits, bits >> 8, bits >> 16, 0, 0);
  await assert.rejects(convert(file), { code: "unsupported", message: /CMYK/ });
});
