import { progressLine } from "../cli/_report/progress.ts";
import { printable } from "../cli/_report/terminal.ts";
import { convert, convertFiles } from "../mod.ts";
import { makeImage, quadrants, toPng, toPnm } from "./harness/images.ts";
import { cli, INSTALLED, ROOT, run, startCli, testWith, until } from "./harness/programs.ts";
import { tempTree } from "./harness/trees.ts";
import { assertQuadrants } from "./harness/viewer.ts";
import assert from "node:assert/strict";

const PNG = toPng(quadrants());
const JPEG = (await convert(PNG)).data;
const LARGE = toPng(makeImage("photo", 1200, 900));
const copies = (count: number, file: Uint8Array) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`in/${i}.png`, file]));

Deno.test("a folder converts once; broken images are named and clutter is skipped", async () => {
  using tree = tempTree({
    "in/a.png": PNG,
    "in/no extension": PNG,
    "in/wrong.gif": toPnm(quadrants()),
    "in/sub/b.png": PNG,
    "in/half.png": PNG.subarray(0, 90),
    "in/empty.jpg": "",
    "in/a.txt": "notes",
    "in/._a.png": "\0\x05\x16\x07",
    "in/Thumbs.db": "\xd0\xcf",
  });
  const date = new Date("2019-05-06T07:08:09Z");
  Deno.utimeSync(tree.path("in/a.png"), date, date);
  const first = await cli(["in", "out"], { cwd: tree.root });
  assert.match(
    first.stdout,
    /^3 converted, 3 skipped, 2 failed; [\d.]+ kB in, [\d.]+ kB out, [\d.]+ s\n$/,
  );
  assert.deepEqual(first.stderr.trim().split("\n").sort(), [
    "Left out 1 subfolder; --recursive converts subfolders too",
    "error: in/empty.jpg: Cannot load image: the file is empty",
    "error: in/half.png: Cannot load PNG: the file is truncated: its data ends before the picture does",
  ]);
  assert.deepEqual([first.code, tree.list("out")], [1, ["a.jpg", "no extension.jpg", "wrong.jpg"]]);
  assert.deepEqual(Deno.statSync(tree.path("out/a.jpg")).mtime, date);
  await assertQuadrants(tree.read("out/a.jpg"));

  tree.write("out/a.jpg", "mine");
  assert.match(
    (await cli(["in", "out"], { cwd: tree.root })).stdout,
    /^0 converted, 6 skipped.*--overwrite/,
  );
  assert.equal(tree.read("out/a.jpg").length, 4);
  await cli(["in", "out", "--overwrite", "--strip"], { cwd: tree.root });
  assert.deepEqual(tree.read("out/a.jpg"), JPEG);
  assert.ok(Deno.statSync(tree.path("out/a.jpg")).mtime > date);
});

Deno.test("awkward names work, and stay text in the terminal and in JSON", async () => {
  const stems = ["a b", "#1 100%25", "-dash", "写真", "x".repeat(251), "line\nbreak"];
  const hostile = "\x1b]0;x\x07\x9b.png";
  using tree = tempTree({
    ...Object.fromEntries(stems.map((stem) => [`-in #%/${stem}.png`, PNG])),
    [`-in #%/${hostile}`]: "?",
  });
  const { stdout, stderr } = await cli(["--json", "--", "-in #%", "out"], { cwd: tree.root });
  assert.deepEqual(tree.list("out"), stems.map((stem) => `${stem}.jpg`).sort());
  assert.doesNotMatch((stdout + stderr).replaceAll("\n", ""), /\p{Cc}/u);
  const lines = stdout.trim().split("\n").map((line) => JSON.parse(line));
  const { seconds, ...summary } = lines.pop();
  assert.deepEqual(summary, {
    type: "summary",
    converted: 6,
    skipped: 0,
    failed: 1,
    bytesIn: 6 * PNG.length,
    bytesOut: 6 * JPEG.length,
  });
  assert.ok(
    seconds > 0 &&
      lines.some(({ source, code }) => source.endsWith(hostile) && code === "not_an_image"),
  );
});

Deno.test("in place, however spelled, outputs end in .new.jpg and are never inputs", async () => {
  using tree = tempTree({ "in/a.png": PNG, "in/b.jpg": JPEG });
  Deno.symlinkSync("in", tree.path("link"));
  for (const output of [undefined, tree.path("in") + "/../in/", tree.path("link")]) {
    assert.equal((await convertFiles(tree.path("in"), output, { overwrite: true })).converted, 2);
    assert.deepEqual(tree.list("in"), ["a.png", "a.png.new.jpg", "b.jpg", "b.jpg.new.jpg"]);
  }
});

