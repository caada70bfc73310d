// Each kind of file is made by an independent writer, converted, and looked at with libvips.
import assert from "node:assert/strict";
import { convert, decodeJpeg, encodeJpeg, loadImage } from "../mod.ts";
import {
  bytesOf,
  gridOf,
  makeImage,
  pngChunk,
  pngOf,
  QUADRANTS,
  quadrants,
  toPng,
  toPnm,
  uint32,
} from "./harness/images.ts";
import { pipe, testWith } from "./harness/programs.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants, sharp, sharpOf, view } from "./harness/viewer.ts";

const PNG = toPng(quadrants());
const WHITE = [255, 255, 255];
const SEE_THROUGH = toPng(
  quadrants(64, 48, [[...QUADRANTS[0], 255], [0, 0, 0, 0], [0, 0, 0, 128], [...QUADRANTS[3], 255]]),
);
const ON_WHITE = [QUADRANTS[0], WHITE, [127, 127, 127], QUADRANTS[3]];
const GREYS = [[20], [90], [160], [240]];

async function jpegOf(file: Uint8Array, options = {}) {
  return (await convert(file, { quality: 98, ...options })).data;
}

/** Runs a shell line that makes `out.*` of `in.png`. */
async function make(line: string, source = PNG) {
  using tree = tempTree({ "in.png": source });
  await pipe("sh", ["-c", line], undefined, tree.root);
  const name = tree.list().find((file) => file.startsWith("out"));
  return { name, bytes: tree.read(name) };
}

const WRITERS = ["convert", "cjpeg", "cwebp", "cjxl", "avifenc", "heif-enc"];
const magick = (flags: string, out: string) =>
  // Without an orientation, ImageMagick 6 writes a TGA upside down.
  `convert in.png -orient top-left ${flags} ${out}`;
const OPAQUE = [
  ...[
    "out.gif",
    "out.bmp",
    "bmp2:out.bmp",
    "bmp3:out.bmp",
    "out.ppm",
    "out.pam",
    "out.jp2",
    "out.j2k",
    "out.psd",
    "out.tga",
    "out.ico",
    "out.tiff",
    "tiff64:out.tiff",
  ].map((out) => magick("", out)),
  magick("-compress none", "out.ppm"),
  magick("-depth 16", "out.ppm"),
  magick("-depth 10", "out.ppm"),
  magick("-depth 16", "png48:out.png"),
  magick("-compress rle", "out.tga"),
  magick("-type palette -compress rle", "bmp3:out.bmp"),
  magick(
    "-depth 16 -type truecolor -compress zip -define tiff:tile-geometry=16x16 -endian msb",
    "out.tiff",
  ),
  magick("-type truecolor -compress jpeg", "out.tiff"),
  magick("-type truecolor -interlace plane -compress lzw", "out.tiff"),
  magick("-depth 32 -define quantum:format=floating-point -compress zip", "out.tiff"),
  magick("-colorspace lab", "out.tiff"),
  magick("-colorspace cmyk", "out.tiff"),
  magick("-colorspace cmyk", "out.psd"),
  magick("-colorspace cmyk -quality 98", "out.jpg"),
  magick("-depth 16 -type truecolor", "out.psd"),
  ...["-arithmetic", "-arithmetic -progressive", "-rgb", "-progressive -restart 1"].map((flags) =>
    `convert in.png ppm:- | cjpeg -quality 98 ${flags} > out.jpg`
  ),
  "cwebp -q 95 in.png -o out.webp",
  "cjxl in.png out.jxl",
  "cjxl -d 0 --container=1 in.png out.jxl",
  "avifenc in.png out.avif",
  "avifenc -d 10 in.png out.avif",
  "avifenc in.png in.png out.avif",
  "heif-enc -q 95 in.png -o out.heic",
];

testWith(
  WRITERS,
  "every format converts, and fails by name when half of it is missing",
  async () => {
    const detailed = toPng(makeImage("noise", 64, 64));
    for (const line of OPAQUE) {
      const { name, bytes } = await make(line);
      const options = name.endsWith("tga") ? { name } : {};
      await jpegOf(bytes, options).then((jpeg) => assertQuadrants(jpeg)).catch((cause) =>
        assert.fail(`${line}: ${cause}`)
      );
      const whole = (await make(line, detailed)).bytes;
      await assert.rejects(convert(whole.subarray(0, whole.length >> 1), options), {
        code: "damaged",
      }, line);
    }
  },
);

