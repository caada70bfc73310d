// With --delete-sources, each photo is always there in at least one form.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { convert } from "../mod.ts";
import { bytesOf, makeImage, seeded, toPng, uint32 } from "./harness/images.ts";
import { linesOf, photo } from "./harness/photos.ts";
import { cli, commandOf, run, sleep, startCli, until } from "./harness/programs.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp, view } from "./harness/viewer.ts";

const DELETE = "--delete-sources";
const PAGES = await sharp([await photo(50, "png"), toPng(makeImage("flat", 50, 40))], {
  join: { animated: true },
})
  .tiff().toBuffer();

Deno.test("a source is deleted only if its JPEG stands for all of it, and the others are named", async () => {
  const motion =
    '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">' +
    '<rdf:Description xmlns:GCamera="http://ns.google.com/photos/1.0/camera/" GCamera:MotionPhoto="1"/></rdf:RDF></x:xmpmeta>';
  const staying = {
    "in/a.MOV": "video",
    "in/a.AAE": "edits",
    "in/cut.png": (await photo(51, "png")).subarray(0, 200),
    "in/pages.tif": PAGES,
    "in/motion.jpg": await sharp(await photo(52, "png")).withXmp(motion).jpeg().toBuffer(),
    "in/target.png": await photo(53, "png"),
    "in/taken.png": await photo(54, "png"),
    "in/other.png": await photo(55, "png"),
    "in/video.THM": await photo(56, "jpeg"),
    "far/b.png": await photo(57, "png"),
  };
  const going = {
    "in/a.webp": await photo(58),
    "in/sub/c.png": await photo(59, "png"),
    "in/done.png": await photo(60, "png"),
  };
  using tree = tempTree({ ...staying, ...going, "out/taken.jpg": await photo(99, "jpeg") });
  Deno.symlinkSync("target.png", tree.path("in/link.png"));
  Deno.symlinkSync("../far", tree.path("in/linked"));
  await cli(["in/done.png", "out"], { cwd: tree.root });
  await cli(["in/other.png", "out", "-q", 89], { cwd: tree.root });
  const before = tree.list();
  const named = (lines, field: string) =>
    lines.filter((line) => line.source && line[field]).map(({ source }) => source).sort();
  const kept = [
    "cut.png",
    "link.png",
    "linked/b.png",
    "motion.jpg",
    "other.png",
    "pages.tif",
    "taken.png",
    "target.png",
    "video.THM",
  ]
    .map((name) => `in/${name}`);

  const planned = linesOf(
    await cli(["in", "out", "-r", DELETE, "--json", "--dry-run"], { cwd: tree.root }),
  );
  assert.deepEqual([named(planned, "toDelete"), named(planned, "kept"), tree.list()], [
    Object.keys(going).sort(),
    kept,
    before,
  ]);
  const result = await cli(["in", "out", "-r", DELETE, "--json"], { cwd: tree.root });
  const lines = linesOf(result);
  assert.deepEqual([named(lines, "deleted"), named(lines, "kept")], [
    Object.keys(going).sort(),
    kept,
  ]);
  assert.deepEqual([result.code, lines.at(-1).deleted, lines.at(-1).kept], [1, 3, 9]);
  assert.deepEqual(
    tree.list().filter((name) => !name.startsWith("out/")),
    Object.keys(staying).sort(),
  );
  for (const source of kept) assert.ok(result.stderr.includes(`kept: ${source}: `), source);
  assert.match(
    (await cli(["in", "out", "-r", DELETE], { cwd: tree.root })).stdout,
    /sources: 0 deleted, 9 kept/,
  );
});

Deno.test("a file of several pages goes only when each has its JPEG", async () => {
  using tree = tempTree({ "a.tif": PAGES, "full/a-2.jpg": await photo(99, "jpeg") });
  for (const args of [["one", "--page", 2], ["full", "--all-pages"]]) {
    assert.match(
      (await cli(["a.tif", ...args, DELETE], { cwd: tree.root })).stdout,
      /0 deleted, 1 kept/,
    );
  }
  assert.match(
    (await cli(["a.tif", "all", "--all-pages", DELETE], { cwd: tree.root })).stdout,
    /1 deleted, 0 kept/,
  );
  assert.deepEqual([tree.list("all"), existsSync(tree.path("a.tif"))], [
    ["a-1.jpg", "a-2.jpg"],
    false,
  ]);
});

