import assert from "node:assert/strict";
import { makeImage, toPng } from "../tests/harness/images.ts";
import { pipe, testWith } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { hasImageHeader, sizeInHeader } from "./_image_header.ts";

const COMMANDS = {
  "a.jpg": "convert in.png a.jpg",
  "progressive.jpg": "convert in.png -interlace JPEG progressive.jpg",
  "turned.jpg": "convert in.png -rotate 90 turned.jpg; exiftool -n -Orientation=6 turned.jpg",
  "a.gif": "convert in.png a.gif",
  "a.bmp": "convert in.png a.bmp",
  "core.bmp": "convert in.png BMP2:core.bmp",
  "a.tif": "convert in.png -define tiff:endian=msb a.tif",
  "a.ico": "convert in.png -resize 50% in.png a.ico",
  "a.psd": "convert in.png a.psd",
  "lossy.webp": "cwebp in.png -o lossy.webp",
  "lossless.webp": "cwebp -lossless in.png -o lossless.webp",
  "alpha.webp": "convert in.png -alpha set -channel A -fx 0.5 b.png; cwebp b.png -o alpha.webp",
  "a.avif": "avifenc -s 10 in.png a.avif",
  "a.svg": `echo '<?xml version="1.0"?><svg stroke-width="3" viewBox="0,0 130 70"/>' > a.svg`,
  "in.png": "true",
};

testWith(
  ["convert", "cwebp", "avifenc", "exiftool"],
  "a file's start tells its size, or nothing",
  async () => {
    using tree = tempTree({ "in.png": toPng(makeImage("photo", 130, 70)) });
    for (const [name, command] of Object.entries(COMMANDS)) {
      await pipe("sh", ["-ec", command], undefined, tree.root);
      const bytes = tree.read(name);
      assert.deepEqual(sizeInHeader(bytes), { width: 130, height: 70 }, name);
      for (let length = 0; length < 500; length++) {
        const size = sizeInHeader(bytes.subarray(0, length));
        assert.ok(!size || size.width === 130 && size.height === 70, `${name} at ${length}`);
      }
    }
    assert.ok(!hasImageHeader(new TextEncoder().encode('{"error":"gone"}')));
  },
);
