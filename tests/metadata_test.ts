// What is written on a picture, as exiftool reads it.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { brotliCompressSync, deflateSync } from "node:zlib";
import { md5 } from "../image_loader/_metadata/md5.ts";
import { convert, decodeJpeg, encodeJpeg, loadImage } from "../mod.ts";
import { box, coded, heif } from "./harness/heif.ts";
import { randomPicture } from "./harness/hevc_writer.ts";
import {
  bytesOf,
  makeImage,
  pngChunk,
  QUADRANTS,
  quadrants,
  toPng,
  uint32,
} from "./harness/images.ts";
import { cli, testWith } from "./harness/programs.ts";
import { assertAsValid, holds, make, readTags, withTags } from "./harness/tools.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants, sharpOf } from "./harness/viewer.ts";

const PNG = toPng(quadrants(200, 100));
const JPEG = encodeJpeg(quadrants(200, 100));
const DATE = "2019:07:14 18:30:00";
const utf8 = (text: string) => new TextEncoder().encode(text);
const jpegOf = async (file, options = {}) =>
  (await convert(file, { reencode: !options.lossless, ...options })).data;
const tagsAfter = async (file, options = {}) => await readTags(await jpegOf(file, options));
const packet = (body: string) =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">${body}</rdf:RDF></x:xmpmeta>`;

Deno.test("md5() equals OpenSSL's, around each edge of its padding", () => {
  for (const length of [0, 1, 55, 56, 63, 64, 119, 120, 70_000]) {
    const { data } = makeImage("noise", length, 1, 1);
    assert.equal(md5(data).toHex(), createHash("md5").update(data).digest("hex"));
  }
});

testWith(
  ["exiftool", "convert"],
  "IPTC, EXIF and XMP are kept from each format that holds them",
  async () => {
    const tags = [
      "-IPTC:Caption-Abstract=Harbour",
      "-IPTC:Keywords=boat",
      "-XMP:Title=Dusk",
      `-EXIF:DateTimeOriginal=${DATE}`,
    ];
    for (const format of ["jpg", "tif", "psd", "png", "jp2"]) {
      const source = await withTags(
        await make(`convert in.png out.${format}`, { "in.png": PNG }),
        ...tags,
      );
      const jpeg = await jpegOf(source, { maxWidth: 50 });
      const found = await readTags(jpeg);
      assert.deepEqual(
        ["IPTC:Caption-Abstract", "IPTC:Keywords", "XMP-dc:Title", "ExifIFD:DateTimeOriginal"].map((
          name,
        ) => found[name]),
        ["Harbour", "boat", "Dusk", DATE],
        format,
      );
      await assertAsValid(jpeg, source);
      assert.equal(decodeJpeg(await jpegOf(source, { strip: true })).iptc, undefined);
    }
  },
);

testWith(
  ["exiftool", "cjxl"],
  "JPEG XL's boxes are read, compressed or not, and its EXIF turns nothing",
  async () => {
    const { exif } = decodeJpeg(
      await withTags(JPEG, `-DateTimeOriginal=${DATE}`, "-Orientation#=6"),
    );
    const xmp = packet(
      `<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" dc:source="Quay"/>`,
    );
    const bare = await make("cjxl --container=1 in.png out.jxl", { "in.png": PNG });
    const boxes = [["Exif", bytesOf(uint32(0), exif)], ["xml ", bytesOf(xmp)]];
    for (const wrap of [box, (type, body) => box("brob", type, brotliCompressSync(body))]) {
      const found = await tagsAfter(
        bytesOf(bare, ...boxes.map(([type, body]) => wrap(type, body))),
      );
      assert.deepEqual(
        ["ExifIFD:DateTimeOriginal", "XMP-dc:Source", "IFD0:Orientation", "File:ImageWidth"].map((
          name,
        ) => found[name]),
        [DATE, "Quay", 1, 200],
      );
    }
    const turned = await make("cjxl in.jpg out.jxl", {
      "in.jpg": await withTags(JPEG, "-Orientation#=6"),
    });
    await assertQuadrants(await jpegOf(turned), [2, 0, 3, 1].map((i) => QUADRANTS[i]));
    const { warnings } = await convert(bytesOf(bare, box("brob", "Exif", "no Brotli at all")));
    assert.match(warnings.join(), /metadata could not be read/);
  },
);

