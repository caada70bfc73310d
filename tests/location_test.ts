// --strip-gps as a property: a marked place, in any carrier of any format, is not in the output.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import { writeTiff } from "../image_loader/_metadata/tiff_writer.ts";
import { convert, decodeJpeg, encodeJpeg, Pool } from "../mod.ts";
import { box, coded, heif } from "./harness/heif.ts";
import { randomPicture } from "./harness/hevc_writer.ts";
import { bytesOf, pngChunk, quadrants, seeded, toPng, uint32 } from "./harness/images.ts";
import { cli, testWith } from "./harness/programs.ts";
import { bytes, opaque, plainTags, rational, text, tiffOf } from "./harness/tiff.ts";
import { holds, make, readTags, withTags } from "./harness/tools.ts";
import { tempTree } from "./harness/trees.ts";
import { sharpOf } from "./harness/viewer.ts";

const PICTURE = quadrants();
const JPEG = encodeJpeg(PICTURE);
const PLACE = "Zanzibar";
const [LATITUDE, LONGITUDE] = ["6.16591", "39.20264"];
const BOTH = `${LATITUDE}, ${LONGITUDE}`;
const wide = (string: string) => Buffer.from(string, "utf16le");

function isLocated(file: Uint8Array) {
  return [PLACE, LATITUDE, LONGITUDE].some((mark) =>
    holds(file, mark) || Buffer.from(file).includes(wide(mark))
  );
}

const NAMESPACES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  dc: "http://purl.org/dc/elements/1.1/",
  exif: "http://ns.adobe.com/exif/1.0/",
  xmp: "http://ns.adobe.com/xap/1.0/",
  xmpDM: "http://ns.adobe.com/xmp/1.0/DynamicMedia/",
  Iptc4xmpExt: "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
  "drone-dji": "http://www.dji.com/drone-dji/1.0/",
  dwc: "http://rs.tdwg.org/dwc/index.htm",
  acme: "http://example.com/acme/",
};
const DECLARED = Object.entries(NAMESPACES).map(([prefix, uri]) => ` xmlns:${prefix}="${uri}"`)
  .join("");

function xmpWith(content: string, attributes = "") {
  const description = `<rdf:Description xmp:Rating="4" ${attributes}>${content}</rdf:Description>`;
  return {
    xmp: bytesOf(
      `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF${DECLARED}>${description}</rdf:RDF></x:xmpmeta>`,
    ),
  };
}
const element = (name: string, content: string) => `<${name}>${content}</${name}>`;
const bag = (content: string) => element("rdf:Bag", element("rdf:li", content));
const detail = (tag: number, value) => ({ tags: [[34665, [[tag, value]]]] });
const dataSet = (record: number, number: number, value: string) => ({
  records: bytesOf([0x1c, record, number, 0, value.length], value),
});

/** Each has the place in EXIF's `tags`, in `xmp`, or in IPTC's `records`. */
const CARRIERS = [
  { tags: [[34853, [[28, opaque(...bytesOf(PLACE))]]]] },
  { tags: [[270, text(`{"MAPLatitude": ${LATITUDE}}`)]] },
  { tags: [[270, text(`Taken at ${BOTH}`)]] },
  { tags: [[40092, bytes(...wide(`Site=${PLACE}`))]] },
  { tags: [[65000, text(PLACE)]] },
  detail(37500, opaque(...bytesOf(PLACE))),
  detail(37510, opaque(...bytesOf("ASCII\0\0\0", `address: ${PLACE}`))),
  detail(37510, opaque(...bytesOf("UNICODE\0", wide(BOTH)))),
  detail(41995, opaque(...bytesOf(PLACE))),
  detail(39594, text(PLACE)),
  detail(40965, [[9, text(PLACE)]]),
  xmpWith("", `drone-dji:LRFTargetLat="${LATITUDE}"`),
  xmpWith("", `rdf:about="${PLACE}"`),
  xmpWith("", `about="${PLACE}"`),
  xmpWith("", `xmlns:unused="http://example.com/${PLACE}"`),
  xmpWith(`<!-- ${PLACE} --><?note ${PLACE}?>${PLACE}`),
  ...["dc:coverage", "xmpDM:shotLocation", "xmp:GPSLatitude", "xmp:Spot", "acme:where"]
    .map((name) => xmpWith(element(name, PLACE))),
  xmpWith(`<dwc:dctermsLocation dwc:locality="${PLACE}"/>`),
  xmpWith(`<where xmlns="http://example.com/">${PLACE}</where>`),
  xmpWith(element("Iptc4xmpExt:LocationShown", bag(element("Iptc4xmpExt:Name", PLACE)))),
  xmpWith(element("Iptc4xmpExt:ImageRegion", bag(element("acme:where", PLACE)))),
  xmpWith(element("dc:subject", bag(`geo:lat=${LATITUDE}`))),
  xmpWith(element("dc:title", `Dusk<!-- ${PLACE} -->`)),
  xmpWith(element("exif:UserComment", bag(`place=${PLACE}`))),
  xmpWith(`<acme:a>${PLACE}</acme:b>`),
  xmpWith(element("acme:log", PLACE.repeat(9000))),
  dataSet(2, 90, PLACE),
  dataSet(2, 230, PLACE),
  dataSet(2, 40, BOTH),
];

