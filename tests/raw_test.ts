// Camera raw files, which these tests write in each maker's container, and the other rarer formats.
import assert from "node:assert/strict";
import { writeTiff } from "../image_loader/_metadata/tiff_writer.ts";
import { convert, encodeJpeg } from "../mod.ts";
import { box } from "./harness/heif.ts";
import {
  bytesOf,
  gridOf,
  largestDifference,
  linear,
  makeImage,
  QUADRANTS,
  quadrants,
  toPng,
  uint32,
} from "./harness/images.ts";
import { cli, testWith } from "./harness/programs.ts";
import {
  bytes,
  long,
  merged,
  opaque,
  plainTags,
  rational,
  short,
  signed,
  text,
  tiffOf,
} from "./harness/tiff.ts";
import { assertAsValid, make, readTags, withTags } from "./harness/tools.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants, sharpOf, view } from "./harness/viewer.ts";

const [WIDTH, HEIGHT] = [256, 192];
const FULL = encodeJpeg(quadrants(WIDTH - 8, HEIGHT - 8));
const THUMBNAIL = encodeJpeg(quadrants(160, 120));
const TURNED = [2, 0, 3, 1].map((i) => QUADRANTS[i]);
const DATE = "2019:07:14 18:30:00";
const CAMERA = [[271, text("Acme")], [272, text("One")], [274, short(6)]];
const DETAILS = [[36867, text(DATE)], [40962, short(WIDTH)], [40963, short(HEIGHT)]];
const SIZE = [[256, long(WIDTH)], [257, long(HEIGHT)]];
const SENSOR_AT = 4096;

/** A TIFF whose sensor saw the quarters under a light that halves red, and which has `jpeg` in it. */
function sensorFile(jpeg: Uint8Array, ...more) {
  const { data } = quadrants(WIDTH, HEIGHT, [[200, 40, 40], [40, 200, 40], [40, 40, 200], [
    150,
    150,
    150,
  ]]);
  const samples = new Uint16Array(WIDTH * HEIGHT).map((_, i) => {
    const colour = i % 2 + Math.floor(i / WIDTH) % 2;
    return data[3 * i + colour] * (colour === 0 ? 128 : 256);
  });
  const sensor = [
    ...SIZE,
    [254, long(0)],
    [258, short(16)],
    [259, short(1)],
    [262, short(32803)],
    [273, long(SENSOR_AT)],
    [277, short(1)],
    [278, long(HEIGHT)],
    [279, long(samples.byteLength)],
    [33421, short(2, 2)],
    [33422, bytes(0, 1, 1, 2)],
  ];
  const tiff = writeTiff(
    merged(...CAMERA, [254, long(1)], [330, sensor], [34665, DETAILS], ...more),
    true,
  );
  return bytesOf(
    tiff,
    new Uint8Array(SENSOR_AT - tiff.length),
    new Uint8Array(samples.buffer),
    jpeg,
  );
}

/** From XYZ to the camera's colours, which are sRGB's with red halved. */
const MATRIX = [16203, -7686, -2493, -9689, 18758, 415, 557, -2040, 10570].flatMap((
  value,
) => [value, 10000]);
const DNG = [[50706, bytes(1, 4, 0, 0)], [50708, text("Acme One")], [50721, signed(...MATRIX)], [
  50728,
  rational(1, 2, 1, 1, 1, 1),
]];

testWith(
  ["exiftool"],
  "a raw file gives its own JPEG where that is full size, upright and with EXIF",
  async () => {
    const withHeader = (header: string, tags) => bytesOf(header, writeTiff(tags, true).subarray(4));
    const cr2 = writeTiff([...CAMERA, [34665, DETAILS]], true);
    // CR2's mark is where the directory would start, so the directory is copied to the end.
    const canon = bytesOf(
      "II*\0",
      new Uint8Array(Uint32Array.of(cr2.length).buffer),
      "CR\x02\0",
      cr2.subarray(12),
      cr2.subarray(8),
    );
    const boxes = [["CMT1", [...CAMERA, ...SIZE]], ["CMT2", DETAILS]].map(([type, tags]) =>
      box(type, writeTiff(tags, true))
    );
    const tagged = await withTags(
      FULL,
      "-Orientation#=6",
      `-DateTimeOriginal=${DATE}`,
      "-Make=Acme",
    );
    const files = {
      dng: sensorFile(bytesOf(THUMBNAIL, FULL), ...DNG),
      "nef, arw": sensorFile(bytesOf(FULL, THUMBNAIL)),
      cr2: bytesOf(canon, THUMBNAIL, FULL),
      cr3: bytesOf(
        box("ftyp", "crx ", uint32(1)),
        box(
          "moov",
          box(
            "uuid",
            "85c0b687820f11e08111f4ce462b6a48".match(/../g).map((h) => parseInt(h, 16)),
            ...boxes,
          ),
        ),
        box("mdat", FULL),
      ),
      rw2: bytesOf(withHeader("IIU\0", [[2, short(WIDTH)], [3, short(HEIGHT)]]), tagged),
    };
    for (const [name, file] of Object.entries(files)) {
      const { data, format, raw, width } = await convert(file);
      assert.deepEqual([format, raw, width], ["raw", "embedded", HEIGHT - 8], name);
      await assertQuadrants(data, TURNED);
      const tags = await readTags(data);
      assert.deepEqual(
        [tags["IFD0:Make"], tags["ExifIFD:DateTimeOriginal"], tags["IFD0:Orientation"]],
        ["Acme", DATE, 1],
        name,
      );
      await assertAsValid(data, FULL);
    }
  },
);

