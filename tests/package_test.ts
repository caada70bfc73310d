// The npm package gives Deno's bytes in Node, Bun and a browser.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { launchChromium } from "./harness/browser.ts";
import { makeImage, toPng } from "./harness/images.ts";
import { chunkSizes, esbuild, installPackage, serveFolder, sizeOf } from "./harness/package.ts";
import { pipe, run, testWith } from "./harness/programs.ts";
import { makeCases } from "./harness/samples.ts";
import { tempTree } from "./harness/trees.ts";
import { sharp } from "./harness/viewer.ts";
import config from "../deno.json" with { type: "json" };
import * as library from "../mod.ts";
import manifest from "../package.json" with { type: "json" };

const TOOLS = ["node@24.9.0", "bun@1.5.0", "esbuild@0.28.2", "vite@8.4.4", "typescript@5.9.3"];
const OPTIONS = [{}, { quality: 70, maxWidth: 90, strip: true, effort: "best" }];

async function makeSamples() {
  const png = toPng(makeImage("photo", 200, 150));
  using tree = tempTree({ "a.png": png });
  await pipe("heif-enc", "a.png -o a.heic", undefined, tree.root);
  return {
    "a.png": png,
    "b.jpg": await sharp(png).withMetadata({ orientation: 6 }).withIccProfile("p3").jpeg()
      .toBuffer(),
    "c.heic": tree.read("a.heic"),
    "d.webp": await sharp(png).webp({ lossless: true }).toBuffer(),
    "e.avif": await sharp(png).avif().toBuffer(),
    "f.svg": new TextEncoder().encode(
      '<svg xmlns="http://www.w3.org/2000/svg" width="99" height="50"><circle r="40" fill="red"/></svg>',
    ),
    "g.webp": await sharp(png).webp().toBuffer(),
  };
}

/** What a program does in every runtime. `read` gives a sample as a Blob. */
const commonPart = (names: string[]) => `
  import { convert, encodeJpeg, encodeJpegStream, findImages, listen, Pool, probeImage } from "image-to-jpeg";
  const hash = async (data) => btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.digest("SHA-256", data))));
  async function work(read, afterEach = () => {}) {
    const pool = new Pool({ jobs: 2 });
    const report = { hashes: [], infos: [], url: findImages("<img src=a.png>", "https://example.com/")[0].url };
    for (const name of ${JSON.stringify(names)}) {
      report.infos.push(await probeImage(await read(name)));
      for (const options of ${JSON.stringify(OPTIONS)}) {
        const pooled = await pool.run({ source: await read(name), options });
        if (!pooled.data) throw new Error(pooled.message);
        report.hashes.push(await hash((await convert(await read(name), options)).data), await hash(pooled.data));
      }
      await afterEach(name);
    }
    const pixels = { width: 1, height: 1, data: new Uint8ClampedArray(4) };
    report.streams = await hash(await new Response(encodeJpegStream(pixels)).arrayBuffer()) === await hash(encodeJpeg(pixels));
    report.listens = await (async () => (await listen(() => new Response())).stop())()
      .then(() => true, ({ message }) => /browser has no sockets/.test(message) ? false : message);
    return report;
  }`;

const SERVER_PART = `
  import * as fs from "node:fs";
  import * as all from "image-to-jpeg";
  const report = await work((name) => new Blob([fs.readFileSync("public/" + name)]));
  const runs = [await all.convertFiles("public", process.argv[2]), await all.convertFiles("public", process.argv[2])];
  console.log(JSON.stringify([report, runs.map(({ converted, conflicts }) => [converted, conflicts]), Object.keys(all).sort()]));`;

const TYPED = `
  import { convert, type Converted, HttpClient, Pool, toJpeg } from "image-to-jpeg";
  import { encodeJpeg } from "image-to-jpeg/jpeg";
  export const jpeg: Converted = await convert(new Blob([]), { quality: 80 });
  export const blob = new Blob([encodeJpeg(new ImageData(1, 1)), jpeg.data]);
  export const pool: Pool | HttpClient = new Pool();
  export const bytes: Uint8Array = (await new Pool().convert(blob, { onProgress: (share) => share + 1 })).data;
  export const file: File = await toJpeg(blob, { signal: AbortSignal.timeout(9) });
  // @ts-expect-error: quality is a number
  convert(blob, { quality: "high" });`;