testWith(WRITERS, "transparency of every format goes onto the background", async () => {
  for (
    const line of [
      ...[
        "png64:out.png",
        "out.tiff",
        "out.bmp",
        "out.psd",
        "out.tga",
        "out.ico",
        "out.pam",
        "out.jp2",
      ].map((out) => magick("", out)),
      magick("-define tiff:alpha=associated", "out.tiff"),
      magick("-colorspace cmyk", "out.tiff"),
      "cwebp -q 95 in.png -o out.webp",
      "cwebp -lossless in.png -o out.webp",
      "cjxl in.png out.jxl",
      "avifenc in.png out.avif",
      "heif-enc -q 95 in.png -o out.heic",
    ]
  ) {
    const { name, bytes } = await make(line, SEE_THROUGH);
    await jpegOf(bytes, { name }).then((jpeg) => assertQuadrants(jpeg, ON_WHITE)).catch((cause) =>
      assert.fail(`${line}: ${cause}`)
    );
  }
  await assertQuadrants(await jpegOf(SEE_THROUGH, { background: "#0000ff" }), [
    QUADRANTS[0],
    [0, 0, 255],
    [0, 0, 127],
    QUADRANTS[3],
  ]);
});

testWith(WRITERS, "a half-transparent colour is blended once, however it is stored", async () => {
  const source = toPng(quadrants(64, 48, QUADRANTS.map((colour) => [...colour, 128])));
  const onWhite =
    "\\( +clone -background white -alpha remove \\) +swap -compose copy-opacity -composite";
  for (
    const line of [
      ...["out.tiff", "out.bmp", "out.psd", "out.tga", "out.ico", "out.jp2"].map((out) =>
        magick("", out)
      ),
      magick("-define tiff:alpha=associated", "out.tiff"),
      // As Photoshop writes it.
      magick(onWhite, "out.psd"),
      "cwebp -q 95 in.png -o out.webp",
      "cjxl in.png out.jxl",
      "avifenc in.png out.avif",
      "avifenc --premultiply in.png out.avif",
      "heif-enc -q 95 in.png -o out.heic",
    ]
  ) {
    const { name, bytes } = await make(line, source);
    const onGrey = QUADRANTS.map((colour) => colour.map((level) => (level + 64) >> 1));
    await assertQuadrants(await jpegOf(bytes, { name, background: "#404040" }), onGrey)
      .catch((cause) => assert.fail(`${line}: ${cause}`));
  }
});

testWith(WRITERS, "grey stays one channel", async () => {
  for (
    const line of [
      ...["out.png", "png8:out.png", "out.pgm", "out.tiff", "out.jpg", "out.jp2", "out.psd"].map((
        out,
      ) => magick("", out)),
      magick("-compress none -depth 16", "out.pgm"),
      magick("-alpha on -define png:color-type=4", "out.png"),
      "cjxl in.png out.jxl",
    ]
  ) {
    const jpeg = await jpegOf((await make(line, toPng(quadrants(64, 48, GREYS)))).bytes);
    assert.equal(decodeJpeg(jpeg).channels, 1, line);
    await assertQuadrants(jpeg, GREYS.map(([level]) => [level, level, level]));
  }
});

testWith(["convert"], "one-bit pictures keep black and white the right way round", async () => {
  const source = toPng(quadrants(60, 48, [[0], [255], [255], [255]]));
  for (
    const [flags, out] of [["", "out.pbm"], ["-compress none", "out.pbm"], [
      "-compress group4",
      "out.tiff",
    ], ["-compress fax", "out.tiff"]]
  ) {
    await assertQuadrants(await jpegOf((await make(magick(flags, out), source)).bytes), [
      [0, 0, 0],
      WHITE,
      WHITE,
      WHITE,
    ]);
  }
});

testWith(["convert"], "a YCCK JPEG converts without its Adobe segment too", async () => {
  const { bytes } = await make(magick("-colorspace cmyk -quality 98", "out.jpg"));
  const at = bytes.toHex().indexOf("ffee000e") / 2;
  assert.equal(bytes[at + 15], 2);
  await assertQuadrants(await jpegOf(bytesOf(bytes.subarray(0, at), bytes.subarray(at + 16))));
});

Deno.test("CMYK goes through its profile, in JPEG and in TIFF", async () => {
  for (const format of ["jpeg", "tiff"]) {
    const file = await sharp(PNG).withIccProfile("cmyk").toColourspace("cmyk").toFormat(format, {
      quality: 98,
      compression: "lzw",
    }).toBuffer();
    await assertQuadrants(await jpegOf(file), gridOf(await view(file), 2));
  }
});

Deno.test("floating-point Lab converts, with or without alpha", async () => {
  for (const [source, expected] of [[PNG, QUADRANTS], [SEE_THROUGH, ON_WHITE]]) {
    await assertQuadrants(
      await jpegOf(
        await sharp(source).toColourspace("lab").tiff({ compression: "lzw" }).toBuffer(),
      ),
      expected,
    );
  }
});