Deno.test("without one it is developed, with the camera's white balance; a thumbnail is never taken", async () => {
  const file = sensorFile(THUMBNAIL, ...DNG);
  const { data, raw, width, height } = await convert(file);
  assert.deepEqual([raw, width, height], ["developed", HEIGHT, WIDTH]);
  const [blue, red, grey, green] = gridOf(await view(data), 2);
  assert.deepEqual([red, green, blue].map((colour) => colour.indexOf(Math.max(...colour))), [
    0,
    1,
    2,
  ]);
  assert.ok(Math.max(...grey) - Math.min(...grey) <= 4, String(grey));
  await assert.rejects(convert(file.subarray(0, file.length >> 1)), { code: "damaged" });
  await assert.rejects(convert(bytesOf("FUJIFILMCCD-RAW ", new Uint8Array(200), THUMBNAIL)), {
    code: "unsupported",
    message: /no JPEG of full size/,
  });
});

Deno.test("a developed file has sRGB's midtones, in each of the eight orientations", async () => {
  const scene = quadrants(WIDTH, HEIGHT, [255, 40, 90, 140].map((level) => [level, level, level]));
  const samples = new Uint8Array(
    Uint16Array.from(scene.data, (level) => 65535 * linear(level)).buffer,
  );
  const sensor = merged(
    ...plainTags({ ...scene, data: samples }),
    [254, long(0)],
    [258, short(16, 16, 16)],
    [262, short(34892)],
  );
  for (let orientation = 1; orientation <= 8; orientation++) {
    const tags = merged(...CAMERA, ...DNG, [254, long(1)], [274, short(orientation)], [
      330,
      sensor,
    ]);
    const neutral = tags.filter(([tag]) => tag !== 50721 && tag !== 50728);
    const { data, raw } = await convert(tiffOf(neutral, samples));
    const expected = await view(
      await sharpOf(scene).withMetadata({ orientation }).png().toBuffer(),
    );
    const seen = await view(data);
    assert.deepEqual([raw, seen.width], ["developed", expected.width]);
    assert.ok(
      largestDifference(gridOf(seen, 2).flat(), gridOf(expected, 2).flat()) <= 3,
      `${orientation}`,
    );
  }
});

testWith(
  ["exiftool"],
  "EXIF comes from the first JPEG that has it, or else from the file",
  async () => {
    const panasonic = (tags, ...jpegs) =>
      bytesOf(
        "IIU\0",
        writeTiff([[2, short(WIDTH)], [3, short(HEIGHT)], ...tags], true).subarray(4),
        ...jpegs,
      );
    const small = await withTags(
      THUMBNAIL,
      "-Orientation#=6",
      "-Model=One",
      `-DateTimeOriginal=${DATE}`,
    );
    const undated = encodeJpeg(quadrants(), { exif: writeTiff(CAMERA, true) });
    const unturned = await withTags(THUMBNAIL, "-Model=One", `-DateTimeOriginal=${DATE}`);
    for (
      const file of [
        panasonic([], small, FULL),
        panasonic([...CAMERA, [34665, DETAILS]], undated, FULL),
        sensorFile(bytesOf(unturned, FULL), [34665, undefined]),
        panasonic(CAMERA, unturned, FULL),
        panasonic([...CAMERA, [34665, DETAILS]], THUMBNAIL, FULL),
      ]
    ) {
      const { data } = await convert(file);
      await assertQuadrants(data, TURNED);
      const tags = await readTags(data);
      assert.deepEqual([tags["IFD0:Model"], tags["ExifIFD:DateTimeOriginal"]], ["One", DATE]);
    }
  },
);

testWith(["exiftool"], "Adobe RGB is found in each maker's note", async () => {
  const directory = (tags) => writeTiff(tags, true).subarray(8);
  const entry = (
    tag,
    type,
    value,
  ) => [1, 0, tag & 255, tag >> 8, type, 0, 1, 0, 0, 0, value, 0, 0, 0, 0, 0, 0, 0];
  const notes = [
    [
      "NIKON",
      2,
      (space) => bytesOf("Nikon\0\x02\x10\0\0", writeTiff([[0x1e, short(space)]], true)),
    ],
    ["Canon", 2, (space) => directory([[0xb4, short(space)]])],
    ["PENTAX", 1, (space) => bytesOf("AOC\0II", directory([[0x37, short(space)]]))],
    [
      "OLYMPUS",
      1,
      (space) => bytesOf("OLYMPUS\0II\x03\0", entry(0x2020, 13, 30), entry(0x507, 3, space)),
    ],
  ];
  for (const [make, adobeRgb, noteOf] of notes) {
    for (const space of [adobeRgb, adobeRgb - 1]) {
      const details = [...DETAILS, [37500, opaque(...noteOf(space))]];
      const file = sensorFile(FULL, [271, text(make)], [34665, details]);
      const isAdobeRgb = space === adobeRgb;
      const noted = Object.entries(await readTags(file, "--n")).find(([name]) =>
        /:ColorSpace$/.test(name)
      );
      assert.equal(noted[1], isAdobeRgb ? "Adobe RGB" : "sRGB", make);
      const { "ICC_Profile:ProfileDescription": name = "" } = await readTags(
        (await convert(file)).data,
      );
      assert.equal(/Adobe RGB/.test(name), isAdobeRgb, make);
    }
  }
});