const exifOf = (tags) => tags && writeTiff(tags, true);
const present = (...parts) => parts.filter(Boolean);
const resourcesOf = (records) =>
  records && bytesOf("8BIM", [4, 4, 0, 0], uint32(records.length), records, [0]);
const rawProfile = (name: string, block) =>
  pngChunk("tEXt", `Raw profile type ${name}\0\n${name}\n${block.length}\n${block.toHex()}\n`);
const HEVC = randomPicture(4);

/** Each makes a file with what it can hold of some metadata. */
async function writers() {
  const webp = (await sharpOf(PICTURE).webp().toBuffer()).subarray(12);
  const riff = (type: string, body) =>
    bytesOf(
      type,
      new Uint8Array(Uint32Array.of(body.length).buffer),
      body,
      body.length % 2 ? [0] : [],
    );
  const files = { "in.png": toPng(PICTURE) };
  const jxl = await make("cjxl --container=1 in.png out.jxl", files);
  const jp2 = await make("convert in.png out.jp2", files);
  const psd = await make("convert in.png -strip out.psd", files);
  const uuid = (id: string, block) => block && box("uuid", Uint8Array.fromHex(id), block);
  const resource = (id: number, data) =>
    data &&
    bytesOf(
      "8BIM",
      [id >> 8, id & 255, 0, 0],
      uint32(data.length),
      data,
      data.length % 2 ? [0] : [],
    );
  const png = ({ tags, xmp, records }) =>
    toPng(
      PICTURE,
      ...present(
        tags && pngChunk("eXIf", exifOf(tags)),
        xmp && pngChunk("zTXt", "XML:com.adobe.xmp\0\0", deflateSync(xmp)),
        records && rawProfile("iptc", records),
      ),
    );
  return {
    png,
    // Only a conversion divides large XMP as a JPEG needs.
    jpeg: async ({ tags, xmp, records }) =>
      xmp?.length > 60e3
        ? (await convert(png({ xmp }))).data
        : encodeJpeg(PICTURE, { exif: exifOf(tags), xmp, iptc: resourcesOf(records) }),
    tiff: ({ tags = [], xmp, records }) => {
      const block = (tag: number, data) => data && [tag, { type: 7, count: data.length, data }];
      return tiffOf([
        ...plainTags(PICTURE),
        ...tags,
        ...present(block(700, xmp), block(33723, records)),
      ], PICTURE.data);
    },
    heic: ({ tags, xmp }) =>
      heif(present(
        coded(HEVC.stream, HEVC.width, HEVC.height),
        tags && { type: "Exif", data: bytesOf(uint32(0), exifOf(tags)) },
        xmp && { type: "mime", contentType: "application/rdf+xml", data: xmp },
      )),
    webp: ({ tags, xmp }) => {
      const header = riff("VP8X", [
        0x0c,
        0,
        0,
        0,
        PICTURE.width - 1,
        0,
        0,
        PICTURE.height - 1,
        0,
        0,
      ]);
      const blocks = present(tags && riff("EXIF", exifOf(tags)), xmp && riff("XMP ", xmp));
      return riff("RIFF", bytesOf("WEBP", header, webp, ...blocks));
    },
    jxl: ({ tags, xmp }) =>
      bytesOf(
        jxl,
        ...present(tags && box("Exif", uint32(0), exifOf(tags)), xmp && box("xml ", xmp)),
      ),
    jp2: ({ tags, xmp, records }) =>
      bytesOf(
        jp2,
        ...present(
          uuid("4a706754696666457869662d3e4a5032", exifOf(tags)),
          uuid("be7acfcb97a942e89c71999491e3afac", xmp),
          uuid("33c7a4d2b81d4723a0baf1a3e097ad38", records),
        ),
      ),
    psd: ({ tags, xmp, records }) => {
      const blocks = bytesOf(
        ...present(resource(1058, exifOf(tags)), resource(1060, xmp), resource(1028, records)),
      );
      const rest = psd.subarray(34 + Buffer.from(psd).readUint32BE(30));
      return bytesOf(psd.subarray(0, 30), uint32(blocks.length), blocks, rest);
    },
  };
}