Deno.test("Radiance light is shown with sRGB's curve, whether run-length coded or not", async () => {
  const header = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 8\n";
  const pixel = [128, 32, 255, 129];
  for (
    const row of [
      [2, 2, 0, 8, ...pixel.flatMap((value) => [128 + 8, value])],
      new Array(8).fill(pixel).flat(),
    ]
  ) {
    assert.deepEqual([...(await loadImage(bytesOf(header, row))).data.subarray(-3)], [
      255,
      137,
      255,
    ]);
    await assert.rejects(loadImage(bytesOf(header, row.slice(0, -1))), { code: "damaged" });
  }
});

Deno.test("QOI converts", async () => {
  const qoi = bytesOf(
    "qoif",
    uint32(2, 2),
    [4, 0],
    ...QUADRANTS.map((colour) => [255, ...colour, 255]),
    uint32(0, 1),
  );
  assert.deepEqual([...(await loadImage(qoi)).data].filter((_, i) => i % 4 < 3), QUADRANTS.flat());
});

Deno.test("PNM headers may have comments and Windows line ends", async () => {
  for (
    const file of [
      "P5\r\n# note\r\n2 1\r\n255\r\n\x0a\x20",
      "P2 # a\n2 # b\n1 255 10\t32",
      "P5 2 1 255\n\x0a\x20",
    ]
  ) {
    assert.deepEqual([...(await loadImage(bytesOf(file))).data], [10, 32]);
  }
});

testWith(
  ["convert", "cwebp", "webpmux"],
  "an animation gives its first frame on the full canvas",
  async () => {
    const corner = "convert in.png -crop 32x24+32+24";
    for (
      const line of [
        `${corner} in.png out.gif`,
        `${corner} +repage a.png; cwebp -lossless a.png -o a.webp; cwebp in.png -o b.webp; webpmux -frame a.webp +100+32+24 -frame b.webp +100 -o out.webp`,
      ]
    ) {
      await assertQuadrants(await jpegOf((await make(line)).bytes), [
        WHITE,
        WHITE,
        WHITE,
        QUADRANTS[3],
      ]);
    }
  },
);

testWith(
  ["convert"],
  "an icon gives its largest entry, and a TIFF says that pages were left out",
  async () => {
    for (const sizes of ["16,48,32", "32,256"]) {
      const { width } = await convert(
        (await make(magick(`-resize 256x256! -define icon:auto-resize=${sizes}`, "out.ico"))).bytes,
      );
      assert.equal(width, Math.max(...sizes.split(",")));
    }
    const { data, warnings } = await convert(
      (await make("convert in.png rose: rose: out.tiff")).bytes,
    );
    assert.match(warnings.join(), /first of 3 pages/);
    await assertQuadrants(data);
  },
);

const SVG = (attributes: string, content: string) =>
  `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${content}</svg>`;

Deno.test("an SVG converts with or without a size, however it was saved", async () => {
  const shapes = `<path d="M0 0h32v24H0z" fill="rgb(${
    QUADRANTS[0]
  })"/><path d="M0 24h32v24H0z" opacity=".5"/><path d="M32 24h32v24H32z" fill="rgb(${
    QUADRANTS[3]
  })"/>`;
  const sized = SVG('width="64" height="48"', shapes);
  for (
    const file of [
      sized,
      SVG('viewBox="0 0 64 48"', shapes),
      SVG('width="100%" height="100%" viewBox="0 0 64 48"', shapes),
      SVG("", shapes),
      `\xef\xbb\xbf<?xml version="1.0"?>\r\n<!-- <html> -->\n<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">${sized}`,
      `<?xml version="1.0" encoding="ISO-8859-1"?><!-- \xe9 -->${sized}`,
      `\xff\xfe${sized.replace(/./g, "$&\0")}`,
    ]
  ) await assertQuadrants(await jpegOf(bytesOf(file)), ON_WHITE);
  await assert.rejects(convert(bytesOf(sized.slice(0, -20))), { code: "damaged" });
});

Deno.test("an SVG reads no file that it refers to", async () => {
  using tree = tempTree({ "secret.png": PNG });
  const image = (href: string) =>
    bytesOf(SVG('width="64" height="48"', `<image width="64" height="48" href="${href}"/>`));
  for (const href of [tree.path("secret.png"), `file://${tree.path("secret.png")}`]) {
    const { data, warnings } = await convert(image(href));
    await assertQuadrants(data, [WHITE, WHITE, WHITE, WHITE]);
    assert.match(warnings.join(), /left out/);
  }
  await assertQuadrants(await jpegOf(image(`data:image/png;base64,${PNG.toBase64()}`)));
});

