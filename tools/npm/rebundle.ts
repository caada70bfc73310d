// Makes one script of the modules that are already in `dist/`.
import { relative } from "node:path";
import { esbuild, ROOT, TARGET } from "../bundle.ts";

const DIST = `${ROOT}dist`;

/** Bundles an entry's source. `change` may alter each module, which it gets by its path in `dist/`. */
export async function bundleBuilt(
  contents: string,
  change: (path: string, source: string) => string,
  options: esbuild.BuildOptions,
): Promise<string> {
  function setup(build: esbuild.PluginBuild): void {
    build.onLoad({ filter: /\.js$/ }, ({ path }) => ({
      contents: change(relative(DIST, path).replaceAll("\\", "/"), Deno.readTextFileSync(path)),
    }));
  }
  const { outputFiles } = await esbuild.build({
    ...options,
    stdin: { contents, resolveDir: DIST },
    bundle: true,
    target: TARGET,
    minify: true,
    write: false,
    logLevel: "error",
    plugins: [{ name: "change", setup }],
  });
  return outputFiles[0].text;
}
