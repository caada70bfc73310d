// After any run, each source has an output that shows it, or is named as left out.
import assert from "node:assert/strict";
import { convert, convertFiles, Pool } from "../mod.ts";
import { makeImage, seeded, toPng } from "./harness/images.ts";
import { cli } from "./harness/programs.ts";
import { site } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";

const picture = (seed: number) => toPng(makeImage("photo", 48, 32, 3, seed));
const jpegOf = async (seed: number, options = {}) => (await convert(picture(seed), options)).data;
const INDEX = "out/.image-to-jpeg.json";

function setTime(tree, name: string, milliseconds: number) {
  Deno.utimeSync(tree.path(name), new Date(milliseconds), new Date(milliseconds));
}

Deno.test("a newcomer gets a longer name, and the earlier source no twin", async () => {
  for (const [gap, flags] of [[5000, []], [0, []], [0, ["--strip"]]]) {
    using tree = tempTree({ "in/IMG_1.HEIC": picture(1) });
    setTime(tree, "in/IMG_1.HEIC", 1e12);
    const convertAll = (...more) => cli(["in", "out", ...flags, ...more], { cwd: tree.root });
    await convertAll();
    tree.write("in/IMG_1.JPG", picture(2));
    setTime(tree, "in/IMG_1.JPG", 1e12 + gap);
    for (const [count, ...more] of [[1], [0], [2, "--overwrite", "-q70"], [2, "--overwrite"]]) {
      const { stdout, stderr } = await convertAll(...more);
      assert.deepEqual([parseInt(stdout), stderr], [count, ""]);
      assert.deepEqual(tree.list("out"), ["IMG_1.JPG.jpg", "IMG_1.jpg"]);
    }
    assert.deepEqual(tree.read("out/IMG_1.jpg"), await jpegOf(1));
  }
});