testWith(["exiftool"], "a PNG's texts go into XMP, or else into the comment", async () => {
  const source = toPng(
    quadrants(),
    pngChunk("tEXt", "Copyright\0\xa9 <Studio> & Co"),
    pngChunk("zTXt", "Description\0\0", deflateSync("Harbour at dusk")),
    pngChunk("iTXt", "Author\0\0\0ja\0\0", utf8("夕日")),
    pngChunk("tEXt", "parameters\0seed 7"),
    pngChunk("tEXt", "date:modify\0today"),
  );
  const jpeg = await jpegOf(source);
  const found = await readTags(jpeg);
  assert.deepEqual(
    ["XMP-dc:Rights", "XMP-dc:Description", "XMP-dc:Creator", "File:Comment"].map((name) =>
      found[name]
    ),
    ["© <Studio> & Co", "Harbour at dusk", ["夕日"], "parameters: seed 7"],
  );
  await assertAsValid(jpeg, source);

  const outranked = await tagsAfter(
    await withTags(source, "-EXIF:Copyright=Newer", "-XMP:Title=Dusk"),
  );
  assert.deepEqual(
    ["IFD0:Copyright", "XMP-dc:Rights", "XMP-dc:Title", "XMP-dc:Description"].map((name) =>
      outranked[name]
    ),
    ["Newer", undefined, "Dusk", "Harbour at dusk"],
  );
  assert.match(outranked["File:Comment"], /Copyright: © <Studio>/);
});

Deno.test("a PNG's creation time is read as programs write it, in no time zone but its own", async () => {
  for (
    const [text, date] of Object.entries({
      [DATE]: "2019-07-14T18:30:00",
      "2019-07-14T18:30:00.25+0200": "2019-07-14T18:30:00+02:00",
      "Sun, 14 Jul 2019 18:30:00 GMT": "2019-07-14T18:30:00Z",
      "Sun 14 Jul 2019 06:30:00 PM -0500": "2019-07-14T18:30:00-05:00",
      "Sun Jul 14 18:30:00 2019": "2019-07-14T18:30:00",
      "4 July 2019": "2019-07-04",
      "last summer": undefined,
    })
  ) {
    const { xmp, comment } = await loadImage(
      toPng(quadrants(), pngChunk("tEXt", `Creation Time\0${text}`)),
    );
    assert.equal(/DateCreated>(.*?)</.exec(new TextDecoder().decode(xmp))?.[1], date);
    assert.equal(comment, date ? undefined : `Creation Time: ${text}`);
  }
});

testWith(
  ["exiftool"],
  "XMP over 64 kB goes into Extended XMP, and comes out of it again",
  async () => {
    const long = "é".repeat(90_000);
    const xmp = packet(
      `<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/" dc:source="Quay" dc:identifier="${long}"/>`,
    );
    const source = toPng(quadrants(), pngChunk("iTXt", "XML:com.adobe.xmp\0\0\0\0\0", utf8(xmp)));
    const first = await jpegOf(source);
    for (
      const jpeg of [
        first,
        await jpegOf(first, { maxWidth: 20 }),
        await jpegOf(first, { lossless: true, stripGps: true }),
      ]
    ) {
      const found = await readTags(jpeg);
      const { xmp, extendedXmp } = decodeJpeg(jpeg);
      assert.ok(found["XMP-dc:Identifier"] === long && holds(xmp, "Quay"));
      assert.equal(
        found["XMP-xmpNote:HasExtendedXMP"],
        createHash("md5").update(extendedXmp).digest("hex").toUpperCase(),
      );
      await assertAsValid(jpeg, source);
    }
    const { data, warnings } = await convert(source, { maxBytes: 20_000 });
    assert.ok(holds(data, "Quay") && !holds(data, "HasExtendedXMP"));
    assert.match(warnings.join(), /XMP block did not fit/);
    assert.throws(() => encodeJpeg(quadrants(), { extendedXmp: utf8(xmp) }), /names extendedXmp/);
  },
);

const REGIONS = [
  "-RegionInfo={AppliedToDimensions={W=200,H=100,Unit=pixel},RegionList=[{Name=A,Area={X=0.4,Y=0.3,W=0.1,H=0.2,Unit=normalized}},{Name=B,Area={X=0.05,Y=0.5,W=0.1,H=0.1}}]}",
  "-RegionInfoMP={Regions=[{Rectangle=0.35|, 0.2|, 0.1|, 0.2}]}",
  "-ImageRegion={RegionBoundary={RbShape=rectangle,RbUnit=pixel,RbX=70,RbY=20,RbW=20,RbH=20}}",
  "-EXIF:SubjectArea=80 30 20 20",
];

