// Builds the npm package's library into `dist/`: deno task npm
import { dirname } from "node:path";
import { bundleAv1, bundleForBrowser, esbuild, ROOT } from "../bundle.ts";
import { buildLibraries, packedLibrary } from "./libraries.ts";
import { buildDeclarations, buildModules } from "./modules.ts";
import { shrink } from "./shrink.ts";
import config from "../../deno.json" with { type: "json" };

/** The command is no library. It runs from its source, on Deno. */
const ENTRIES = Object.values(config.exports).filter((path) => path.endsWith("mod.ts")).map((
  path,
) => path.slice(2));
const UNBUILT = ["page_assets.js", "page_libraries.js", "unpack.js"];

/** Modules that need Deno: the error that they throw on use, and those of their names that work anywhere. */
const DENO_ONLY: Record<string, { error: string; portable: string }> = {
  "http/mod.ts": {
    error: "HttpError",
    portable:
      'import { HttpError } from "./error.ts"; export { HttpError }; export { redactUrl, resolveUrl } from "./url.ts";',
  },
  "crawler/fetch_images.ts": {
    error: "CrawlError",
    portable: 'import { CrawlError } from "./error.ts";',
  },
  "convert/queue/mod.ts": {
    error: "ConvertError",
    portable: 'import { ConvertError } from "../error.ts";',
  },
};

async function stubFor(path: string): Promise<string> {
  const { error, portable } = DENO_ONLY[path];
  const names = Object.keys(await import(new URL(`../../${path}`, import.meta.url).href));
  const functions = names.filter((name) => !RegExp(`\\b${name}\\b`).test(portable)).map((name) => {
    const message =
      `${name} needs Deno, with image-to-jpeg imported by its URL; the npm package lacks it`;
    return `export function ${name}() { throw new ${error}("invalid_option", "${message}"); }`;
  });
  return [portable, ...functions].join("\n");
}

async function sourceOf(path: string): Promise<string> {
  if (path in DENO_ONLY) return await stubFor(path);
  const source = Deno.readTextFileSync(ROOT + path);
  // package.json says which file "#host" is.
  if (path === "_host/mod.ts") return source.replaceAll('"./deno.ts"', '"#host"');
  if (path !== "_host/browser.ts") return source;
  return source.replace('"./site_assets.ts"', '"./page_libraries.js"').replace(
    '"./site_assets.ts"',
    '"./page_assets.js"',
  );
}

const worker = await bundleForBrowser("convert/_worker.ts", "tools/npm/worker_assets.js");
const modules = await buildModules(
  [...ENTRIES, "convert/_worker.ts", "_host/node.ts", "_host/browser.ts"],
  sourceOf,
);
const outputs = new Map([
  ...shrink(modules),
  ...buildDeclarations(ENTRIES),
  ...await buildLibraries(),
  ...UNBUILT.map((name) =>
    [`_host/${name}`, Deno.readTextFileSync(`${ROOT}tools/npm/${name}`)] as const
  ),
  ["_libraries/worker.js", `export const workerScript = ${JSON.stringify(worker)};\n`],
  ["_libraries/av1_for_workers.js", packedLibrary(await bundleAv1(), new Uint8Array())],
]);
await esbuild.stop();

const dist = `${ROOT}dist/`;
await Deno.remove(dist, { recursive: true }).catch(() => {});
for (const [path, text] of outputs) {
  Deno.mkdirSync(dirname(dist + path), { recursive: true });
  Deno.writeTextFileSync(dist + path, text);
}
