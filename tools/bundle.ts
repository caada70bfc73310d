// Makes JavaScript of our source, for runtimes other than Deno.
import * as esbuild from "npm:esbuild@0.28.2";
import { fileURLToPath } from "node:url";

/** The repository's folder, with its final slash. */
export const ROOT: string = fileURLToPath(new URL("../", import.meta.url));
/** What Node 20 and browsers of 2023 run. */
export const TARGET = "es2022";

/** Where a runtime lacks the symbols of `using`, esbuild's helpers look for these. */
export function withDisposeSymbols(source: string): string {
  return source.replace(
    /\[Symbol\.(dispose|asyncDispose)\]/g,
    '[Symbol.$1 ?? Symbol.for("Symbol.$1")]',
  );
}

const AV1_CODEC = "image_loader/_codecs/av1/codec.ts";

async function bundle(
  entry: string,
  resolve: (build: esbuild.PluginBuild) => void,
  options: esbuild.BuildOptions,
): Promise<string> {
  function setup(build: esbuild.PluginBuild): void {
    resolve(build);
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: withDisposeSymbols(Deno.readTextFileSync(path)),
      loader: "ts",
    }));
  }
  const { outputFiles } = await esbuild.build({
    ...options,
    absWorkingDir: ROOT,
    entryPoints: [entry],
    bundle: true,
    target: TARGET,
    minify: true,
    write: false,
    plugins: [{ name: "ours", setup }],
  });
  return outputFiles[0].text;
}

/** One script for our own page. */
export function bundleForBrowser(entry: string): Promise<string> {
  return bundle(entry, (build) => {
    build.onResolve({ filter: /^\.\/deno\.ts$/ }, () => ({ path: `${ROOT}_host/browser.ts` }));
    build.onResolve(
      { filter: /\/av1\/codec\.ts$/ },
      () => ({ path: `${ROOT}tools/av1_on_demand.js` }),
    );
  }, { format: "esm" });
}

/**
 * The AV1 codec would make that script a third larger, so a worker fetches it as it does a library.
 * This is a function that takes the worker's own errors, so that there is one `ImageError`.
 */
export async function bundleAv1(): Promise<string> {
  const code = await bundle(AV1_CODEC, (build) => {
    build.onResolve({ filter: /\/error\.ts$/ }, () => ({ path: "errors", namespace: "given" }));
    build.onLoad(
      { filter: /./, namespace: "given" },
      () => ({ contents: "module.exports = errors" }),
    );
  }, { format: "iife", globalName: "codec" });
  return `export default (errors) => { ${code} return codec.av1; };`;
}

/** One file as JavaScript, which imports its neighbours as JavaScript too. */
export async function stripTypes(path: string): Promise<string> {
  const source = Deno.readTextFileSync(ROOT + path);
  const { code } = await esbuild.transform(source, { loader: "ts", target: TARGET });
  return code.replaceAll(/(from "\.\/\w+)\.ts"/g, '$1.js"');
}

export { esbuild };