function regionsIn(tags) {
  const { AppliedToDimensions: size, RegionList: list } = tags["XMP-mwg-rs:RegionInfo"];
  const { X, Y, W, H } = list[0].Area;
  const { RbX, RbY, RbW, RbH } = tags["XMP-iptcExt:ImageRegion"][0].RegionBoundary;
  return {
    size: [size.W, size.H],
    names: list.map(({ Name }) => Name).join(""),
    centred: [X, Y, W, H],
    rectangle: tags["XMP-MP:RegionInfoMP"].Regions[0].Rectangle.split(", ").map(Number),
    boundary: [RbX, RbY, RbW, RbH],
    subject: tags["ExifIFD:SubjectArea"].split(" ").map(Number),
  };
}

/** The regions of a picture of this size whose face has this centre and size, in shares. */
function regionsAt([width, height], [x, y, w, h], names = "AB") {
  const tidy = (values) => values.map((value) => Number(value.toFixed(6)));
  const inPixels = (values) =>
    values.map((value, i) => Math.round(value * (i % 2 ? height : width)));
  const corner = [x - w / 2, y - h / 2, w, h];
  const centred = tidy([x, y, w, h]);
  return {
    size: [width, height],
    names,
    centred,
    rectangle: tidy(corner),
    boundary: inPixels(corner),
    subject: inPixels(centred),
  };
}

testWith(["exiftool"], "regions turn, scale and crop with the pixels", async () => {
  const centres = [[0.4, 0.3], [0.6, 0.3], [0.6, 0.7], [0.4, 0.7], [0.3, 0.4], [0.7, 0.4], [
    0.7,
    0.6,
  ], [0.3, 0.6]];
  for (const [i, centre] of centres.entries()) {
    const source = await withTags(JPEG, ...REGIONS, `-Orientation#=${i + 1}`);
    const expected = i < 4
      ? regionsAt([100, 50], [...centre, 0.1, 0.2])
      : regionsAt([50, 100], [...centre, 0.2, 0.1]);
    assert.deepEqual(
      regionsIn(await tagsAfter(source, { scale: "50%" })),
      expected,
      `orientation ${i + 1}`,
    );
  }
  const source = await withTags(JPEG, ...REGIONS, "-Orientation#=6");
  assert.deepEqual(
    regionsIn(await tagsAfter(source, { fill: "100x100" })),
    regionsAt([100, 100], [0.7, 0.3, 0.2, 0.2], "A"),
  );
  assert.deepEqual(
    regionsIn(await tagsAfter(source, { lossless: true, stripGps: true })),
    regionsIn(await readTags(source)),
  );
});

testWith(["exiftool"], "regions follow a HEIC's own turn, under any prefix", async () => {
  const { stream, width, height } = randomPicture(4);
  const xmp = packet(
    `<rdf:Description xmlns:m="http://www.metadataworkinggroup.com/schemas/regions/" xmlns:a="http://ns.adobe.com/xmp/sType/Area#">` +
      `<m:Regions><rdf:Description><m:RegionList><rdf:Bag><rdf:li><rdf:Description><m:Area a:x='0.2' a:y='0.3' a:w='0.1' a:h='0.2'/>` +
      `</rdf:Description></rdf:li></rdf:Bag></m:RegionList></rdf:Description></m:Regions></rdf:Description>`,
  );
  const block = {
    type: "mime",
    contentType: "application/rdf+xml",
    data: bytesOf(xmp),
    references: { cdsc: [1] },
  };
  const found = await tagsAfter(heif([coded(stream, width, height, box("irot", [3])), block]));
  assert.deepEqual(found["XMP-mwg-rs:RegionInfo"].RegionList[0].Area, {
    X: 0.7,
    Y: 0.2,
    W: 0.2,
    H: 0.1,
  });
});

testWith(
  ["exiftool"],
  "sizes and densities agree everywhere, and pixels are made square",
  async () => {
    for (const [y, expected] of [[296, [100, 200, 296, 300]], [150, [200, 200, 300, 300]]]) {
      const tags = ["IFD0", "XMP-tiff"].flatMap((group) =>
        ["ImageWidth=200", "ImageHeight=100", "XResolution=300", `YResolution=${y}`].map((tag) =>
          `-${group}:${tag}`
        )
      );
      const source = await withTags(
        encodeJpeg(quadrants(200, 100), { density: { x: 300, y } }),
        ...tags,
        "-Orientation#=6",
      );
      const found = await tagsAfter(source);
      for (
        const [size, density] of [["File", "JFIF"], ["IFD0", "IFD0"], ["XMP-tiff", "XMP-tiff"]]
      ) {
        const names = [
          `${size}:ImageWidth`,
          `${size}:ImageHeight`,
          `${density}:XResolution`,
          `${density}:YResolution`,
        ];
        assert.deepEqual(names.map((name) => found[name]), expected, size);
      }
      assert.equal((await convert(source, { lossless: true })).width, 100);
    }
  },
);