Deno.test("a sky that looks like many JPEG starts does not hide the real one", async () => {
  const sky = Array.from({ length: 3000 }, (_, i) => [0xff, 0xd8, 0xff, 200 + i % 56, 0, i % 9])
    .flat();
  const { raw, width } = await convert(sensorFile(bytesOf(sky, FULL)));
  assert.deepEqual([raw, width], ["embedded", HEIGHT - 8]);
});

Deno.test("a raw file that starts as an ordinary small TIFF does not quietly become that", async () => {
  const preview = quadrants(32, 24);
  const file = tiffOf([...plainTags(preview), [271, text("Phase One")]], preview.data);
  // An IIQ's mark is where the directory would start, so the directory is copied to the end.
  const iiq = bytesOf(file, file.subarray(8, 200));
  iiq.set([...new Uint8Array(Uint32Array.of(file.length).buffer), ...bytesOf("IIIICwaR")], 4);
  await assert.rejects(convert(iiq), { code: "unsupported", message: /camera raw/ });
  assert.match((await convert(file)).warnings.join(), /only its preview/);
  const scan = tiffOf(plainTags(preview), preview.data);
  assert.deepEqual((await convert(scan)).warnings, []);
});

testWith(["convert"], "PCX, DDS and TIFF with ZSTD convert", async () => {
  for (
    const line of [
      "out.pcx",
      "-type truecolor out.pcx",
      "-define dds:compression=none out.dds",
      "out.dds",
      "-type truecolor -compress zstd out.tif",
    ]
  ) {
    await assertQuadrants(
      (await convert(await make(`convert in.png ${line}`, { "in.png": toPng(quadrants()) }))).data,
      QUADRANTS,
      8,
    );
  }
});

Deno.test("a rarer file that cannot be read fails no folder, and takes no other's name", async () => {
  const broken = {
    "a.orf": "IIRO\x08\0\0\0",
    "b.exr": "v/1\x01",
    "c.pfm": "PF\n9 9\n-1\n",
    "d.svgz": "\x1f\x8b\x08",
    "font.pfm": "\0\x01",
  };
  using tree = tempTree({
    ...Object.fromEntries(
      Object.entries(broken).map(([name, content]) => [`in/${name}`, bytesOf(content)]),
    ),
    "in/a.png": toPng(quadrants()),
    "in/e.dng": sensorFile(FULL, ...DNG),
  });
  const { code, stdout, stderr } = await cli(["in", "out"], { cwd: tree.root });
  assert.deepEqual([code, tree.list("out"), stderr.match(/^left out: /gm).length], [0, [
    "a.jpg",
    "e.jpg",
  ], 5]);
  assert.match(stdout, /1 raw from the camera's embedded JPEG/);
  assert.equal((await cli(["in/c.pfm", "out"], { cwd: tree.root })).code, 1);
});

testWith(
  ["convert", "cwebp", "cjxl", "avifenc", "ffmpeg"],
  "a file whose second half is zeros is damaged, in each format that can tell",
  async () => {
    const files = { "in.png": toPng(makeImage("photo", 256, 256)) };
    for (
      const line of [
        ...[
          "out.jp2",
          "out.j2k",
          "out.gif",
          "out.png",
          "out.jpg",
          "-compress lzw out.tif",
          "-compress zstd out.tif",
        ].map((out) => `convert in.png ${out}`),
        ...["out.qoi", "-compression zip16 out.exr"].map((out) =>
          `ffmpeg -v error -i in.png ${out}`
        ),
        "cwebp in.png -o out.webp",
        "cwebp -lossless in.png -o out.webp",
        "cjxl in.png out.jxl",
        "cjxl -d 0 in.png out.jxl",
        "avifenc in.png out.avif",
      ]
    ) {
      const file = await make(line, files);
      await convert(bytesOf(file, new Uint8Array(500)));
      const failure = await convert(file.fill(0, file.length >> 1)).catch((error) => error);
      assert.equal(failure.code, "damaged", `${line}: ${failure.message}`);
    }
    // A flat picture's own data ends in zeros.
    for (const flags of ["", "-lossless"]) {
      const line =
        `convert in.png -background black -extent 2000x3000 a.png && cwebp ${flags} a.png -o out.webp`;
      assert.equal((await convert(await make(line, files))).height, 3000);
    }
  },
);