Deno.test("--recursive mirrors the tree, and skips the output folder and loops", async () => {
  using tree = tempTree({ "in/a.png": PNG, "in/x/y/b.png": PNG, "elsewhere/c.png": PNG });
  for (
    const [target, link] of [["..", "in/x/loop"], ["..", "in/up"], ["../elsewhere", "in/other"], [
      "out",
      "in/alias",
    ], ["self", "in/self"]]
  ) {
    Deno.symlinkSync(target, tree.path(link));
  }
  for (const converted of [3, 0]) {
    const summary = await convertFiles(tree.path("in"), tree.path("in/out"), { recursive: true });
    assert.deepEqual([summary.converted, summary.failed, tree.list("in/out")], [converted, 0, [
      "a.jpg",
      "other/c.jpg",
      "x/y/b.jpg",
    ]]);
  }
});

Deno.test("--overwrite never replaces a source", async () => {
  using tree = tempTree({
    "in/a.jpg": JPEG,
    "in/in/a.png": LARGE,
    "out/b.jpg": JPEG,
    "links/b.png": LARGE,
  });
  Deno.symlinkSync("../out/b.jpg", tree.path("links/c.jpg"));
  const options = { overwrite: true, recursive: true, quality: 5 };
  await convertFiles(tree.path("in"), tree.root, options);
  await convertFiles(tree.path("links"), tree.path("out"), options);
  await convertFiles(tree.path("in/a.jpg"), tree.path("in/a.jpg"), options);
  assert.deepEqual([tree.read("in/a.jpg"), tree.read("out/b.jpg")], [JPEG, JPEG]);
});

Deno.test("one file, stdin and any number of threads give the same bytes", async () => {
  using tree = tempTree(copies(6, LARGE));
  const expected = (await convert(LARGE, { quality: 70 })).data;
  const cwd = tree.root;
  for (
    const args of [["in/0.png", "one"], ["in/0.png", "named.jpg"], ["in", "j1", "-j1"], [
      "in",
      "j3",
      "--jobs=3",
    ], ["in/0.png"]]
  ) {
    assert.equal((await cli([...args, "-q", 70], { cwd })).code, 0);
  }
  for (const name of ["one/0.jpg", "named.jpg", "in/0.png.new.jpg", "j1/5.jpg", "j3/5.jpg"]) {
    assert.deepEqual(tree.read(name), expected);
  }
  const piped = await cli(["-", "--quality", 70], { input: LARGE, permissions: ["-R"] });
  assert.deepEqual([piped.code, piped.bytes, piped.stderr], [0, expected, ""]);
  const broken = await cli(["-"], { input: "hello" });
  assert.deepEqual([broken.code, broken.stdout], [1, ""]);
});

Deno.test("a folder with images only in its subfolders points to --recursive", async () => {
  using tree = tempTree({ "in/.DS_Store": "\0", "in/sub/a.png": PNG });
  const { code, stderr } = await cli(["in", "out"], { cwd: tree.root });
  assert.deepEqual([code, stderr], [
    0,
    "Left out 1 subfolder; --recursive converts subfolders too\nNo images in in\n",
  ]);
});

Deno.test("--dry-run writes nothing, and --quiet prints nothing", async () => {
  using tree = tempTree({ "in/a.png": PNG });
  const dry = await cli(["in", "out", "--dry-run"], { cwd: tree.root, permissions: ["-R"] });
  assert.deepEqual([dry.stdout, tree.list()], [
    "in/a.png -> out/a.jpg\nDry run: 1 to convert, 0 skipped, 0 failed\n",
    ["in/a.png"],
  ]);
  const quiet = await cli(["in", "out", "--quiet"], { cwd: tree.root });
  assert.deepEqual([quiet.stdout + quiet.stderr, tree.list("out")], ["", ["a.jpg"]]);
});