Deno.test("Exif 3.0's UTF-8 tags are kept", async () => {
  const artist = "Zoë Ångström";
  const tiff = await sharpOf(quadrants()).tiff({ compression: "lzw" }).toBuffer();
  // A copy of its directory, with one more tag.
  const start = tiff.readUint32LE(4);
  const count = tiff.readUint16LE(start);
  const text = bytesOf(utf8(artist), [0]);
  const entry = new Uint8Array(Uint32Array.of(315 | 129 << 16, text.length, tiff.length).buffer);
  const source = bytesOf(
    tiff,
    text,
    [count + 1, 0],
    tiff.subarray(start + 2, start + 2 + 12 * count),
    entry,
    uint32(0),
  );
  new DataView(source.buffer).setUint32(4, tiff.length + text.length, true);
  for (const options of [{}, { stripGps: true }]) {
    const { exif } = decodeJpeg(await jpegOf(source, options));
    assert.ok(new TextDecoder().decode(exif).includes(artist) && holds(exif, "\x3b\x01\x81\0"));
  }
});

testWith(["exiftool"], "--strip keeps the density, and converts a camera's Adobe RGB", async () => {
  const scan = await withTags(
    JPEG,
    "-EXIF:XResolution=300",
    "-EXIF:YResolution=300",
    "-EXIF:ResolutionUnit=inches",
    "-Orientation#=3",
  );
  for (const lossless of [false, true]) {
    const jpeg = await jpegOf(scan, { strip: true, lossless });
    assert.deepEqual(decodeJpeg(jpeg).density, { x: 300, y: 300 });
    await assertAsValid(jpeg, scan);
  }
  const flat = (colour) => [colour, colour, colour, colour];
  const adobe = await withTags(
    encodeJpeg(quadrants(64, 48, flat([100, 150, 80]))),
    "-ColorSpace#=65535",
    "-InteropIndex#=R03",
  );
  for (const options of [{}, { strip: true }, { strip: true, lossless: true }]) {
    await assertQuadrants(await jpegOf(adobe, options), flat([66, 151, 73]), 3);
  }
});

testWith(
  ["exiftool", "convert"],
  "--strip-gps leaves no byte of the location, and keeps the rest",
  async () => {
    const place = "Zanzibar";
    const secret = [
      "GPSAreaInformation",
      "XMP:City",
      "XMP-iptcCore:Location",
      "XMP:LocationShownCity",
      "IPTC:City",
      "IPTC:Sub-location",
    ];
    const located = [
      ...secret.map((tag) => `-${tag}=${place}`),
      ...[
        "EXIF:GPSLatitude",
        "XMP-exif:GPSLatitude",
        "XMP-drone-dji:GpsLatitude",
        "XMP-drone-dji:AbsoluteAltitude",
      ].map((tag) => `-${tag}=12.3456`),
    ];
    const kept = {
      "ExifIFD:DateTimeOriginal": DATE,
      "IFD0:Make": "Acme",
      "XMP-dc:Description": "Harbour",
      "IPTC:Keywords": "boat",
    };
    const tags = [...located, ...Object.entries(kept).map(([tag, value]) => `-${tag}=${value}`)];
    const files = {
      "in.png": PNG,
      "a.jpg": await withTags(JPEG, ...tags),
      "thumb.jpg": await withTags(JPEG, ...located),
    };
    const embedding = await make(
      `exiftool -q '-ThumbnailImage<=thumb.jpg' -UserComment=${place} -o out.jpg a.jpg`,
      files,
    );
    // UserComment's number becomes MakerNote's.
    const noted = embedding.slice();
    noted[
      noted.findIndex((byte, i) => byte === 0x92 && noted[i + 1] === 0x86 && noted[i + 3] === 7) + 1
    ] = 0x7c;
    const sources = [
      [bytesOf(noted, "a video shot in ", place), {}],
      [bytesOf(noted, "a video shot in ", place), { lossless: true }],
      [await withTags(await make("convert in.png out.tif", files), ...tags), {}],
    ];
    for (const [source, options] of sources) {
      const { data, warnings } = await convert(source, { stripGps: true, ...options });
      const found = await readTags(data);
      assert.ok(!holds(data, place) && !holds(data, "12.3456") && !holds(data, "12,20"));
      assert.deepEqual(
        Object.keys(found).filter((name) => /gps|city|location|altitude/i.test(name)),
        [],
      );
      assert.deepEqual(Object.keys(kept).map((name) => found[name]), Object.values(kept));
      assert.equal(warnings.includes("its maker note was left out"), source[0] === 0xff);
      await assertAsValid(data, source);
    }
    const broken = encodeJpeg(quadrants(), {
      xmp: bytesOf(`<a exif:GPSLatitude="${place}"><b></a>`),
    });
    assert.ok(
      holds(await jpegOf(broken), place) && !holds(await jpegOf(broken, { stripGps: true }), place),
    );
  },
);