testWith(
  ["cjxl", "convert"],
  "no carrier of any format takes the place through --strip-gps",
  async () => {
    const outputs = {};
    for (const [format, write] of Object.entries(await writers())) {
      let carried = 0;
      for (const [i, carrier] of CARRIERS.entries()) {
        const source = await write(carrier);
        if (isLocated((await convert(source)).data)) carried++;
        const lossless = format === "jpeg" ? [{ stripGps: true, lossless: true }] : [];
        for (const options of [{ stripGps: true }, { strip: true }, ...lossless]) {
          const { data } = await convert(source, options);
          assert.ok(!isLocated(data), `${format}, carrier ${i}, ${JSON.stringify(options)}`);
          if (format === "jpeg" && !options.strip) outputs[`${i}.jpg`] = source;
        }
      }
      // Without the flag most of them do, so the search can fail.
      assert.ok(carried >= CARRIERS.length - 5, `${format} carries ${carried}`);
    }
    // What the flag leaves, a second run has no fault with.
    using tree = tempTree(outputs);
    await cli([".", "out", "--strip-gps"], { cwd: tree.root });
    const again = await cli([".", "out", "--strip-gps"], { cwd: tree.root });
    assert.deepEqual([again.code, again.stderr], [0, ""]);
  },
);

Deno.test("nor does a property of any name, a PNG's text, a comment or a stray segment", async () => {
  const random = seeded(5);
  const word = () => String.fromCharCode(...Array.from({ length: 6 }, () => 97 + random(26)));
  const prefixes = Object.keys(NAMESPACES).slice(1);
  const segment = (marker: number) => bytesOf([0xff, marker, 0, 2 + PLACE.length], PLACE);
  const progressive = Buffer.from(await sharpOf(PICTURE).jpeg({ mozjpeg: true }).toBuffer());
  const lastScan = progressive.lastIndexOf("\xff\xda", undefined, "latin1");
  const sources = [
    ...Array.from({ length: 40 }, () => {
      const name = `${prefixes[random(prefixes.length)]}:${word()}`;
      return encodeJpeg(
        PICTURE,
        random(2) ? xmpWith(element(name, PLACE)) : xmpWith("", `${name}="${PLACE}"`),
      );
    }),
    ...["xmp:GPSLatitude", "photoshop:City", "Location", "Ort 2", "場所", word()]
      .map((keyword) =>
        toPng(PICTURE, pngChunk("tEXt", new TextEncoder().encode(keyword), `\0A\n${PLACE}`))
      ),
    ...[`Hello\nphotoshop:City: ${PLACE}`, BOTH, `${LATITUDE}\n${LONGITUDE}`, `<loc>${PLACE}</loc>`]
      .map((comment) => encodeJpeg(PICTURE, { comment })),
    ...[0xe0, 0xe4, 0xec, 0xee, 0xf3].map((marker) =>
      bytesOf(JPEG.subarray(0, 2), segment(marker), JPEG.subarray(2))
    ),
    bytesOf(progressive.subarray(0, lastScan), segment(0xfe), progressive.subarray(lastScan)),
    bytesOf(JPEG, PLACE),
  ];
  for (const [i, source] of sources.entries()) {
    for (const lossless of source[0] === 0xff ? [false, true] : [false]) {
      assert.ok(
        !isLocated((await convert(source, { stripGps: true, lossless })).data),
        `source ${i}`,
      );
    }
  }
});