Deno.test("package.json exports what deno.json does", () => {
  assert.deepEqual(Object.keys(manifest.exports), [
    ...Object.keys(config.exports),
    "./browser",
    "./package.json",
  ]);
});

testWith(["npm", "git", "heif-enc", "chromium"], "the packed library", async (t) => {
  const samples = await makeSamples();
  const names = Object.keys(samples);
  const infos = await Promise.all(Object.values(samples).map((file) => library.probeImage(file)));
  const expected = {
    hashes: [],
    infos,
    url: "https://example.com/a.png",
    streams: true,
    listens: true,
  };
  for (const file of Object.values(samples)) {
    for (const options of OPTIONS) {
      const hash = createHash("sha256").update((await library.convert(file, options)).data).digest(
        "base64",
      );
      expected.hashes.push(hash, hash);
    }
  }
  using project = await installPackage([...TOOLS, "node20@npm:node@20.19.0"], {
    ...Object.fromEntries(names.map((name) => [`public/${name}`, samples[name]])),
    "server.js": commonPart(names) + SERVER_PART,
    "app.js": `${commonPart(names)}\nglobalThis.work = work;`,
    "index.html": '<script type="module" src="./app.js"></script>',
    "typed.ts": TYPED,
    "typed.cts":
      'import { toJpeg } from "image-to-jpeg/convert"; toJpeg(new Blob([])).then(({ width }) => width + 1);',
  });
  const tool = (name: string) => project.path(`node_modules/${name}`);

  for (const runtime of ["node20/bin/node", "node/bin/node", ".bin/bun"]) {
    await t.step(`runs in ${runtime}`, async () => {
      const { stdout, stderr } = await run(tool(runtime), ["server.js", `out/${runtime}`], {
        cwd: project.root,
      });
      assert.equal(stderr, "");
      assert.deepEqual(JSON.parse(stdout), [
        expected,
        [[names.length, null], [0, null]],
        Object.keys(library).sort(),
      ]);
    });
  }

  await t.step("has types that stand alone", async () => {
    for (const resolution of ["node16 typed.cts", "esnext --moduleResolution bundler"]) {
      const flags = `--strict --noEmit --target es2022 --module ${resolution} typed.ts`.split(" ");
      assert.equal((await run(tool(".bin/tsc"), flags, { cwd: project.root })).stdout, "");
    }
  });

  const convertChunks = await chunkSizes(project, "convert");
  await t.step("is small when little of it is used", async () => {
    assert.ok(sizeOf(await chunkSizes(project, "encodeJpeg")) < 30e3);
    // The decoder of AVIF has a limit of its own, below.
    const isForAvif = (name: string) => /^(av1|quantiser_matrices|film_grain)-/.test(name);
    assert.ok(sizeOf(convertChunks, (name) => !isForAvif(name)) < 180e3);
  });

  await esbuild(project, "app.js", "by-esbuild");
  project.write("by-esbuild/index.html", project.read("index.html"));
  await pipe(
    tool("node/bin/node"),
    [tool("vite/bin/vite.js"), "build", "--outDir", "by-vite"],
    undefined,
    project.root,
  );
  await using browser = await launchChromium();
  await t.step("fetches little for a page's first AVIF", async () => {
    const routes = { "/e.avif": samples["e.avif"] };
    project.write("convert/index.html", '<script type="module" src="./convert.js"></script>');
    await using server = serveFolder(project.path("convert"), routes);
    const page = await browser.newPage();
    await page.goto(server.url);
    const fetched = () => {
      const paths = server.requests.splice(0).map(({ path }) => path);
      return sizeOf(convertChunks, (name) => paths.includes(`/${name}`));
    };
    const atStart = fetched();
    await page.evaluate(async () => void await globalThis.f(await (await fetch("e.avif")).blob()));
    const forAvif = fetched();
    console.log(`${atStart} bytes at the start, and ${forAvif} for the first AVIF`);
    assert.ok(forAvif > 40e3 && atStart + forAvif < 160e3);
  });
  const cases = await makeCases();
  /** A page with one export as `f`, built by esbuild into the folder of that name. */
  const pageWith = async (exported: string, headers = {}) => {
    await chunkSizes(project, exported);
    project.write(
      `${exported}/index.html`,
      `<script type="module" src="./${exported}.js"></script>`,
    );
    const routes = Object.fromEntries(cases.map(({ name, file }) => [`/${name}`, file]));
    const server = serveFolder(project.path(exported), routes, headers);
    const page = await browser.newPage();
    await page.goto(server.url);
    const call = (name: string, options = {}) =>
      page.evaluate(async ([name, options]) => {
        const result = await globalThis.f(await (await fetch(name)).blob(), options).catch((
          error,
        ) => error);
        if (result instanceof Error) return `${result.code}: ${result.message}`;
        return result instanceof File ? [...await result.bytes()] : result;
      }, [name, options]);
    const downloaded = () =>
      server.requests.filter(({ path }) => path.endsWith(".js"))
        .reduce((sum, { path }) => sum + gzipSync(project.read(exported + path)).length, 0);
    return { call, downloaded, [Symbol.asyncDispose]: server[Symbol.asyncDispose] };
  };
  const policy = (sources: string) => ({ "content-security-policy": `default-src ${sources}` });

  await t.step("probes a HEIC in 25 kB", async () => {
    await using page = await pageWith("probeImage");
    assert.deepEqual(await page.call("plain.heic"), await library.probeImage(cases[0].file));
    assert.ok(page.downloaded() < 25e3, String(page.downloaded()));
  });

  await t.step("converts a HEIC on a worker in 200 kB, under a strict policy", async () => {
    await using page = await pageWith("toJpeg", policy("'self' 'wasm-unsafe-eval'"));
    assert.deepEqual(await page.call("stripped.heic", { strip: true }), [...cases[1].jpeg]);
    assert.ok(page.downloaded() < 200e3, String(page.downloaded()));
    for (const { name, strip, jpeg } of cases) {
      assert.deepEqual(await page.call(name, { strip }), [...jpeg]);
    }
  });

  await t.step("names the cure when a policy forbids WebAssembly or workers", async () => {
    for (const exported of ["convert", "toJpeg"]) {
      await using page = await pageWith(exported, policy("'self'"));
      assert.match(
        await page.call("plain.heic"),
        /^permission: .*add 'wasm-unsafe-eval' to script-src/,
      );
    }
    await using page = await pageWith(
      "toJpeg",
      policy("'self' 'wasm-unsafe-eval'; worker-src 'none'"),
    );
    assert.match(await page.call("plain.heic"), /^permission: .*allow 'self' in worker-src/);
  });

  await t.step("starts its worker from an app that is one file", async () => {
    for (const format of ["esm", "iife"]) {
      const flags =
        `toJpeg.js --bundle --format=${format} --outfile=whole/app.js --log-level=error`;
      await pipe(tool(".bin/esbuild"), flags, undefined, project.root);
      project.write("whole/index.html", '<script type="module" src="./app.js"></script>');
      await using server = serveFolder(project.path("whole"));
      await using page = await browser.newPage();
      await page.goto(server.url);
      for (const { file, strip, jpeg } of cases) {
        const bytes = await page.evaluate(
          async (
            [file, strip],
          ) => [...await (await globalThis.f(Uint8Array.from(file), { strip })).bytes()],
          [[...file], strip],
        );
        assert.deepEqual(bytes, [...jpeg]);
      }
    }
  });

  for (const folder of ["by-esbuild", "by-vite"]) {
    await t.step(
      `runs in Chromium, built ${folder}, and fetches a library only for a file that needs it`,
      async () => {
        await using server = serveFolder(
          project.path(folder),
          Object.fromEntries(names.map((name) => [`/${name}`, samples[name]])),
        );
        const page = await browser.newPage();
        const fetched = {};
        await page.exposeFunction("note", (name: string) => {
          fetched[name] = server.requests.splice(0).flatMap(({ path }) =>
            /(\w+)\.packed/.exec(path)?.[1] ?? []
          ).join();
        });
        await page.goto(server.url);
        const report = await page.evaluate(() =>
          globalThis.work(async (name) => (await fetch(name)).blob(), globalThis.note)
        );
        assert.deepEqual(report, { ...expected, listens: false });
        assert.deepEqual(Object.values(fetched), ["", "", "", "", "", "resvg", ""]);
      },
    );
  }
});
