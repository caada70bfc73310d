// Builds the npm package's library and command into `dist/`: deno task npm
import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { bundleAv1, bundleForBrowser, esbuild, ROOT } from "../bundle.ts";
import { buildCommand, type Files, FOR_NODE } from "./command.ts";
import { buildLibraries, packedLibrary } from "./libraries.ts";
import { buildDeclarations, buildModules } from "./modules.ts";
import { shrink } from "./shrink.ts";
import config from "../../deno.json" with { type: "json" };

const ENTRIES = Object.values(config.exports).filter((path) => path.endsWith("mod.ts")).map((
  path,
) => path.slice(2));
const UNBUILT = ["page_assets.js", "page_libraries.js", "unpack.js"];

/**
 * Modules that need sockets: the name by which package.json chooses between each and its stub for
 * browsers, the error that the stub throws, and those of its names that work anywhere.
 */
const NOT_IN_BROWSERS: Record<string, { name: string; error: string; portable: string }> = {
  "http/mod.ts": {
    name: "http",
    error: "HttpError",
    portable:
      'import { HttpError } from "./error.ts"; export { HttpError }; export { redactUrl, resolveUrl } from "./url.ts";',
  },
  "crawler/fetch_images.ts": {
    name: "fetch_images",
    error: "CrawlError",
    portable: 'import { CrawlError } from "./error.ts";',
  },
  "convert/queue/mod.ts": {
    name: "queue",
    error: "ConvertError",
    portable: 'import { ConvertError } from "../error.ts";',
  },
};

async function stubFor(path: string): Promise<string> {
  const { error, portable } = NOT_IN_BROWSERS[path];
  const names = Object.keys(await import(new URL(`../../${path}`, import.meta.url).href));
  const functions = names.filter((name) => !RegExp(`\\b${name}\\b`).test(portable)).map((name) => {
    const message = `${name} needs Deno, Node or Bun, as a browser has no sockets`;
    return `export function ${name}() { throw new ${error}("invalid_option", "${message}"); }`;
  });
  return [portable, ...functions].join("\n");
}

async function sourceOf(path: string): Promise<string> {
  if (path in NOT_IN_BROWSERS) return `export * from "#${NOT_IN_BROWSERS[path].name}";`;
  const [, stem, variant] = /^(.*?)(?:\.(server|browser))?\.ts$/.exec(path)!;
  if (variant === "browser") return await stubFor(`${stem}.ts`);
  const source = Deno.readTextFileSync(`${ROOT}${stem}.ts`)
    .replace("_host/network.ts", `_host/${FOR_NODE["network.ts"]}`);
  // package.json says which file "#host" is.
  if (path === "_host/mod.ts") return source.replaceAll('"./deno.ts"', '"#host"');
  if (path !== "_host/browser.ts") return source;
  return source.replace('"./site_assets.ts"', '"./page_libraries.js"').replace(
    '"./site_assets.ts"',
    '"./page_assets.js"',
  );
}

// npm works in a process of its own meanwhile.
const libraries = buildLibraries();
const variants = Object.keys(NOT_IN_BROWSERS)
  .flatMap((path) => ["server", "browser"].map((variant) => path.replace(/ts$/, `${variant}.ts`)));
const worker = await bundleForBrowser("convert/_worker.ts", "tools/npm/worker_assets.js");
const modules = await buildModules(
  [...ENTRIES, ...variants, "convert/_worker.ts", "_host/node.ts", "_host/browser.ts"],
  sourceOf,
);
const outputs: Files = new Map([
  ...shrink(modules),
  ...buildDeclarations(ENTRIES),
  ...await libraries,
  ...await buildCommand(),
  ...UNBUILT.map((name) =>
    [`_host/${name}`, Deno.readTextFileSync(`${ROOT}tools/npm/${name}`)] as const
  ),
  ["_libraries/worker.js", `export const workerScript = ${JSON.stringify(worker)};\n`],
  ["_libraries/av1_for_workers.js", packedLibrary(await bundleAv1(), new Uint8Array())],
]);
await esbuild.stop();

const dist = `${ROOT}dist/`;
await Deno.remove(dist, { recursive: true }).catch(() => {});
for (const [path, content] of outputs) {
  Deno.mkdirSync(dirname(dist + path), { recursive: true });
  writeFileSync(dist + path, content);
}
