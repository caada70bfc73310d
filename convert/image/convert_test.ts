import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import { decodeJpeg, encodeJpeg } from "../../jpeg/mod.ts";
import {
  gridOf,
  makeImage,
  pngChunk,
  psnr,
  QUADRANTS,
  quadrants,
  toPng,
  uint32,
} from "../../tests/harness/images.ts";
import { pipe, testWith } from "../../tests/harness/programs.ts";
import { tempTree } from "../../tests/harness/trees.ts";
import { assertQuadrants, sharp, sharpOf, view } from "../../tests/harness/viewer.ts";
import { convert } from "../mod.ts";

const XMP = (body: string, attributes = "") =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" ${attributes}><dc:source>Harbour</dc:source>${body}</rdf:Description></rdf:RDF></x:xmpmeta>`;
const TAGS = [
  "-Make=Acme",
  "-DateTimeOriginal=2020:01:02 03:04:05",
  "-GPSLatitude=48.5",
  "-GPSLatitudeRef=N",
  "-XMP:Source=Harbour",
];

async function tagged(file: Uint8Array, extension: string, tags = TAGS) {
  using tree = tempTree({
    [`a.${extension}`]: file,
    "thumb.jpg": encodeJpeg(makeImage("noise", 16, 12)),
  });
  await pipe(
    "exiftool",
    ["-q", "-overwrite_original", ...tags, `a.${extension}`],
    undefined,
    tree.root,
  );
  return tree.read(`a.${extension}`);
}

async function tagsOf(jpeg: Uint8Array) {
  return JSON.parse(new TextDecoder().decode(await pipe("exiftool", "-j -n -", jpeg)))[0];
}

Deno.test("convert() applies each orientation once, in each container", async () => {
  for (const format of ["jpeg", "png", "webp", "tiff"]) {
    for (let orientation = 1; orientation <= 8; orientation++) {
      const file = await sharpOf(quadrants()).withMetadata({ orientation }).toFormat(
        format,
        format === "png" ? {} : { quality: 98 },
      ).toBuffer();
      const expected = await view(file);
      const { data, width, height } = await convert(file, { quality: 98 });
      assert.deepEqual([width, height, decodeJpeg(data).width], [
        expected.width,
        expected.height,
        expected.width,
      ]);
      assert.equal((await sharp(data).metadata()).orientation ?? 1, 1);
      await assertQuadrants(data, gridOf(expected, 2));
    }
  }
});

Deno.test("convert() fits the upright picture inside the limits, and never enlarges", async () => {
  const file = await sharpOf(quadrants(640, 480)).withMetadata({ orientation: 6 }).jpeg({
    quality: 95,
  }).toBuffer();
  for (
    const [options, size] of [
      [{ maxWidth: 48 }, [48, 64]],
      [{ maxHeight: 100 }, [75, 100]],
      [{ maxWidth: 300, maxHeight: 200 }, [150, 200]],
      [{ maxWidth: 5000 }, [480, 640]],
      [{ maxHeight: 1 }, [1, 1]],
    ]
  ) {
    const { width, height } = await view((await convert(file, options)).data);
    assert.deepEqual([width, height], size);
  }
});

Deno.test("convert() shrinks a JPEG on load as well as it shrinks a PNG", async () => {
  const photo = makeImage("photo", 803, 601);
  const jpeg = encodeJpeg(photo, { quality: 98 });
  for (const maxWidth of [300, 150, 70]) {
    const [a, b] = await Promise.all(
      [jpeg, toPng(photo)].map(async (file) =>
        decodeJpeg((await convert(file, { maxWidth, quality: 100 })).data).data
      ),
    );
    assert.ok(psnr(a, b) > 42, `${maxWidth}: ${psnr(a, b)}`);
  }
});

Deno.test("convert() keeps an RGB profile, or with strip converts by it", async () => {
  for (const format of ["jpeg", "png", "webp", "tiff", "avif"]) {
    const file = await sharpOf(quadrants()).withIccProfile("p3").toFormat(
      format,
      format === "png" ? {} : { quality: 98 },
    ).toBuffer();
    for (const strip of [false, true]) {
      const { data } = await convert(file, { quality: 98, strip });
      assert.equal((await sharp(data).metadata()).hasProfile, !strip, format);
      await assertQuadrants(data, gridOf(await view(file), 2), 4);
    }
  }
});

Deno.test("convert() treats the background as sRGB under any profile, and drops a profile of the wrong model", async () => {
  const clear = await sharpOf(
    quadrants(64, 48, QUADRANTS.map((colour, i) => [...colour, i ? 255 : 0])),
  ).withIccProfile("p3").png().toBuffer();
  await assertQuadrants(
    (await convert(clear, { background: [40, 200, 60], quality: 98 })).data,
    QUADRANTS.with(0, [40, 200, 60]),
  );
  const grey = encodeJpeg(makeImage("flat", 8, 8, 1), { icc: (await sharp(clear).metadata()).icc });
  assert.equal(decodeJpeg((await convert(grey)).data).icc, undefined);
});

