// What a run's status and its notes promise to someone who will publish or delete on their word.
import assert from "node:assert/strict";
import { convert, encodeJpeg } from "../mod.ts";
import { bytesOf, makeImage, pngChunk, quadrants, toPng, uint32 } from "./harness/images.ts";
import { cli } from "./harness/programs.ts";
import { site } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";

const PHOTO = toPng(makeImage("photo", 200, 150));
const OTHER = toPng(quadrants(200, 150));
const VIDEO = bytesOf(uint32(16), "ftypqt  ", uint32(0));

Deno.test("under --sync, a source without its JPEG gives status 1", async () => {
  for (const more of [{ "all/a.jpg": encodeJpeg(quadrants()) }, { "p/b.jxr": "II\xbc\x01" }]) {
    using tree = tempTree({ "p/a.png": PHOTO, "p/c.png": OTHER, ...more });
    const run = (...flags: string[]) => cli(["p", "all", ...flags], { cwd: tree.root });
    const synced = await run("--sync", "--quiet");
    assert.deepEqual([synced.code, (await run()).code], [1, 0]);
    assert.match(synced.stderr, /left out: p\/[ab].*\nerror: 1 source has no JPEG/);
  }
  using tree = tempTree({ "p/a.png": PHOTO, "p/notes.txt": "hi" });
  for (const _ of [1, 2]) {
    assert.equal((await cli(["p", "all", "--sync"], { cwd: tree.root })).code, 0);
  }
});

Deno.test("under --sync, no output is taken for a source's by its name and time alone", async () => {
  const names = Array.from({ length: 140 }, (_, i) => `p/${String(i).padStart(3, "0")}.png`);
  using tree = tempTree(Object.fromEntries(names.map((name) => [name, toPng(quadrants(16, 16))])));
  await cli(["p", "all"], { cwd: tree.root });
  // The last lies beyond the sample that every run compares.
  const { mtime } = Deno.statSync(tree.path("p/139.png"));
  tree.write("p/139.png", PHOTO);
  for (const name of ["p/139.png", "all/139.jpg"]) Deno.utimeSync(tree.path(name), mtime, mtime);
  const { code, stderr } = await cli(["p", "all", "--sync"], { cwd: tree.root });
  assert.deepEqual([code, stderr.match(/left out: \S+/g)], [1, ["left out: p/139.png:"]]);
});

Deno.test("an existing output that breaks this run's limits is named", async () => {
  using tree = tempTree({ "in/a.png": PHOTO });
  await cli(["in", "out"], { cwd: tree.root });
  for (
    const [flag, limit] of [["--max-bytes", 4000], ["--max-width", 199], ["--max-height", 149]]
  ) {
    const { code, stderr } = await cli(["in", "out", flag, limit], { cwd: tree.root });
    assert.equal(code, 0);
    assert.match(
      stderr,
      RegExp(`^note: in/a.png: out/a.jpg exists and .* ${flag} ${limit}; add --overwrite`),
    );
  }
  const within = await cli(["in", "out", "--max-bytes", "1M", "--max-width", 200], {
    cwd: tree.root,
  });
  assert.equal(within.stderr, "");
});

Deno.test("a download that is there already is held to this run's flags too", async () => {
  const located = toPng(quadrants(), pngChunk("tEXt", "Place\x0048.8584, 2.2945"));
  await using server = site({ "/a.png": () => new Response(located) });
  using tree = tempTree();
  const run = (...flags: string[]) =>
    cli([`${server.url}/a.png`, tree.root, ...flags], { permissions: ["-RWN"] });
  assert.equal((await run()).code, 0);
  const { code, stderr } = await run("--strip-gps");
  assert.deepEqual([code, /location.*--overwrite/.test(stderr)], [1, true]);
});

Deno.test("maxBytes is a ceiling, and never raises the quality", async () => {
  for (const quality of [undefined, 70]) {
    const { data } = await convert(PHOTO, { quality });
    const roomy = await convert(PHOTO, { quality, maxBytes: 1e7 });
    assert.ok(
      Math.abs(roomy.data.length / data.length - 1) < 0.01,
      `${roomy.data.length}, ${data.length}`,
    );
  }
});

Deno.test("among several inputs, videos and sidecars are skipped, and lengthen no name", async () => {
  const files = {
    "IMG_1.PNG": PHOTO,
    "IMG_1.MOV": VIDEO,
    "IMG_1.AAE": "<plist/>",
    "IMG_1.xmp": "<x/>",
  };
  using tree = tempTree({ ...files, "notes.txt": "hi", "odd.mov": OTHER });
  const run = (...args: string[]) => cli(args, { cwd: tree.root });
  const { code, stdout, stderr } = await run(...Object.keys(files), "-o", "out");
  assert.deepEqual([code, stderr, tree.list("out")], [0, "", ["IMG_1.jpg"]]);
  assert.match(stdout, /^1 converted, 3 skipped, 0 failed.*\(1 video was not copied\)/);
  assert.match((await run(".", "folder")).stdout, /1 video was not copied/);

  // An earlier release gave it the longer name.
  Deno.renameSync(tree.path("out/IMG_1.jpg"), tree.path("out/IMG_1.PNG.jpg"));
  assert.match((await run(...Object.keys(files), "-o", "out")).stdout, /^0 converted, 4 skipped/);

  assert.match(
    (await run("odd.mov", "notes.txt", "none.mov", "-o", "b")).stdout,
    /^1 converted, 0 skipped, 2 failed/,
  );
  assert.equal((await run("IMG_1.MOV", "-o", "c")).code, 1);
});

Deno.test("a picture that is stretched for its densities says so", async () => {
  const { height, warnings } = await convert(
    encodeJpeg(quadrants(), { density: { x: 204, y: 98 } }),
  );
  assert.deepEqual([height, warnings], [100, [
    "it was stretched from 64x48 to 64x100, as its pixels are not square (204x98 dpi)",
  ]]);
});
