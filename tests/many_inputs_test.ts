import assert from "node:assert/strict";
import { convert } from "../mod.ts";
import { makeImage, toPng } from "./harness/images.ts";
import { cli, pipe, ROOT, run, testWith, until } from "./harness/programs.ts";
import { QUEUE_PERMISSIONS, startQueueWorker, startRedis } from "./harness/redis.ts";
import { site } from "./harness/sites.ts";
import { tempTree } from "./harness/trees.ts";

const PNGS = [1, 2, 3, 4].map((seed) => toPng(makeImage("photo", 64, 48, 3, seed)));
const JPEGS = await Promise.all(PNGS.map(async (png) => (await convert(png)).data));
const [A, B, C] = PNGS;

/** Runs a command in a tree of its own, and gives the files that it added. */
async function typed(files, args: string[], options = {}) {
  using tree = tempTree(files);
  const result = await cli(args, { cwd: tree.root, ...options });
  const added = tree.list().filter((name) => !(name in files));
  const contents = Object.fromEntries(tree.list().map((name) => [name, tree.read(name)]));
  return { ...result, added, contents };
}

Deno.test("names are inputs or the output, as with cp", async () => {
  const files = { "a.png": A, "b.png": B, "c.png": C, "d/e.png": A, "f/g.png": B };
  const inPlace = ["a.png.new.jpg", "b.png.new.jpg", "c.png.new.jpg"];
  const cases = {
    "a.png b.png c.png": inPlace,
    "a.png b.png": inPlace.slice(0, 2),
    "*.png": inPlace,
    "a.png b.png d": ["d/a.jpg", "d/b.jpg"],
    "a.png b.png out": ["out/a.jpg", "out/b.jpg"],
    "a.png b.png x.png/": ["x.png/a.jpg", "x.png/b.jpg"],
    "?.png out": ["out/a.jpg", "out/b.jpg", "out/c.jpg"],
    "*/*.png -o out": ["out/e.jpg", "out/g.jpg"],
    "d f a.png ./a.png d/e.png d/ -o out": ["out/a.jpg", "out/e.jpg", "out/g.jpg"],
    "a.png -o x.jpg": ["x.jpg"],
    "a.png x.jpg": ["x.jpg"],
    "a.png new.webp": ["new.webp/a.jpg"],
    ". -rq 80 --exclude d --exclude [bc].png -oout": ["out/a.jpg", "out/f/g.jpg"],
  };
  for (const [line, expected] of Object.entries(cases)) {
    const { code, added, stderr } = await typed(files, line.split(" "));
    assert.deepEqual([code, added], [0, expected], `${line}: ${stderr}`);
    assert.equal(/only JPEG is written/.test(stderr), line.endsWith(".webp"));
  }
  const missing = await typed(files, ["a.png", "b.png", "gone.png"]);
  assert.deepEqual([missing.code, missing.added], [1, inPlace.slice(0, 2)]);
  assert.match(missing.stderr, /^error: gone.png: .*no such file/);
});

Deno.test("a glob run twice in place does not convert its own outputs", async () => {
  using tree = tempTree({ "a.png": A, "b.png": B, "c.png": C });
  for (const summary of [/^3 converted/, /^0 converted, 6 skipped/]) {
    assert.match((await cli(tree.list(), { cwd: tree.root })).stdout, summary);
  }
});

Deno.test("a photo that a glob puts in the output's place is kept", async () => {
  const files = { "a.jpg": JPEGS[0], "b.jpg": JPEGS[1] };
  const replaced = await typed(files, ["a.jpg", "b.jpg", "--overwrite"]);
  assert.match(replaced.stderr, /b.jpg is taken as the output.* -o/);
  assert.deepEqual(replaced.contents["b.jpg.bak"], JPEGS[1]);
  assert.notDeepEqual(replaced.contents["b.jpg"], JPEGS[1]);
  for (const line of ["a.jpg -o b.jpg", "b.jpg a.jpg", "a.jpg b.jpg --dry-run"]) {
    assert.deepEqual((await typed(files, [...line.split(" "), "--overwrite"])).added, []);
  }
  const kept = await typed({ ...files, "b.jpg.bak": "old" }, ["a.jpg", "b.jpg", "--overwrite"]);
  assert.equal(kept.contents["b.jpg.bak"].length, 3);

  using tree = tempTree({ "a.png": A });
  for (const flags of [[], ["--overwrite"], ["--overwrite", "-q50"]]) {
    await cli(["a.png", "b.jpg", ...flags], { cwd: tree.root });
  }
  assert.deepEqual(tree.list(), ["a.png", "b.jpg"]);
});