testWith(
  ["exiftool", "heif-enc"],
  "convert() keeps EXIF and XMP from each container, unless it strips",
  async () => {
    using tree = tempTree({ "a.png": toPng(quadrants()) });
    await pipe("heif-enc", "a.png -o a.heic", undefined, tree.root);
    for (const format of ["jpeg", "png", "webp", "tiff", "avif", "heic"]) {
      const file = await tagged(
        format === "heic"
          ? tree.read("a.heic")
          : await sharpOf(quadrants()).toFormat(format).toBuffer(),
        format,
      );
      const { Make, DateTimeOriginal, GPSLatitude, Source, Warning } = await tagsOf(
        (await convert(file)).data,
      );
      assert.deepEqual([Make, DateTimeOriginal, GPSLatitude, Source, Warning], [
        "Acme",
        "2020:01:02 03:04:05",
        48.5,
        "Harbour",
        undefined,
      ], format);
      const { exif, xmp, icc } = decodeJpeg((await convert(file, { strip: true })).data);
      assert.deepEqual([exif, xmp, icc], [undefined, undefined, undefined]);
    }
  },
);

testWith(["exiftool"], "convert() keeps a thumbnail only while it is right", async () => {
  const tags = ["-ThumbnailImage<=thumb.jpg", "-ExifImageWidth=64", ...TAGS];
  const jpeg = encodeJpeg(quadrants());
  const file = await tagged(jpeg, "jpg", tags);
  const turned = await tagged(jpeg, "jpg", [...tags, "-Orientation#=6", "-XMP:Orientation#=6"]);
  assert.ok((await tagsOf((await convert(file)).data)).ThumbnailImage);
  for (const { data, width } of [await convert(file, { maxWidth: 32 }), await convert(turned)]) {
    const { ThumbnailImage, ExifImageWidth, Orientation = 1, Make, Warning } = await tagsOf(data);
    assert.deepEqual([ThumbnailImage, ExifImageWidth, Orientation, Make, Warning], [
      undefined,
      width,
      1,
      "Acme",
      undefined,
    ]);
    assert.ok(!Buffer.from(decodeJpeg(data).exif).includes("JFIF"));
    assert.doesNotMatch(new TextDecoder().decode(decodeJpeg(data).xmp), /Orientation>6/);
  }
});

testWith(
  ["exiftool"],
  "convert() keeps what fits of metadata that is too large for a segment",
  async () => {
    const file = await tagged(toPng(quadrants()), "png", [
      ...TAGS,
      `-UserComment=${"x".repeat(70_000)}`,
      `-XMP:Description=${"y".repeat(70_000)}`,
    ]);
    const { data, warnings } = await convert(file);
    const { Make, GPSLatitude, UserComment } = await tagsOf(data);
    assert.deepEqual([Make, GPSLatitude, UserComment], ["Acme", 48.5, undefined]);
    assert.match(warnings.join(), /EXIF block was too large/);
  },
);

Deno.test("convert() drops XMP's claims to a video or a gain map, and an editor's bulk", async () => {
  const claims = XMP(
    `<hdrgm:Gamma a="1"/><Container:Directory><rdf:Seq/></Container:Directory>`,
    `GCamera:MotionPhoto="1" hdrgm:Version='1.0'`,
  );
  const bulky = XMP(
    `<photoshop:DocumentAncestors>${
      "<rdf:li>id</rdf:li>".repeat(9000)
    }</photoshop:DocumentAncestors>`,
  );
  for (const xmp of [claims, bulky]) {
    const { data } = await convert(
      toPng(quadrants(), pngChunk("iTXt", "XML:com.adobe.xmp\0\x01\0\0\0", deflateSync(xmp))),
    );
    const packet = new TextDecoder().decode(decodeJpeg(data).xmp);
    assert.match(packet, /<dc:source>Harbour<\/dc:source>/);
    assert.doesNotMatch(packet, /hdrgm|Container|GCamera|Ancestors|Extended/);
  }
});

Deno.test("convert() finds EXIF that a PNG holds as text", async () => {
  const { exif } = await sharp(
    await sharpOf(quadrants()).withMetadata({ orientation: 6 }).jpeg().toBuffer(),
  ).metadata();
  const text = `\nexif\n${exif.length}\n${exif.toString("hex").replace(/.{72}/g, "$&\n")}\n`;
  assert.equal(
    (await convert(
      toPng(quadrants(), pngChunk("zTXt", "Raw profile type exif\0\0", deflateSync(text))),
    )).width,
    48,
  );
});

Deno.test("convert() keeps density and comments, and writes a new comment", async () => {
  const png = toPng(quadrants(), pngChunk("pHYs", uint32(11811, 11811), [1]));
  const { data } = await convert(png, { comment: "夕日" });
  const again = decodeJpeg((await convert(data)).data);
  assert.deepEqual([again.density, again.comment], [{ x: 300, y: 300 }, "夕日"]);
});

Deno.test("convert() names a bad option", async () => {
  for (
    const options of [
      { quality: 101 },
      { quality: "80" },
      { maxWidth: 0 },
      { background: "plaid" },
      { background: [1, 2, 300] },
      { strip: 1 },
      { effort: "x" },
    ]
  ) {
    await assert.rejects(convert(toPng(quadrants()), options), {
      code: "invalid_option",
      message: RegExp(Object.keys(options)[0]),
    });
  }
});