Deno.test("a JPEG is not deleted in favour of itself, or of a link to it", async () => {
  const { data } = await convert(await photo(50, "jpeg"), { lossless: true });
  using tree = tempTree({ "a.jpg": data, "out/other": "" });
  Deno.symlinkSync("../a.jpg", tree.path("out/a.jpg"));
  for (
    const args of [["-o", "a.jpg"], ["-o", "out"], ["--name", "{name}"], [
      "-o",
      "a.jpg",
      "--overwrite",
    ]]
  ) {
    await cli(["a.jpg", "--lossless", DELETE, ...args], { cwd: tree.root });
    assert.deepEqual(tree.read("a.jpg"), data);
  }
});

Deno.test("a source that changes while it is converted stays", async () => {
  const png = bytesOf(toPng(makeImage("photo", 2000, 1500)), uint32(0));
  using tree = tempTree({ "in/a.png": png });
  using file = Deno.openSync(tree.path("in/a.png"), { write: true });
  await using command = startCli(["in", "out", DELETE, "--effort", "best"], ["-RW"], tree.root);
  let hasEnded = false;
  command.exited.then(() => hasEnded = true);
  // Its size and its time stay the same, as when a tool keeps the date.
  for (let count = 0; !hasEnded; count++) {
    file.seekSync(-4, Deno.SeekMode.End);
    file.writeSync(bytesOf(uint32(count)));
    file.utimeSync(1e9, 1e9);
    await sleep(1);
  }
  assert.match(command.output, /kept: in\/a.png: it has changed meanwhile/);
});

function manyPhotos(count: number) {
  const files = {};
  for (let i = 0; i < count; i++) {
    files[`in/${i}.png`] = toPng(makeImage("photo", 300 + 10 * i, 200));
  }
  return tempTree(files);
}

async function assertEachIsThere(tree, count: number) {
  for (let i = 0; i < count; i++) {
    if (existsSync(tree.path(`in/${i}.png`))) continue;
    assert.equal((await view(tree.read(`out/${i}.jpg`))).width, 300 + 10 * i);
  }
}

Deno.test("no photo is lost to kill -9, and the next run finishes", async () => {
  const COUNT = 80;
  using tree = manyPhotos(COUNT);
  const random = seeded(25);
  let cutShort = 0;
  for (let round = 0; round < 6; round++) {
    const left = tree.list("in").length;
    if (left === 0) break;
    await using command = startCli(["in", "out", DELETE], ["-RW"], tree.root);
    await until(() => tree.list("in").length < left);
    await sleep(random(20));
    await command[Symbol.asyncDispose]();
    await assertEachIsThere(tree, COUNT);
    if (tree.list("in").length > 0) cutShort++;
  }
  assert.ok(cutShort > 0);
  assert.equal((await cli(["in", "out", DELETE], { cwd: tree.root })).code, 0);
  assert.deepEqual([tree.list("in").length, tree.list("out").length], [0, COUNT]);
  await assertEachIsThere(tree, COUNT);
});

Deno.test("no photo is lost when a write stops halfway, as on a full disk", async () => {
  using tree = manyPhotos(3);
  tree.write("in/large.png", toPng(makeImage("noise", 1500, 1500)));
  const [program, args] = commandOf(["in", "out", DELETE, "-q", 100]);
  const limited = 'trap "" XFSZ; ulimit -f 4000; exec "$@"';
  const { code, stdout } = await run("bash", ["-c", limited, "bash", program, ...args], {
    cwd: tree.root,
  });
  assert.match(stdout, /3 deleted, 1 kept/);
  assert.deepEqual([code, tree.list("in"), tree.list("out")], [1, ["large.png"], [
    "0.jpg",
    "1.jpg",
    "2.jpg",
  ]]);
  await assertEachIsThere(tree, 3);
});