Deno.test("equal names all arrive, and no output replaces an input", async () => {
  const files = { "x/1.png": A, "y/1.png": B, "z/1.png": C, "out/1.jpg": JPEGS[3] };
  for (const inputs of [Object.keys(files), ["x", "y", "z", "out"]]) {
    const { code, added, contents } = await typed(files, [...inputs, "-o", "out", "--overwrite"]);
    assert.deepEqual([code, added.length, contents["out/1.jpg"]], [0, 4, JPEGS[3]]);
    const made = added.map((name) => contents[name].toBase64());
    assert.ok(JPEGS.slice(0, 3).every((jpeg) => made.includes(jpeg.toBase64())));
  }
});

Deno.test("--files-from reads lists however they were saved", async () => {
  const files = { "é a.png": A, "b.png": B };
  const utf16 = (text: string) =>
    new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
  const lists = [
    "é a.png\nb.png",
    "\ufeffé a.png\r\n\r\nb.png\r\n",
    "é a.png\0b.png\0",
    utf16("\ufeffé a.png\r\nb.png\r\n"),
    utf16("b.png\r\né a.png\r\n"),
    utf16("\ufeffé a.png\nb.png").map((_, i, all) => all[i ^ 1]),
  ];
  for (const list of lists) {
    const { code, added } = await typed({ ...files, list }, ["--files-from", "list", "-o", "out"]);
    assert.deepEqual([code, added], [0, ["out/b.jpg", "out/é a.jpg"]]);
  }
  const piped = await typed({ "a\nb.png": A }, ["--files-from", "-"], { input: "a\nb.png\0" });
  assert.deepEqual(piped.added, ["a\nb.png.new.jpg"]);
});

Deno.test("a list is converted while it is still arriving", async () => {
  using tree = tempTree({ "a.png": A, "b.png": B, "out/b.jpg": JPEGS[2] });
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-RW",
      `${ROOT}/cli/main.ts`,
      "--files-from",
      "-",
      "-o",
      "out",
      "--overwrite",
      "--quiet",
    ],
    cwd: tree.root,
    stdin: "piped",
  }).spawn();
  const writer = child.stdin.getWriter();
  await writer.write(new TextEncoder().encode("b.png\na.png\n"));
  await until(() => tree.list("out").includes("a.jpg"));
  await writer.write(new TextEncoder().encode("out/b.jpg\n"));
  await writer.close();
  assert.equal((await child.status).code, 0);
  assert.deepEqual([tree.read("out/b.jpg"), tree.read("out/b.png.jpg")], [JPEGS[2], JPEGS[1]]);
});

testWith(
  ["redis-server"],
  "files, folders and URLs mix, in a dry run and on a queue too",
  async () => {
    await using server = site({ "/": "<img src=1.png>", "/1.png": C });
    await using redis = await startRedis();
    await using _worker = await startQueueWorker(redis.url);
    const files = { "x/1.png": A, "y/1.png": B };
    const args = ["x/1.png", "y", server.url, "-o", "out", "--json", "--sync"];
    const outputs = [];
    for (const flags of [[], ["--dry-run"], ["--queue", redis.url]]) {
      const { stdout, added } = await typed(files, [...args, ...flags], {
        permissions: QUEUE_PERMISSIONS,
      });
      const lines = stdout.trim().split("\n").map((line) => JSON.parse(line));
      assert.deepEqual([lines.pop().converted, added.length], [
        3,
        flags[0] === "--dry-run" ? 0 : 3,
      ]);
      outputs.push(lines.map(({ output }) => output).sort().join());
    }
    assert.equal(new Set(outputs).size, 1);
  },
);

Deno.test("caches that were walked, and images that cannot be read, are named", async () => {
  const files = {
    "in/a.jxr": "II\xbc\x01",
    "in/b.txt": "?",
    "in/@eaDir/x/c.png": A,
    "in/.Trash-1/d.png": A,
  };
  const { code, stderr } = await typed(files, ["in", "out", "-r"]);
  assert.equal(code, 0);
  assert.match(
    stderr,
    /^left out: in\/a.jxr: .*\nTook 2 images .*in\/.Trash-1, in\/@eaDir.*--exclude.*\n$/,
  );
});

testWith(["strace"], "--sync, and any replacing, flush the file and its folder", async () => {
  using tree = tempTree({ "a.png": A });
  const flushes = async (...args: string[]) => {
    const command = [Deno.execPath(), "run", "-RW", `${ROOT}/cli/main.ts`, "a.png", ...args];
    const { stderr } = await run("strace", ["-fy", "-e", "trace=fsync", ...command], {
      cwd: tree.root,
    });
    return [...stderr.matchAll(RegExp(`fsync\\(\\d+<${tree.root}(.*?)>`, "g"))]
      .map(([, path]) => path.replace(/\.image.*/, "file"));
  };
  assert.deepEqual(await flushes("out"), []);
  assert.deepEqual(await flushes("out", "--overwrite"), ["/out/file", "/out"]);
  assert.deepEqual(await flushes("new", "--sync"), ["", "/new/file", "/new"]);
});

