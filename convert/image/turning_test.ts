// JPEGs that need only turning are turned without loss.
import assert from "node:assert/strict";
import { readHeader } from "../../jpeg/internal.ts";
import { encodeJpeg } from "../../jpeg/mod.ts";
import { makeImage, psnr, toPnm } from "../../tests/harness/images.ts";
import { pipe, testWith } from "../../tests/harness/programs.ts";
import { sharp, sharpOf, view } from "../../tests/harness/viewer.ts";
import { convert } from "../mod.ts";

const PHOTO = makeImage("photo", 160, 96);
/** For orientations 2 to 8. */
const TURNS = [
  "-flip horizontal",
  "-rotate 180",
  "-flip vertical",
  "-transpose",
  "-rotate 90",
  "-transverse",
  "-rotate 270",
];
const tagged = (jpeg: Uint8Array, tags: string) => pipe("exiftool", `-n ${tags} -o - -`, jpeg);
const portrait = (image = PHOTO) => sharpOf(image).withMetadata({ orientation: 6 });
const upright = async (source: Uint8Array) => view(await sharp(source).rotate().png().toBuffer());

testWith(
  ["cjpeg", "djpeg", "jpegtran", "exiftool"],
  "every orientation and sampling gives jpegtran's pixels, in no more bytes",
  async () => {
    const kinds = [
      "-sample 2x2",
      "-sample 2x1",
      "-sample 1x1 -restart 1",
      "-grayscale",
      "-sample 4x1",
      "-progressive",
    ];
    for (const kind of kinds) {
      const plain = await pipe("cjpeg", `-quality 93 ${kind}`, toPnm(PHOTO));
      const six = await tagged(plain, "-Orientation=6");
      const at = Buffer.from(six).indexOf(Buffer.from("0112000300000001", "hex")) + 9;
      for (const [i, turn] of TURNS.entries()) {
        const source = six.with(at, i + 2);
        const { data, lossless } = await convert(source);
        const theirs = await pipe("jpegtran", `-perfect ${turn}`, plain);
        assert.deepEqual(
          await pipe("djpeg", "-strict", data),
          await pipe("djpeg", "", theirs),
          `${kind} ${turn}`,
        );
        assert.ok(lossless && data.length <= 1.01 * source.length, `${kind} ${turn}`);
        assert.equal((await sharp(data).metadata()).orientation, 1);
        assert.ok(kind === "-progressive" || !readHeader(data).progressive);
      }
    }
  },
);

testWith(["exiftool"], "a turned JPEG loses what the flags strip, and no more", async () => {
  const source = await tagged(await portrait().jpeg().toBuffer(), "-Make=Acme -GPSLatitude=12.5");
  const pixels = await view((await convert(source)).data);
  for (
    const [options, kept] of [[{}, "12.5 Acme"], [{ stripGps: true }, "Acme"], [
      { strip: true },
      "",
    ]]
  ) {
    const { data, lossless, width, height } = await convert(source, options);
    const tags = await pipe("exiftool", "-n -s3 -GPSLatitude -Make -", data);
    assert.deepEqual([lossless, width, height], [true, 96, 160]);
    assert.equal(new TextDecoder().decode(tags).trim().replace("\n", " "), kept);
    assert.deepEqual(await view(data), pixels);
  }
});

Deno.test("a JPEG that needs more than turning is encoded again, and keeps its edges", async () => {
  const fine = await portrait().jpeg({ quality: 95 }).toBuffer();
  const p3 = await portrait().withIccProfile("p3").jpeg({ quality: 95 }).toBuffer();
  const cases = [
    [await portrait(makeImage("photo", 160, 90)).jpeg().toBuffer(), {}],
    [await portrait(makeImage("photo", 150, 96)).jpeg().toBuffer(), {}],
    [p3, { strip: true }],
    [fine, { reencode: true }],
    [fine, { quality: 70 }],
    [fine, { effort: "best", quality: 85 }],
    [fine, { subsampling: "444" }],
    [fine, { maxBytes: fine.length >> 1 }],
  ];
  for (const [source, options] of cases) {
    const { data, lossless } = await convert(source, options);
    const [ours, wanted] = [await view(data), await upright(source)];
    assert.deepEqual(
      [lossless, ours.width, ours.height],
      [false, wanted.width, wanted.height],
      JSON.stringify(options),
    );
    assert.ok(psnr(ours.data, wanted.data) > 27);
  }
  assert.equal((await convert(fine, { maxWidth: 95 })).lossless, false);
  const { data, lossless } = await convert(p3);
  assert.ok(lossless);
  assert.deepEqual((await sharp(data).metadata()).icc, (await sharp(p3).metadata()).icc);
});

Deno.test("a lower quality that would still make a JPEG grow gives the turned source", async () => {
  const source = await portrait().jpeg({ quality: 30 }).toBuffer();
  const { data, lossless } = await convert(source, { quality: 85 });
  assert.ok(lossless && data.length <= 1.02 * source.length);
});

Deno.test("a JPEG that is cut short is refused, though it needs only turning", async () => {
  const { exif } = await sharp(await portrait().jpeg().toBuffer()).metadata();
  const source = encodeJpeg(PHOTO, { exif: exif.subarray(6), subsampling: "420" });
  assert.equal((await convert(source)).lossless, true);
  await assert.rejects(convert(source.subarray(0, source.length >> 1)), { code: "damaged" });
});
