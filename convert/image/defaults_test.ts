import assert from "node:assert/strict";
import { convert, decodeJpeg, encodeJpeg } from "../../mod.ts";
import { makeImage, pngChunk, toPng, uint32 } from "../../tests/harness/images.ts";
import { pipe, testWith } from "../../tests/harness/programs.ts";
import { sharp, sharpOf } from "../../tests/harness/viewer.ts";

const IMAGE = makeImage("photo", 64, 48);

async function tagsOf(file: Uint8Array, names: string) {
  return new TextDecoder().decode(await pipe("exiftool", `-s3 -n ${names} -`, file)).trim().split(
    "\n",
  );
}

Deno.test("subsampling is 4:4:4 from quality 90 up, and 4:2:0 below", async () => {
  for (const [options, expected] of [[{}, "4:4:4"], [{ quality: 89 }, "4:2:0"]]) {
    for (const file of [encodeJpeg(IMAGE, options), (await convert(toPng(IMAGE), options)).data]) {
      assert.equal((await sharp(file).metadata()).chromaSubsampling, expected);
    }
  }
});

testWith(
  ["exiftool"],
  "densities across and down keep their places, and swap with a quarter turn",
  async () => {
    const JFIF = "-JFIF:XResolution -JFIF:YResolution";
    const jpeg = encodeJpeg(IMAGE, { density: { x: 300, y: 296 } });
    assert.deepEqual(await tagsOf(jpeg, JFIF), ["300", "296"]);
    assert.deepEqual(decodeJpeg(jpeg).density, { x: 300, y: 296 });
    const png = toPng(IMAGE, pngChunk("pHYs", uint32(11811, 11654), [1]));
    assert.deepEqual(await tagsOf((await convert(png)).data, JFIF), ["300", "296"]);
    const turned = await pipe("exiftool", "-n -Orientation=6 -", jpeg);
    assert.deepEqual(await tagsOf((await convert(turned)).data, JFIF), ["296", "300"]);
    const inExif = "-EXIF:XResolution=300 -EXIF:YResolution=296 -EXIF:ResolutionUnit=inches -";
    const tagged = await pipe("exiftool", inExif, toPng(IMAGE));
    assert.deepEqual(await tagsOf((await convert(tagged)).data, JFIF), ["300", "296"]);
  },
);

testWith(
  ["exiftool"],
  "EXIF says sRGB only once the colours are, and gives the new size",
  async () => {
    const transparent = sharpOf(makeImage("photo", 64, 48, 4)).withIccProfile("p3");
    const tags = "-n -ColorSpace=65535 -ExifImageWidth=64 -ExifImageHeight=48 -";
    const png = await pipe("exiftool", tags, await transparent.png().toBuffer());
    const after = async (options) =>
      tagsOf(
        (await convert(png, options)).data,
        "-EXIF:ColorSpace -ExifImageWidth -ExifImageHeight",
      );
    assert.deepEqual(await after({}), ["65535", "64", "48"]);
    assert.deepEqual(await after({ background: "navy", maxWidth: 32 }), ["1", "32", "24"]);
  },
);