testWith(["strace"], "--sync fails if an output that is there cannot be flushed", async () => {
  using tree = tempTree({ "a.png": A });
  const command = ["run", "-RW", `${ROOT}/cli/main.ts`, "a.png", "out", "--sync"];
  assert.equal((await run(Deno.execPath(), command, { cwd: tree.root })).code, 0);
  const failingWith = (error: string) => {
    const fault = ["-P", `${tree.root}/out/a.jpg`, "-e", `inject=fsync:error=${error}`];
    const quiet = ["-f", "-o", `${tree.root}/trace`, "-e", "trace=fsync"];
    return run("strace", [...quiet, ...fault, Deno.execPath(), ...command], { cwd: tree.root });
  };
  const { code, stderr } = await failingWith("EIO");
  assert.equal(code, 1);
  assert.match(stderr, /Cannot flush "out.a\.jpg"/);
  assert.equal((await failingWith("EINVAL")).code, 0);
});

Deno.test("--shrink-to-fit trades pixels for quality, and --max-bytes alone names it", async () => {
  const png = toPng(makeImage("photo", 1200, 900));
  const plain = await convert(png, { maxBytes: 30e3 });
  assert.match(plain.warnings.join(), /quality \d+.*--shrink-to-fit/);
  const shrunk = await convert(png, { maxBytes: 30e3, shrinkToFit: true });
  assert.ok(shrunk.data.length <= 30e3 && shrunk.data.length > 27e3);
  assert.ok(shrunk.width < 1200 && Math.abs(shrunk.height - 0.75 * shrunk.width) < 1);
  const roomy = await convert(png, { maxBytes: 600e3, shrinkToFit: true });
  assert.deepEqual([roomy.width, roomy.warnings, shrunk.warnings], [1200, [], []]);
});

Deno.test("a lone PNG or JPEG has a time limit", async () => {
  const png = toPng(makeImage("noise", 2500, 2500));
  const jpeg = (await convert(png, { progressive: true })).data;
  for (const [name, file] of [["a.png", png], ["a.jpg", jpeg]]) {
    const flags = ["--time-limit", "0.1", "--effort", "best"];
    const { code, stderr, added } = await typed({ [name]: file }, [name, "out", ...flags]);
    assert.match(stderr, /took more than 0.1 seconds/);
    assert.deepEqual([code, added], [1, []]);
  }
});

testWith(
  ["npm", "tar"],
  "a decoder's download is announced, and is not timed; offline it is named",
  async () => {
    using tree = tempTree({
      "a.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"/>',
    });
    await pipe("npm", "pack @resvg/resvg-wasm@2.6.2", undefined, tree.root);
    await using registry = site({
      "/resvg.tgz": async () => {
        await new Promise((resolve) => setTimeout(resolve, 6000));
        return new Response(tree.read("resvg-resvg-wasm-2.6.2.tgz"));
      },
      "*": ({ url }) => {
        const version = {
          name: "@resvg/resvg-wasm",
          version: "2.6.2",
          dist: { tarball: `${registry.url}/resvg.tgz` },
        };
        const manifest = { name: version.name, "dist-tags": {}, versions: { "2.6.2": version } };
        return url.includes("resvg-wasm")
          ? Response.json(manifest)
          : new Response(null, { status: 404 });
      },
    });
    const fromSource = ["run", "-qRW", "--no-config", `${ROOT}/cli/main.ts`];
    const convertFrom = (url: string, ...inputs: string[]) =>
      run(Deno.execPath(), [...fromSource, "a.svg", ...inputs, "-o", "out", "--time-limit", 4], {
        cwd: tree.root,
        env: { DENO_DIR: tree.path("cache"), NPM_CONFIG_REGISTRY: url, HOME: tree.root },
      });
    await using empty = site({});
    for (const name of ["b.svg", "c.svg"]) tree.write(name, tree.read("a.svg"));
    const offline = await convertFrom(empty.url, "b.svg", "c.svg");
    assert.match(offline.stderr, /resvg-wasm@2.6.2, is not on this machine.*while online\n$/);
    assert.equal(offline.stderr.match(/^error/gm).length, 1);
    assert.match(offline.stdout, /3 failed.*\(3 need a download\)/);
    tree.write("page.html", "<img src=a.svg>");
    const { stderr } = await convertFrom(empty.url, "page.html");
    assert.match(stderr, /^error: A library .* could not be fetched [^\\]*while online\n$/m);
    const slow = await convertFrom(registry.url);
    assert.match(slow.stderr, /^Fetching a decoder, npm:@resvg/);
    assert.deepEqual([slow.code, tree.list("out")], [0, ["a.jpg"]]);
  },
);
