import assert from "node:assert/strict";
import { bytesOf, makeImage, pngChunk, toPng } from "../tests/harness/images.ts";
import { pipe, testWith } from "../tests/harness/programs.ts";
import { tempTree } from "../tests/harness/trees.ts";
import { sharpOf } from "../tests/harness/viewer.ts";
import { FORMATS } from "./formats.ts";
import { possibleSizes } from "./measure.ts";
import { ImageError, probeImage } from "./mod.ts";

const TURN = "exiftool -q -overwrite_original -n -Orientation=6";
const TAG = "exiftool -q -overwrite_original -Make='NIKON CORPORATION' -Model='NIKON D90' " +
  "-DateTimeOriginal='2024:05:17 14:03:22' -OffsetTimeOriginal=+02:00 -GPSLatitude=48.2 -GPSLongitude=16.4";
const TAGGED = { hasLocation: true, takenAt: "2024-05-17T14:03:22+02:00", camera: "NIKON D90" };
const ALPHA = { hasAlpha: true };

/** Each file's format, what makes it as $f, and how it differs from a plain one of 130x70. */
const FILES = {
  "a.jpg": ["jpeg", `convert in.png $f; ${TAG} $f`, TAGGED],
  "turned.jpg": ["jpeg", `convert in.png -rotate 90 -interlace JPEG $f; ${TURN} $f`],
  "a.png": ["png", `convert clear.png PNG64:$f; ${TAG} $f`, { ...TAGGED, ...ALPHA, bitDepth: 16 }],
  "turned.png": ["png", `convert in.png -rotate 90 $f; ${TURN} $f`],
  "frames.png": ["png", "ffmpeg -v error -loop 1 -i in.png -frames 3 -f apng $f", { pages: 3 }],
  "a.gif": ["gif", "convert in.png in.png $f", { pages: 2 }],
  "a.bmp": ["bmp", "convert clear.png $f", ALPHA],
  "core.bmp": ["bmp", "convert in.png BMP2:$f"],
  "a.tif": ["tiff", `convert in.png in.png -define tiff:endian=msb $f; ${TAG} $f`, {
    ...TAGGED,
    pages: 2,
  }],
  "big.tif": ["tiff", "convert clear.png -depth 16 -rotate 90 -orient RightTop TIFF64:$f", {
    ...ALPHA,
    bitDepth: 16,
  }],
  "a.ico": ["ico", "convert in.png -resize 50% in.png $f", ALPHA],
  "a.psd": ["psd", `convert in.png $f; ${TAG} $f`, TAGGED],
  "a.webp": ["webp", `cwebp -quiet clear.png -o $f; ${TAG} $f`, { ...TAGGED, ...ALPHA }],
  "turned.webp": ["webp", `convert in.png -rotate 90 -define webp:lossless=true $f; ${TURN} $f`],
  "frames.webp": ["webp", "convert in.png -negate b.png; img2webp -lossy in.png b.png -o $f", {
    pages: 2,
  }],
  "a.avif": ["avif", `avifenc -s 10 -d 10 --cicp 9/16/9 clear.png $f; ${TAG} $f`, {
    ...TAGGED,
    ...ALPHA,
    bitDepth: 10,
    isHdr: true,
  }],
  "turned.avif": ["avif", "convert in.png -rotate 90 b.png; avifenc -s 10 --irot 1 b.png $f"],
  "a.heic": ["heif", "heif-enc a.jpg -o $f", TAGGED],
  "a.jxl": ["jxl", "cjxl --quiet a.jpg $f", TAGGED],
  "turned.jxl": ["jxl", "cjxl --quiet turned.jpg $f"],
  "deep.jxl": ["jxl", "convert clear.png PNG64:b.png; cjxl --quiet -e 1 b.png $f", {
    ...ALPHA,
    bitDepth: 16,
  }],
  "frames.jxl": ["jxl", "cjxl --quiet -e 1 frames.png $f", { pages: 3 }],
  "a.jp2": ["jpeg2000", "convert clear.png -depth 8 $f", ALPHA],
  "a.j2k": ["jpeg2000", "convert in.png $f"],
  "a.qoi": ["qoi", "ffmpeg -v error -i clear.png -pix_fmt rgba $f", ALPHA],
  "a.hdr": ["hdr", "convert in.png $f", { isHdr: true }],
  "a.exr": ["exr", "ffmpeg -v error -i in.png -format half $f", { isHdr: true, bitDepth: 16 }],
  "a.pfm": ["pfm", "convert in.png $f", { isHdr: true, bitDepth: 32 }],
  "a.dds": ["dds", "convert in.png -define dds:compression=none $f"],
  "a.pcx": ["pcx", "convert in.png $f"],
  "a.tga": ["tga", "convert clear.png $f", ALPHA],
  "a.pbm": ["pnm", "convert in.png $f", { bitDepth: 1 }],
  "a.pam": ["pnm", "convert clear.png -depth 8 $f", ALPHA],
  "a.dng": [
    "raw",
    "convert in.png b.tif; exiftool -q -n -PhotometricInterpretation=34892 b.tif -o c.tif; mv c.tif $f",
  ],
  "a.svg": [
    "svg",
    `echo '<?xml version="1.0"?><svg stroke-width="3" viewBox="0,0 130 70"/>' > $f`,
    ALPHA,
  ],
  "a.svgz": ["svg", `echo '<svg width="97.5pt" viewBox="0 0 13 7"/>' | gzip > $f`, ALPHA],
  "unsized.svg": [
    "svg",
    `echo '<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0h130v70z"/></svg>' > $f`,
    ALPHA,
  ],
};
const SIZE = { width: 130, height: 70 };
const PLAIN = { ...SIZE, pages: 1, bitDepth: 8, hasAlpha: false, isHdr: false, hasLocation: false };