Deno.test("wrong usage exits 2 with one line that says what to do", async () => {
  using tree = tempTree({ "in/a.png": PNG });
  for (
    const [args, message, permissions] of [
      [[], /Name a folder/],
      [["in", "--qualty", "5"], /--qualty: did you mean --quality/],
      [["in", "-q", "101"], /-q must be a whole number from 1 to 100, got "101"/],
      [["in", "--max-width"], /needs a value/],
      [["in", "in", "."], /with -o/],
      [["in", "in/a.png", "-o", "x.jpg"], /is for one file/],
      [["in", "--resize", "5"], /did you mean --max-width or --max-height/],
      [["in", "--width=5"], /did you mean --max-width\?/],
      [["in", "--out", "x"], /did you mean --output\?/],
      [["in", "--force"], /did you mean --overwrite\?/],
      [["in", "-quality", "80"], /did you mean --quality\?/],
      [["in", "-overwrite"], /did you mean --overwrite\?/],
      [["in", "--recrusive"], /did you mean --recursive\?/],
      [["in", "--maximal"], /--maximal: see --help/],
      [["in", "--shrink-to-fit"], /needs a size/],
      [["--files-from", "none"], /Cannot read the list "none"/],
      [["nowhere", "out"], /"nowhere": no such file/],
      [["in", "-o", "in/a.png"], /not a folder/],
      [["in", "out"], /--allow-write/, ["-R"]],
      [["in", "out"], /--allow-read/, ["-W"]],
    ]
  ) {
    // Only Deno has permissions.
    if (permissions && INSTALLED) continue;
    const { code, stderr } = await cli(args, { cwd: tree.root, permissions });
    assert.match(stderr, message);
    assert.deepEqual([code, stderr.split("\n").length, tree.list()], [2, 2, ["in/a.png"]]);
  }
  assert.match((await cli(["--help"])).stdout, /Examples:.*--quality 1-100 .*\[90\]/s);
  assert.match((await cli(["--version"])).stdout, /^image-to-jpeg \d+\.\d+\.\d+\n$/);
});

Deno.test("after Ctrl-C or kill -9, running again finishes the job and leaves nothing else", async () => {
  for (const signal of ["SIGINT", "SIGKILL"]) {
    using tree = tempTree(copies(40, LARGE));
    await using first = startCli(["in", "out"], ["-RW"], tree.root);
    await until(() => tree.list("out").length > 1);
    assert.equal((await first.kill(signal)).code, signal === "SIGINT" ? 130 : 137);
    assert.ok(tree.list("out").length < 40);
    tree.write("out/.image-to-jpeg-0123456789abcdef.tmp", "what a kill in mid-write leaves");
    assert.equal((await cli(["in", "out"], { cwd: tree.root })).code, 0);
    assert.deepEqual(tree.list("out"), tree.list("in").map((name) => name.replace("png", "jpg")));
    assert.equal(
      new Set(tree.list("out").map((name) => tree.read(`out/${name}`).toBase64())).size,
      1,
    );
  }
});

testWith(
  ["sh"],
  "a write that runs out of room fails one image and leaves no part of it",
  async () => {
    using tree = tempTree({
      "in/small.png": PNG,
      "in/large.png": toPng(makeImage("noise", 2000, 2000)),
    });
    const script = `trap "" XFSZ; ulimit -f 4000; exec "$0" run -RW "$1" in out -q 100`;
    const { code, stderr } = await run(
      "sh",
      ["-c", script, Deno.execPath(), `${ROOT}/cli/main.ts`],
      { cwd: tree.root },
    );
    assert.match(stderr, /large.png: Cannot write "out\/large.jpg": file too large/);
    assert.deepEqual([code, tree.list("out")], [1, ["small.jpg"]]);
  },
);

Deno.test("an unreadable folder is one failure", async () => {
  using tree = tempTree({ "in/closed/a.png": PNG, "in/open/b.png": PNG });
  // File modes do not stop root, so Deno does the refusing.
  const command = ["run", "-RW", "--deny-read=in/closed", `${ROOT}/cli/main.ts`, "in", "out", "-r"];
  const { code, stderr } = await run(Deno.execPath(), command, { cwd: tree.root });
  assert.match(stderr, /in\/closed: .*read/);
  assert.deepEqual([code, tree.list("out")], [1, ["open/b.jpg"]]);
});

testWith(["script"], "a terminal gets a progress bar", async () => {
  using tree = tempTree(copies(30, LARGE));
  const { stdout } = await run("script", [
    "-qec",
    `"${Deno.execPath()}" run -RW "${ROOT}/cli/main.ts" in out`,
    "/dev/null",
  ], { cwd: tree.root });
  assert.match(stdout, /\[#*-*\] \d+\/30, [\d.]+ images\/s.*30 converted/s);
  assert.equal(
    progressLine(30, 10, 120, 20),
    "[#####---------------] 30/120, 0.5 images/s, 3 min 0 s left",
  );
});

Deno.test("a name cannot reorder the text around it", () => {
  assert.equal(printable("a\u202egpj.exe"), "a\\u202egpj.exe");
});
