// Builds the npm package's library and command into `dist/`: deno task npm
import { writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { esbuild, ROOT } from "../bundle.ts";
import { withoutBarrels } from "./barrels.ts";
import { buildBrowserScripts } from "./browser_scripts.ts";
import { buildCommand, type Files, FOR_NODE } from "./command.ts";
import { buildCommonJs } from "./commonjs.ts";
import { asText, buildLibraries } from "./libraries.ts";
import { buildDeclarations, buildModules } from "./modules.ts";
import { bundleBuilt } from "./rebundle.ts";
import { shrink } from "./shrink.ts";
import config from "../../deno.json" with { type: "json" };

const ENTRIES = Object.values(config.exports).filter((path) => path.endsWith("mod.ts")).map((
  path,
) => path.slice(2));
const ASSETS = "tools/npm/assets/";
const DIST = `${ROOT}dist/`;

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

const read = (path: string): string => Deno.readTextFileSync(ROOT + path);

/** The hosts, with the files of `assets/` in place of those that know where things are. */
function hostSource(path: string): string | undefined {
  // package.json says which file "#host" is.
  if (path === "_host/mod.ts") return read(path).replaceAll('"./deno.ts"', '"#host"');
  if (path === "_host/node.ts") return read(path).replace("node_assets.ts", "node_assets.js");
  const browser = read("_host/browser.ts");
  if (path === "_host/workerd.ts") return browser.replaceAll("site_assets.ts", "workerd_assets.js");
  if (path !== "_host/browser.ts") return undefined;
  return browser.replace("site_assets.ts", "bundled_libraries.js")
    .replace("site_assets.ts", "page_worker.js");
}

async function sourceOf(path: string): Promise<string> {
  if (path in NOT_IN_BROWSERS) return `export * from "#${NOT_IN_BROWSERS[path].name}";`;
  if (path === "image_loader/_mod/probe_image.ts") {
    return 'export { probeImage } from "#probe_image";';
  }
  const [, stem, variant] = /^(.*?)(?:\.(server|browser))?\.ts$/.exec(path)!;
  if (variant === "browser") return await stubFor(`${stem}.ts`);
  return hostSource(path) ?? withoutBarrels(`${stem}.ts`, read)
    .replace("_host/network.ts", `_host/${FOR_NODE["network.ts"]}`);
}

function assets(): [string, string][] {
  const names = [...Deno.readDirSync(ROOT + ASSETS)].map(({ name }) => name);
  return names.filter((name) => name.endsWith(".js"))
    .map((name) => [`_host/${name}`, read(ASSETS + name)]);
}

/** The script of Node's threads. */
async function buildThread(): Promise<Files> {
  const change = (path: string, source: string): string =>
    path === "_host/node.js" ? source.replace("node_assets.js", "in_node_thread.js") : source;
  const script = await bundleBuilt('import "./convert/_worker.js";', change, {
    format: "cjs",
    platform: "node",
    supported: { "dynamic-import": false },
  });
  return new Map([["_libraries/thread.text.js", asText(script)]]);
}

function write(files: Files): void {
  for (const [path, content] of files) {
    Deno.mkdirSync(dirname(DIST + path), { recursive: true });
    writeFileSync(DIST + path, content);
  }
}

// npm works in a process of its own meanwhile.
const libraries = buildLibraries();
const variants = Object.keys(NOT_IN_BROWSERS)
  .flatMap((path) => ["server", "browser"].map((variant) => path.replace(/ts$/, `${variant}.ts`)));
const hosts = ["node", "browser", "workerd"].map((name) => `_host/${name}.ts`);
const modules = await buildModules(
  [...ENTRIES, ...variants, ...hosts, "image_loader/probe_image.ts", "convert/_worker.ts"],
  sourceOf,
);
const declarations = buildDeclarations(ENTRIES);
const outputs: Files = new Map([
  ...shrink(modules),
  ...declarations,
  ...assets(),
  ...await libraries,
  ...await buildCommand(),
]);
await Deno.remove(DIST, { recursive: true }).catch(() => {});
write(outputs);
// These are bundles of the files above.
const bundles = [buildThread(), buildBrowserScripts(), buildCommonJs(ENTRIES, declarations)];
for (const files of await Promise.all(bundles)) write(files);
await esbuild.stop();