/** A Blob that counts the bytes that are read of it. */
class CountingBlob extends Blob {
  read = 0;
  slice(start, end) {
    const part = super.slice(start, end);
    this.read += part.size;
    return part;
  }
  arrayBuffer() {
    this.read += this.size;
    return super.arrayBuffer();
  }
}

const TOOLS = ["convert", "cwebp", "img2webp", "avifenc", "heif-enc", "cjxl", "ffmpeg", "exiftool"];

testWith(
  TOOLS,
  "probeImage() tells the facts of every format, and a file's start never a wrong size",
  async () => {
    using tree = tempTree({ "in.png": toPng(makeImage("photo", 130, 70)) });
    await pipe("convert", "in.png -alpha set -channel A -fx 0.5 clear.png", undefined, tree.root);
    for (const [name, [format, command, facts]] of Object.entries(FILES)) {
      await pipe("sh", ["-ec", `f=${name}; ${command}`], undefined, tree.root);
      const bytes = tree.read(name);
      const expected = { format, ...PLAIN, ...facts };
      assert.deepEqual({ name, ...await probeImage(bytes, { name }) }, { name, ...expected });
      assert.deepEqual({ name, ...await probeImage(new File([bytes], name)) }, {
        name,
        ...expected,
      });
      for (let length = 0; length < bytes.length; length += 1 + (length >> 2)) {
        const start = bytes.subarray(0, length);
        const sizes = await possibleSizes(start, "start");
        const isRight = sizes.some(({ width, height }) => width === 130 && height === 70);
        assert.ok(isRight || sizes.length === 0, `${name} at ${length}`);
        await probeImage(start, { name }).catch((error) =>
          assert.ok(error instanceof ImageError, `${name}: ${error}`)
        );
      }
    }
    const tried = new Set(Object.values(FILES).map(([format]) => format));
    assert.deepEqual([...tried].sort(), Object.keys(FORMATS).sort());
  },
);

Deno.test("probeImage() reads little of a large Blob, also where its metadata comes last", async () => {
  const picture = () => sharpOf(makeImage("noise", 1200, 900)).withMetadata({ orientation: 6 });
  for (const format of ["jpeg", "png", "webp", "tiff", "avif"]) {
    const file = await picture().toFormat(format, {
      quality: 95,
      effort: format === "png" ? undefined : 0,
      compression: format === "tiff" ? "none" : undefined,
    }).toBuffer();
    const blob = new CountingBlob([file]);
    const { width, height } = await probeImage(blob);
    assert.deepEqual([width, height], [900, 1200], format);
    assert.ok(blob.read < blob.size / 10, `${format}: ${blob.read} of ${blob.size}`);
    if (format !== "tiff") {
      assert.ok((await possibleSizes(file.subarray(0, 9000), "start")).length > 0, format);
    }
  }
});

Deno.test("probeImage() finds a date, a camera and a place in XMP behind a PNG's pixels", async () => {
  const png = toPng(makeImage("photo", 4, 3));
  const withXmp = (properties: string) => {
    const xmp =
      `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
      <rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:tiff="http://ns.adobe.com/tiff/1.0/"
      ${properties}/></rdf:RDF></x:xmpmeta>`;
    const chunk = pngChunk("iTXt", new TextEncoder().encode(`XML:com.adobe.xmp\0\0\0\0\0${xmp}`));
    return probeImage(bytesOf(png.subarray(0, -12), chunk, png.subarray(-12)));
  };
  const full = await withXmp(
    `exif:DateTimeOriginal="2021-03-04T05:06:07.89Z" exif:GPSLatitude="48,12N"
    tiff:Make="Apple" tiff:Model="iPhone 13"`,
  );
  assert.deepEqual([full.takenAt, full.camera, full.hasLocation], [
    "2021-03-04T05:06:07Z",
    "Apple iPhone 13",
    true,
  ]);
  const unset = await withXmp('exif:DateTimeOriginal="0000-00-00T00:00:00"');
  assert.deepEqual(["takenAt" in unset, "camera" in unset, unset.hasLocation], [
    false,
    false,
    false,
  ]);
});

Deno.test("probeImage() names what is no image", async () => {
  for (const input of [new Blob([]), new Blob(["%PDF-1.7"]), new TextEncoder().encode("{}")]) {
    await assert.rejects(probeImage(input), { name: "ImageError", code: "not_an_image" });
  }
});