testWith(
  ["exiftool"],
  "--strip-gps keeps IPTC's digest in step, so that XMP still outranks it",
  async () => {
    const source = await withTags(
      JPEG,
      "-IPTC:City=Oslo",
      "-IPTC:Keywords=boat",
      "-IPTCDigest=new",
    );
    const found = await tagsAfter(source, { stripGps: true });
    assert.match(found["Photoshop:IPTCDigest"], /^[\da-f]{32}$/);
    assert.equal(found["Photoshop:IPTCDigest"], found["File:CurrentIPTCDigest"]);
  },
);

testWith(
  ["exiftool"],
  "a photo sphere's place in its panorama follows a resize, a crop and a turn",
  async () => {
    const names = [
      "CroppedAreaImageWidth",
      "CroppedAreaImageHeight",
      "FullPanoWidth",
      "FullPanoHeight",
      "CroppedAreaLeft",
      "CroppedAreaTop",
    ]
      .map((name) => `XMP-GPano:${name}Pixels`);
    const tags = [200, 100, 400, 200, 40, 20].map((value, i) => `-${names[i]}=${value}`);
    const upright = await withTags(JPEG, ...tags);
    const sideways = await withTags(encodeJpeg(quadrants(100, 200)), ...tags, "-Orientation#=6");
    for (const source of [upright, sideways]) {
      for (
        const [options, expected] of [
          [{}, [200, 100, 400, 200, 40, 20]],
          [{ maxWidth: 100 }, [100, 50, 200, 100, 20, 10]],
          [{ fill: "100x100" }, [100, 100, 400, 200, 90, 20]],
          [{ fill: "100x20", stripGps: true }, [100, 20, 200, 100, 20, 25]],
        ]
      ) {
        const found = await tagsAfter(source, options);
        assert.deepEqual(names.map((name) => found[name]), expected);
      }
    }
  },
);

Deno.test("a JPEG that is recoded unasked stays baseline", async () => {
  const source = encodeJpeg(makeImage("photo", 400, 300), { quality: 40, effort: "fast" });
  const { data, lossless } = await convert(source, { effort: "best" });
  assert.ok(lossless && holds(data, "\xff\xc0\0\x11"));
});

Deno.test("what is left out is named in warnings, and in one line for a batch", async () => {
  const motion = (claim: string) =>
    bytesOf(
      encodeJpeg(quadrants(), { xmp: bytesOf(packet(`<rdf:Description ${claim}/>`)) }),
      "ftyp",
    );
  const video = motion(`GCamera:MotionPhoto="1"`);
  const name = "MotionPhoto_Data";
  const block = bytesOf([0, 0, 0x30, 0x0a, name.length, 0, 0, 0], name, "ftyp");
  const directory = bytesOf(
    "SEFH",
    new Uint8Array(Uint32Array.of(107, 1, 0x0a300000, block.length, block.length).buffer),
  );
  const samsung = bytesOf(JPEG, block, directory, [directory.length, 0, 0, 0], "SEFT");
  const files = {
    "a.jpg": video,
    "b.jpg": samsung,
    "c.jpg": motion(`GDepth:Data="AAAA"`),
    "d.jpg": motion(`GCamera:MotionPhoto="0"`),
  };
  const warnings = await Promise.all(
    Object.values(files).map(async (file) => (await convert(file)).warnings.join()),
  );
  assert.deepEqual(warnings, [
    "its video was left out",
    "its video was left out",
    "its depth map was left out",
    "",
  ]);
  using tree = tempTree(files);
  assert.equal(
    (await cli([tree.root, tree.path("out")])).stderr,
    "note: left out of 3 files: depth map (1), video (2)\n",
  );
  assert.match(
    (await cli([tree.path("a.jpg"), tree.path("one")])).stderr,
    /^note: .*a.jpg: its video was left out\n$/,
  );
});
