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

/** One script for browsers. `assets` is the file that says where its worker and libraries are. */
export async function bundleForBrowser(
  entry: string,
  assets = "_host/site_assets.ts",
): Promise<string> {
  const host: esbuild.Plugin = {
    name: "host",
    setup(build): void {
      build.onResolve({ filter: /^\.\/deno\.ts$/ }, () => ({ path: `${ROOT}_host/browser.ts` }));
      build.onResolve({ filter: /^\.\/site_assets\.ts$/ }, () => ({ path: ROOT + assets }));
      build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
        contents: withDisposeSymbols(Deno.readTextFileSync(path)),
        loader: "ts",
      }));
    },
  };
  const { outputFiles } = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    bundle: true,
    format: "esm",
    target: TARGET,
    minify: true,
    write: false,
    plugins: [host],
  });
  return outputFiles[0].text;
}

/** One file as JavaScript, which imports its neighbours as JavaScript too. */
export async function stripTypes(path: string): Promise<string> {
  const source = Deno.readTextFileSync(ROOT + path);
  const { code } = await esbuild.transform(source, { loader: "ts", target: TARGET });
  return code.replaceAll(/(from "\.\/\w+)\.ts"/g, '$1.js"');
}

export { esbuild };
