// Files with several pictures, and the options that choose a size.
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { convert, convertFiles, decodeJpeg, encodeJpeg, loadImage, Pool } from "../mod.ts";
import { coded, heif } from "./harness/heif.ts";
import { randomPicture } from "./harness/hevc_writer.ts";
import {
  bytesOf,
  largestDifference,
  makeImage,
  psnr,
  QUADRANTS,
  quadrants,
  toPng,
} from "./harness/images.ts";
import { cli, pipe, testWith } from "./harness/programs.ts";
import { startService } from "./harness/service.ts";
import { make } from "./harness/tools.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants, sharp, sharpOf, view } from "./harness/viewer.ts";

/** Each frame changes one quarter, so that encoders store only that. */
const FRAMES = [0, 1, 2, 3].map((frame) =>
  QUADRANTS.map((colour, i) => i === frame ? [0, 0, 0] : colour)
);
const FILES = Object.fromEntries(
  FRAMES.map((colours, i) => [`${i}.png`, toPng(quadrants(64, 48, colours))]),
);
const tiffOf = (count: number, flags = "") =>
  make(
    `convert ${
      Array.from({ length: count }, (_, i) => `-size ${100 + i}x8 xc:gray`).join(" ")
    } ${flags} out.tif`,
    {},
  );

testWith(
  ["convert", "ffmpeg", "img2webp", "cjxl", "avifenc"],
  "each frame of an animation is shown whole, in any order",
  async () => {
    for (
      const line of [
        "convert ?.png -layers optimize out.gif",
        "convert ?.png -interlace GIF -dispose previous out.gif",
        "ffmpeg -v error -i %d.png -f apng out.png",
        "img2webp ?.png -o out.webp",
        "convert -delay 9 ?.png a.gif && cjxl -d 0 a.gif out.jxl",
        "avifenc -y 444 --min 0 --max 0 ?.png out.avif",
        "convert ?.png -compress jpeg -quality 100 out.tif",
      ]
    ) {
      const file = await make(line, FILES);
      const { pages, warnings } = await convert(file, { allPages: true, quality: 100 });
      assert.deepEqual([pages?.length, warnings], [4, []], line);
      for (const [i, { data }] of pages.entries()) {
        await assertQuadrants(data, FRAMES[i]).catch((cause) => assert.fail(`${line}: ${cause}`));
      }
      for (const page of [3, 2, 4]) {
        assert.deepEqual(
          (await convert(file, { page, quality: 100 })).data,
          pages[page - 1].data,
          line,
        );
      }
      assert.match(
        (await convert(file)).warnings.join(),
        /^only the first of 4 (frames|pages) was converted/,
      );
      await assert.rejects(convert(file, { page: 5 }), {
        message: "Cannot load page 5: the file has only 4",
      });
    }
  },
);

testWith(["convert"], "GIF's disposals and transparency equal ImageMagick's", async () => {
  for (const disposal of ["none", "background", "previous"]) {
    const spot = (colour, place) =>
      `\\( -size 20x20 xc:none -fill ${colour} +antialias -draw 'circle 10,10 10,2' -set page ${place} \\)`;
    const gif = await make(
      `convert -dispose none 0.png -dispose ${disposal} ${spot("red", "+5+5")} ${
        spot("blue", "+15+9")
      } ${spot("lime", "+50+35")} out.gif`,
      FILES,
    );
    for (const page of [1, 2, 3, 4]) {
      const theirs = await make(
        `convert in.gif -background none -coalesce +adjoin %d.png && convert ${
          page - 1
        }.png -background white -flatten png24:out.png`,
        { "in.gif": gif },
      );
      const ours = await view((await convert(gif, { page, quality: 100 })).data);
      assert.ok(
        largestDifference(ours.data, (await view(theirs)).data) <= 6,
        `${disposal} ${page}`,
      );
    }
  }
});

