// The formats that ImageMagick reads for us, where it would quietly differ from other programs.
import assert from "node:assert/strict";
import { bytesOf, quadrants, toPng } from "../../tests/harness/images.ts";
import { testWith } from "../../tests/harness/programs.ts";
import { make } from "../../tests/harness/tools.ts";
import { convert, loadImage } from "../../mod.ts";

testWith(
  ["ffmpeg"],
  "a PCX of one bit is no negative, and a screen's size is no density",
  async () => {
    const source = toPng(quadrants(64, 48, [[255], [0], [0], [0]]));
    const file = await make("ffmpeg -v error -i in.png -pix_fmt monob out.pcx", {
      "in.png": source,
    });
    file.set(new Uint8Array(Uint16Array.of(320, 200).buffer), 12);
    const { data } = await loadImage(file);
    assert.deepEqual([data[0], data.at(-1), (await convert(file)).height], [255, 0, 48]);
  },
);

Deno.test("a DDS's masks say which byte is red, with alpha and without", async () => {
  for (
    const [masks, pixel] of [[[0xff, 0xff00, 0xff0000], [1, 2, 3]], [[0xff0000, 0xff00, 0xff], [
      3,
      2,
      1,
    ]]]
  ) {
    for (const [flags, alphaMask] of [[0x41, 0xff000000], [0x40, 0]]) {
      const format = [32, flags, 0, 32, ...masks, alphaMask];
      const header = Uint32Array.of(
        124,
        0x100f,
        1,
        1,
        4,
        ...new Array(13).fill(0),
        ...format,
        0x1000,
        0,
        0,
        0,
        0,
      );
      const { data } = await loadImage(
        bytesOf("DDS ", new Uint8Array(header.buffer), pixel, [255]),
      );
      assert.deepEqual([...data.subarray(0, 3)], [1, 2, 3]);
    }
  }
});

Deno.test("a grey TGA of 16 bits is refused, and not made black", async () => {
  const file = bytesOf([0, 0, 3, ...new Array(9).fill(0), 1, 0, 1, 0, 16, 8, 200, 255]);
  await assert.rejects(loadImage(file, { name: "a.tga" }), {
    code: "unsupported",
    message: /16 bits/,
  });
});

Deno.test("a Radiance picture's size may be padded, as libvips writes it", async () => {
  const { data } = await loadImage(
    bytesOf("#?RADIANCE\n\n-Y        1 +X        1\n", [128, 0, 0, 129]),
  );
  assert.deepEqual([...data], [255, 0, 0]);
});
