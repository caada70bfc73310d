// The npm package, as a user gets it.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { pipe, ROOT } from "./programs.ts";
import { site } from "./sites.ts";
import { tempTree } from "./trees.ts";

const TYPES = { html: "text/html", js: "text/javascript", css: "text/css", svg: "image/svg+xml" };

/** The packed tarball, until it is disposed of. */
export async function packTarball() {
  // Packing builds, and so needs a checkout of its own.
  const copy = tempTree();
  const listing = new TextDecoder().decode(
    await pipe("git", "ls-files -co --exclude-standard -z", undefined, ROOT),
  );
  for (const name of listing.split("\0").filter((name) => name && existsSync(join(ROOT, name)))) {
    copy.write(name, Deno.readFileSync(join(ROOT, name)));
  }
  const tarball = new TextDecoder().decode(await pipe("npm", "pack --silent", undefined, copy.root))
    .trim();
  return { file: copy.path(tarball), [Symbol.dispose]: copy[Symbol.dispose] };
}

/** A project outside the checkout, with the packed tarball and these other packages installed. */
export async function installPackage(others: string[], files = {}) {
  using tarball = await packTarball();
  const project = tempTree({ "package.json": '{ "type": "module" }', ...files });
  await pipe("npm", ["install", tarball.file, ...others], undefined, project.root);
  return project;
}

/** A plain static host: no special headers but those given. */
export function serveFolder(folder: string, routes = {}, given = {}) {
  return site({
    ...routes,
    "*": async ({ url }) => {
      const path = new URL(url).pathname.replace(/\/$/, "/index.html");
      const headers = {
        ...given,
        "content-type": TYPES[path.split(".").at(-1)] ?? "application/octet-stream",
      };
      const bytes = await Deno.readFile(folder + path).catch(() => null);
      return new Response(bytes, { headers, status: bytes ? 200 : 404 });
    },
  });
}

/** Bundles a file of a project for browsers, with no setting but those for chunks. */
export function esbuild(project, entry: string, folder: string) {
  const flags =
    `${entry} --bundle --minify --splitting --format=esm --outdir=${folder} --log-level=error`;
  return pipe(project.path("node_modules/.bin/esbuild"), flags, undefined, project.root);
}

const PREBUILT = /^(magick|resvg|lcms|jxl|brotli|zstd|worker|av1\.text)/;

/** The gzipped sizes of the scripts that a page may fetch to use one export, but for the libraries and the worker. */
export async function chunkSizes(project, exported: string) {
  const source = `import { ${exported} } from "image-to-jpeg"; globalThis.f = ${exported};`;
  project.write(`${exported}.js`, source);
  await esbuild(project, `${exported}.js`, exported);
  const sizes = new Map([[`${exported}.js`, 0]]);
  for (const script of sizes.keys()) {
    const bytes = project.read(`${exported}/${script}`);
    sizes.set(script, gzipSync(bytes).length);
    for (const [, name] of new TextDecoder().decode(bytes).matchAll(/"\.\/([\w.-]+\.js)"/g)) {
      if (!PREBUILT.test(name) && !sizes.has(name)) sizes.set(name, 0);
    }
  }
  return sizes;
}

/** The sum of those of `chunkSizes` whose names pass a test. */
export function sizeOf(sizes: Map<string, number>, counts = (_name: string) => true) {
  return [...sizes].reduce((sum, [name, size]) => counts(name) ? sum + size : sum, 0);
}