testWith(
  ["/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"],
  "an SVG's text is drawn, in a stand-in if its font is missing",
  async () => {
    for (const family of ["", 'font-family="serif"', 'font-family="No Such Font"']) {
      const { data } = await convert(
        bytesOf(SVG('width="80" height="40"', `<text y="35" font-size="44" ${family}>HHH</text>`)),
      );
      assert.ok(gridOf(await view(data), 1)[0][0] < 220, family);
    }
  },
);

Deno.test("what is no raster image never reaches a decoder", async () => {
  for (
    const [file, message] of [
      ["", /empty/],
      ["%PDF-1.7", /PDF/],
      [`<!DOCTYPE html><body>${SVG("", "")}`, /web page/],
      ["push graphic-context\nviewbox 0 0 9 9\npop graphic-context", /not in an image format/],
      ["\0\0\0\x18ftypisom\0\0\0\0isomavc1", /not in an image format/],
      ["P1 is the most urgent", /not in an image format/],
    ]
  ) {
    await assert.rejects(convert(bytesOf(file), { name: "a.png" }), {
      name: "ConvertError",
      code: "not_an_image",
      message,
    });
  }
});

Deno.test("an image past a limit is refused from its header", async () => {
  const empty = pngChunk("IDAT");
  const bmp = bytesOf(
    "BM",
    new Uint8Array(
      Uint32Array.of(54, 0, 54, 40, 30000, 30000, 24 << 16 | 1, 0, 0, 0, 0, 0, 0).buffer,
    ),
  );
  for (
    const file of [
      pngOf(30000, 30000, [8, 2, 1], empty),
      bytesOf("P6 30000 30000 255\n"),
      bmp,
      bytesOf(SVG('width="30000" height="30000"', "")),
    ]
  ) {
    await assert.rejects(convert(file), {
      code: "too_large",
      message: /30000x30000.*--max-pixels/,
    });
  }
  await assert.rejects(convert(pngOf(65536, 1, [8, 2], empty)), {
    code: "too_large",
    message: /65535/,
  });
  await assert.rejects(convert(toPnm(quadrants()), { maxPixels: 64 * 48 - 1 }), {
    code: "too_large",
  });
  assert.equal((await convert(toPnm(quadrants()), { maxPixels: 64 * 48 })).width, 64);
});

Deno.test("a 200-megapixel photo converts by default", async () => {
  const create = { width: 16320, height: 12240, channels: 3, background: "teal" };
  const { data, width, height } = await convert(
    await sharp({ create }).jpeg({ optimiseCoding: false }).toBuffer(),
    { quality: 80 },
  );
  assert.deepEqual([width, height], [16320, 12240]);
  assert.ok(Math.abs(decodeJpeg(data, { shrink: 8 }).data.at(-1) - 128) <= 2);
});

testWith(WRITERS, "a turn in a container is applied once", async () => {
  const [a, b, c, d] = QUADRANTS;
  const exif = await sharpOf(quadrants()).withMetadata({ orientation: 6 }).jpeg({ quality: 98 })
    .toBuffer();
  await assertQuadrants(await jpegOf((await make("avifenc --irot 1 in.png out.avif")).bytes), [
    b,
    d,
    a,
    c,
  ]);
  await assertQuadrants(
    await jpegOf((await make("mv in.png in.jpg; cjxl in.jpg out.jxl", exif)).bytes),
    [c, a, d, b],
  );
  await assertQuadrants(
    await jpegOf(
      await sharp(PNG).withMetadata({ orientation: 6 }).avif({ quality: 95 }).toBuffer(),
    ),
    [c, a, d, b],
  );
});

testWith(["avifenc"], "colour given as code points stays true", async () => {
  // The same values with a Display P3 profile, as libvips shows them.
  const { icc } = await sharp(await sharp(PNG).withIccProfile("p3").png().toBuffer()).metadata();
  const expected = gridOf(await view(encodeJpeg(quadrants(), { quality: 100, icc })), 2);
  assert.ok(expected[0][0] > QUADRANTS[0][0] + 10);
  for (
    const file of [
      (await make("avifenc --cicp 12/13/6 in.png out.avif")).bytes,
      toPng(quadrants(), pngChunk("cICP", [12, 13, 0, 1])),
    ]
  ) {
    for (const strip of [false, true]) {
      await assertQuadrants(await jpegOf(file, { strip }), expected);
    }
  }
  // PQ's reference white, 58% of the signal, is a light grey and not a dull one.
  const hdr = await jpegOf(
    toPng(quadrants(16, 16, new Array(4).fill([148, 148, 148])), pngChunk("cICP", [9, 16, 0, 1])),
  );
  assert.ok(decodeJpeg(hdr).data[0] > 215 && !decodeJpeg(hdr).icc);
});