testWith(["exiftool"], "what a person wrote stays, and what else goes is named", async () => {
  const kept = {
    "IFD0:ImageDescription": "Harbour: the old boats, f/2.8 at 1.5 m",
    "ExifIFD:UserComment": "Ann's favourite",
    "ExifIFD:LensModel": "4.25 mm f/1.8",
    "XMP-dc:Rights": "© 2019 Ann, https://example.com/",
    "XMP-lr:HierarchicalSubject": ["People|Ann"],
    "XMP-xmp:Rating": 4,
    "XMP-GPano:ProjectionType": "equirectangular",
    "IPTC:By-line": "Ann",
    "File:Comment": "Scanned at 18:30, from a print",
  };
  const source = await withTags(
    JPEG,
    ...Object.entries(kept).map(([tag, value]) => `-${tag}=${value}`),
    `-XMP:City=${PLACE}`,
  );
  const { data, warnings } = await convert(source, { stripGps: true });
  const found = await readTags(data);
  assert.deepEqual([Object.keys(kept).map((name) => found[name]), warnings], [
    Object.values(kept),
    [],
  ]);

  const texts = [["xmp:GPSLatitude", LATITUDE], ["Comment", "Hello"], ["Title", "Dusk"]];
  const drone = pngChunk(
    "iTXt",
    "XML:com.adobe.xmp\0\0\0\0\0",
    xmpWith("", 'drone-dji:LRFTargetLat="1"').xmp,
  );
  const png = await convert(
    toPng(PICTURE, drone, ...texts.map((pair) => pngChunk("tEXt", pair.join("\0")))),
    {
      stripGps: true,
    },
  );
  assert.deepEqual([decodeJpeg(png.data).comment, holds(png.data, "Dusk"), ...png.warnings], [
    "Hello",
    true,
    "its unknown XMP (drone-dji) was left out",
    "its machine-written text was left out",
  ]);
});

Deno.test("a second run with a strip flag fails the outputs that still hold a location", async () => {
  const located = writeTiff([[34853, [[2, rational(6, 1, 9, 1, 57, 1)]]]], true);
  const files = {
    "in/gps.jpg": encodeJpeg(PICTURE, { exif: located }),
    "in/text.png": toPng(quadrants(48, 48), pngChunk("tEXt", `xmp:GPSLatitude\0${LATITUDE}`)),
    "in/drone.jpg": encodeJpeg(
      quadrants(32, 48),
      xmpWith("", `drone-dji:LRFTargetLat="${LATITUDE}"`),
    ),
    "in/plain.jpg": encodeJpeg(quadrants(16, 48), { exif: writeTiff([[271, text("Acme")]], true) }),
  };
  for (const flag of ["--strip-gps", "--strip"]) {
    using tree = tempTree(files);
    const run = (...flags: string[]) => cli(["in", "out", ...flags], { cwd: tree.root });
    await run();
    // A copy that lost its time is still the source's.
    Deno.utimeSync(tree.path("out/gps.jpg"), 1e9, 1e9);
    const before = tree.read("out/gps.jpg");
    const second = await run(flag, "--json");
    const results = second.stdout.trim().split("\n").slice(0, -1).map((line) => JSON.parse(line));
    assert.deepEqual([
      second.code,
      results.map(({ source, code, reason }) => `${source} ${code ?? reason}`).sort(),
    ], [1, [
      "in/drone.jpg location_kept",
      "in/gps.jpg location_kept",
      "in/plain.jpg exists",
      "in/text.png location_kept",
    ]]);
    assert.match(second.stderr, /error: in\/gps.jpg: out\/gps.jpg .*location.*--overwrite/);
    assert.deepEqual(tree.read("out/gps.jpg"), before);
    assert.equal((await run(flag, "--overwrite", "--comment", "by=me")).code, 0);
    assert.equal((await run(flag, "--comment", "by=me")).code, 0);
  }
});

Deno.test("a picture option at the top of a job is refused, and not passed over", async () => {
  await using pool = new Pool({ jobs: 1 });
  for (const option of [{ strip: true }, { stripGps: true }, { quality: 5 }]) {
    const { code, message } = await pool.run({ source: JPEG, ...option });
    assert.equal(code, "invalid_option");
    assert.match(message, RegExp(`options: { ${Object.keys(option)} }`));
  }
  assert.equal((await pool.run({ source: JPEG, strip: undefined })).status, "converted");
});