Deno.test("a HEIC's other images are named, and converted on request", async () => {
  const pictures = [1, 2].map(randomPicture);
  const file = heif(pictures.map(({ stream, width, height }) => coded(stream, width, height)));
  assert.deepEqual((await convert(file)).warnings, [
    "only the first of 2 images was converted; the others were left out",
  ]);
  const { pages } = await convert(file, { allPages: true });
  assert.deepEqual(pages.map(({ width }) => width), pictures.map(({ width }) => width));
});

testWith(["convert"], "--all-pages names, resumes and protects as any run does", async () => {
  using tree = tempTree({
    "in/a.tif": await tiffOf(10),
    "in/b.tif": await tiffOf(1),
    "in/a-02.png": FILES["0.png"],
  });
  const run = (...args) => cli(args, { cwd: tree.root });
  assert.match(
    (await run("in", "out", "--all-pages", "--dry-run")).stdout,
    /a.tif -> out\/a-10.jpg\n.*12 to convert/s,
  );
  assert.match((await run("in", "out", "--all-pages")).stdout, /^12 converted/);
  const numbered = ["03", "04", "05", "06", "07", "08", "09", "10"].map((number) =>
    `a-${number}.jpg`
  );
  assert.deepEqual(tree.list("out"), [
    "a-01.jpg",
    "a-02.png.jpg",
    "a-02.tif.jpg",
    ...numbered,
    "b.jpg",
  ]);
  assert.equal(decodeJpeg(tree.read("out/a-10.jpg")).width, 109);
  Deno.removeSync(tree.path("out/a-05.jpg"));
  assert.match(
    (await run("in", "out", "--all-pages")).stdout,
    /^1 converted, 11 skipped, 0 failed;[^(]*$/,
  );
  await run("in/a.tif", "one/x.jpg", "--all-pages");
  assert.deepEqual([tree.list("one").length, tree.list("one")[0]], [10, "x-01.jpg"]);
  await run("in/a.tif", "two", "--page", 3);
  assert.equal(decodeJpeg(tree.read("two/a.jpg")).width, 102);
  assert.equal((await run("in", "out", "--all-pages", "--page", 1)).code, 2);
});

testWith(
  ["convert", "unzip"],
  "a pool writes all pages, and the service gives them as a ZIP file",
  async () => {
    using tree = tempTree({ "a.tif": await tiffOf(2, "-monochrome -compress group4") });
    await using pool = new Pool();
    const result = await pool.run({
      source: tree.path("a.tif"),
      output: tree.path("a.jpg"),
      options: { allPages: true },
    });
    assert.deepEqual(result.outputs, [tree.path("a-1.jpg"), tree.path("a-2.jpg")]);
    await using service = await startService([]);
    const response = await fetch(`${service.url}/convert?all-pages&name=a.tif`, {
      method: "POST",
      body: tree.read("a.tif"),
    });
    assert.equal(response.headers.get("content-type"), "application/zip");
    tree.write("a.zip", await response.bytes());
    assert.deepEqual(
      await pipe("unzip", "-p a.zip a-2.jpg", undefined, tree.root),
      tree.read("a-2.jpg"),
    );
  },
);

Deno.test("more pages than the limit are refused at once", async () => {
  const frame = bytesOf(",", [0, 0, 0, 0, 1, 0, 1, 0, 0, 2, 2, 0x44, 1, 0]);
  const gif = bytesOf("GIF89a", [1, 0, 1, 0, 0, 0, 0], ...new Array(2001).fill(frame), ";");
  using tree = tempTree({ "a.gif": gif });
  const onResult = ({ message }) => assert.match(message, /it has 2001, and the limit is 2000/);
  assert.equal(
    (await convertFiles(tree.root, tree.path("out"), { allPages: true, onResult })).failed,
    1,
  );
  assert.equal((await convert(gif, { page: 2001 })).width, 1);
});

Deno.test("--scale and --fill give sharp's size and picture", async () => {
  const photo = makeImage("photo", 120, 80);
  for (
    const [options, width, height] of [
      [{ scale: "50%" }, 60, 40],
      [{ scale: 2.5 }, 300, 200],
      [{ scale: "200%", maxWidth: 150 }, 150, 100],
      [{ fill: "40x40" }, 40, 40],
      [{ fill: "300x100" }, 300, 100],
      [{ fill: "120x20" }, 120, 20],
    ]
  ) {
    for (const source of [toPng(photo), encodeJpeg(photo, { quality: 100 })]) {
      const seen = await view((await convert(source, { quality: 100, ...options })).data);
      assert.deepEqual([seen.width, seen.height], [width, height]);
      const expected = await sharpOf(photo).resize(width, height).raw().toBuffer();
      assert.ok(
        psnr(seen.data, expected) > 33,
        `${JSON.stringify(options)}: ${psnr(seen.data, expected)}`,
      );
    }
  }
  for (
    const options of [{ scale: "50" }, { scale: 0 }, { fill: "800" }, { fill: "0x5" }, {
      scale: 2,
      fill: "9x9",
    }]
  ) {
    await assert.rejects(convert(toPng(photo), options), { code: "invalid_option" });
  }
  await assert.rejects(convert(toPng(photo), { scale: 400 }), { code: "too_large" });
  await assert.rejects(convert(encodeJpeg(photo), { scale: 2, lossless: true }), {
    code: "unsupported",
  });
});

Deno.test("an SVG is drawn at its final size, also compressed or sized in percentages", async () => {
  const svg = (attributes) =>
    bytesOf(
      `<!-- <svg width="1%"> --><svg xmlns="http://www.w3.org/2000/svg" ${attributes}><rect width="50%" height="100%"/></svg>`,
    );
  const icon = svg(`width="24" height="24"`);
  for (
    const [source, options] of [[icon, { scale: "2000%" }], [icon, { fill: "480x101" }], [
      gzipSync(icon),
      { scale: 20 },
    ]]
  ) {
    const { width, data } = await view((await convert(source, { quality: 100, ...options })).data);
    assert.deepEqual([width, data[3 * 239], data[3 * 240]], [480, 0, 255]);
  }
  for (
    const [attributes, size] of [
      [`width="100%" height='100%'`, [300, 150]],
      [`width="100%" height="40"`, [300, 40]],
      [`width="100%" height="100%" viewBox="0 0 64 32"`, [64, 32]],
    ]
  ) {
    const { width, height } = await loadImage(svg(attributes));
    assert.deepEqual([width, height], size);
  }
  await assert.rejects(convert(gzipSync("plain text")), { code: "not_an_image" });
  await assert.rejects(convert(gzipSync(icon).subarray(0, 40), { name: "a.svgz" }), {
    code: "damaged",
  });
});

Deno.test("auto subsampling is 4:4:4 for thin coloured marks, and 4:2:0 for photos and plain edges", async () => {
  const drawn = (isMark, under = new Uint8Array(3 * 320 * 200).fill(255)) => ({
    width: 320,
    height: 200,
    channels: 3,
    data: under.map((level, i) =>
      isMark(Math.floor(i / 3) % 320, Math.floor(i / 960)) ? [220, 0, 0][i % 3] : level
    ),
  });
  const photo = makeImage("photo", 320, 200);
  for (
    const [image, expected] of [
      [drawn((x) => x % 37 === 5), "4:4:4"],
      [drawn((_, y) => y === 171), "4:4:4"],
      [drawn((x, y) => x % 6 === 0 && y > 150, photo.data), "4:4:4"],
      [drawn((x, y) => x > 100 && y > 51), "4:2:0"],
      [photo, "4:2:0"],
    ]
  ) {
    const jpegs = [
      encodeJpeg(image, { quality: 80 }),
      (await convert(toPng(image), { quality: 80 })).data,
    ];
    const source = encodeJpeg(image, { quality: 100 });
    jpegs.push((await convert(source, { quality: 80, reencode: true })).data);
    for (const jpeg of jpegs) {
      assert.equal((await sharp(jpeg).metadata()).chromaSubsampling, expected);
    }
    assert.deepEqual(
      jpegs[0],
      encodeJpeg(image, { quality: 80, subsampling: expected.replaceAll(":", "") }),
    );
  }
});