Deno.test("a second folder's picture is named as left out, until --keep-both", async () => {
  using tree = tempTree({ "x/1.png": picture(1), "y/1.png": picture(2) });
  const run = (...args) => cli(args, { cwd: tree.root });
  await run("x", "out");
  const { code, stdout, stderr } = await run("y", "out", "--json");
  const [result, summary] = stdout.trim().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual([code, result.reason, result.conflict, summary.conflicts], [
    0,
    "exists",
    true,
    1,
  ]);
  assert.match(stderr, /^left out: y\/1.png: .*--keep-both or --overwrite\n$/);
  assert.match((await run("y", "out")).stdout, /1 skipped.*\(1 left out/);
  for (const flags of [["--keep-both"], ["--keep-both"], []]) {
    assert.equal((await run("y", "out", ...flags)).stderr, "");
    assert.match(tree.list("out").join(), /^1-[\da-f]{8}\.jpg,1\.jpg$/);
  }
});

Deno.test("an output is still its source's with other options, or a rounded or lost time", async () => {
  using tree = tempTree({ "in/a.png": toPng(makeImage("photo", 400, 300)) });
  setTime(tree, "in/a.png", 1e12 + 1234);
  const conflicts = async (options) =>
    (await convertFiles(tree.path("in"), tree.path("out"), options)).conflicts;
  await conflicts({});
  setTime(tree, "out/a.jpg", 1e12 + 2000);
  assert.equal(await conflicts({ quality: 50, maxWidth: 200 }), undefined);
  setTime(tree, "out/a.jpg", 2e12);
  assert.equal(await conflicts({}), undefined);
  assert.equal(await conflicts({ quality: 50 }), 1);
});

Deno.test("a sample that shows time to mislead has all the rest compared", async () => {
  using tree = tempTree();
  for (let i = 0; i < 300; i++) {
    const name = `${"xy"[i % 2]}/${i >> 1}.png`;
    tree.write(name, picture(i));
    setTime(tree, name, 1e12 + 1 + 2 * (i >> 1));
  }
  await convertFiles(tree.path("x"), tree.path("out"));
  assert.equal((await convertFiles(tree.path("y"), tree.path("out"))).conflicts, 150);
});

Deno.test("over random trees, times and runs, no picture is lost and no source changes", async () => {
  await using runner = new Pool({ jobs: 1 });
  const FOLDERS = ["x", "y", "x/s", "y/s"];
  const NAMES = ["1.png", "1.PNG", "1.jpg", "1.bmp", "1.png.gif", "a.png", "A.jpg", "a"];
  for (let seed = 1; seed <= 12; seed++) {
    const random = seeded(seed);
    const pick = (list) => list[random(list.length)];
    using tree = tempTree({ "x/keep.txt": "", "y/keep.txt": "" });
    const sources = new Map<string, number>();
    const strip = random(4) === 0;
    for (let step = 0; step < 6; step++) {
      for (let count = 1 + random(4); count > 0; count--) {
        const name = `${pick(FOLDERS)}/${pick(NAMES)}`;
        sources.set(name, 1 + random(1e6));
        tree.write(name, picture(sources.get(name)));
        setTime(tree, name, 1e12 + pick([0, 0, 1000, 1500, random(1e6)]));
      }
      const named = [pick([...sources.keys()]), pick([...sources.keys()])];
      const inputs = pick([["x"], ["y"], ["x", "y"], named, ["y", ...named]]);
      const options = {
        strip,
        recursive: true,
        overwrite: random(5) === 0,
        keepBoth: random(4) === 0,
      };
      const run = async (more = {}, stopAfter = Infinity) => {
        const outcomes = [];
        const stop = new AbortController();
        const onResult = (outcome) => outcomes.push(outcome) >= stopAfter && stop.abort();
        const paths = inputs.length === 1 ? tree.path(inputs[0]) : inputs.map(tree.path);
        await convertFiles(paths, tree.path("out"), {
          ...options,
          ...more,
          runner,
          onResult,
          signal: stop.signal,
        });
        return outcomes.filter(({ reason }) => reason !== "not_an_image");
      };
      const label = `seed ${seed}, step ${step}`;
      const before = tree.list("out").map((name) => [name, tree.read(`out/${name}`)]);
      if (random(3) === 0) await run({}, 1 + random(3));
      const outcomes = await run();

      const wanted = [...sources.keys()].filter((name) =>
        inputs.some((input) => name === input || name.startsWith(`${input}/`))
      );
      assert.deepEqual(
        outcomes.map(({ source }) => source).sort(),
        wanted.map(tree.path).sort(),
        label,
      );
      for (const { source, output, conflict } of outcomes) {
        if (conflict) assert.ok(!options.overwrite && !options.keepBoth, label);
        const expected = await jpegOf(sources.get(source.slice(tree.root.length + 1)), { strip });
        assert.equal(
          Deno.readFileSync(output).toBase64() === expected.toBase64(),
          !conflict,
          label,
        );
      }
      for (const [name, bytes] of options.overwrite ? [] : before) {
        assert.deepEqual(tree.read(`out/${name}`), bytes, label);
      }
      const again = await run({ overwrite: false });
      assert.deepEqual(again.filter(({ status }) => status !== "skipped"), [], label);
      for (const [name, content] of sources) {
        assert.deepEqual(tree.read(name), picture(content), label);
      }
    }
  }
});

function twoPages() {
  let visits = 0;
  const server = site({
    "/a/": "<img src=1.png>",
    "/b/": "<img src=1.png>",
    "/c/": () => new Response(`<img src="1.png?token=secret${++visits}">`),
    "/a/1.png": picture(1),
    "/b/1.png": picture(2),
    "/c/1.png": picture(3),
  });
  const tree = tempTree();
  async function save(page: string, ...flags: string[]) {
    server.requests.length = 0;
    const url = `${server.url.replace("//", "//ann:secret@")}/${page}/`;
    const { stdout, stderr } = await cli([url, "out", ...flags], {
      cwd: tree.root,
      permissions: ["-RWN"],
    });
    const downloads = server.requests.filter(({ path }) => path.includes(".png")).length;
    return { converted: parseInt(stdout), downloads, named: stderr.includes("left out") };
  }
  const dispose = () => server[Symbol.asyncDispose]().then(tree[Symbol.dispose]);
  return { tree, save, [Symbol.asyncDispose]: dispose };
}

const NEW = { converted: 1, downloads: 1, named: false };
const KNOWN = { converted: 0, downloads: 0, named: false };
const RECOGNISED = { ...KNOWN, downloads: 1 };

Deno.test("pages share a folder, through an index without secrets that may be lost", async () => {
  await using pages = twoPages();
  const { tree, save } = pages;
  for (const page of "abc") assert.deepEqual(await save(page), NEW);
  assert.deepEqual([await save("a"), await save("b"), await save("c")], [KNOWN, KNOWN, RECOGNISED]);
  const text = new TextDecoder().decode(tree.read(INDEX));
  assert.equal(JSON.parse(text).version, 1);
  assert.doesNotMatch(text, /secret|127\.0/);
  for (const damaged of [text.slice(0, 50), "null", '{"version":1,"downloads":{"x":7}}']) {
    tree.write(INDEX, damaged);
    assert.deepEqual([await save("b"), await save("a"), await save("a")], [
      KNOWN,
      RECOGNISED,
      KNOWN,
    ]);
  }
  tree.write(INDEX, '{"version":2}');
  assert.deepEqual([await save("a"), tree.read(INDEX).length], [RECOGNISED, 13]);
  assert.equal(tree.list("out").length, 3);
});

Deno.test("in a folder without an index, another page's picture is named as left out", async () => {
  await using pages = twoPages();
  const { tree, save } = pages;
  tree.write("out/1.jpg", await jpegOf(1, { quality: 75 }));
  assert.deepEqual(await save("b"), { ...RECOGNISED, named: true });
  assert.deepEqual(await save("b"), { ...KNOWN, named: true });
  assert.deepEqual([await save("b", "--keep-both"), await save("b")], [NEW, KNOWN]);
  assert.deepEqual([await save("a"), tree.list("out").length], [RECOGNISED, 2]);
});
