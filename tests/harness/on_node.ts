// Runs tests that were written for Deno on Node, against the package as npm installed it.
import { join, relative } from "node:path";
import { esbuild } from "../../tools/bundle.ts";
import { ROOT, run } from "./programs.ts";

const ENTRIES = {
  "mod.ts": "image-to-jpeg",
  "http/mod.ts": "image-to-jpeg/http",
  "crawler/mod.ts": "image-to-jpeg/crawler",
};

function setup(build) {
  build.onResolve({ filter: /^npm:/ }, ({ path }) => ({
    path: path.replace(/^npm:(.+)@.*/, "$1"),
    external: true,
  }));
  build.onResolve({ filter: /\.ts$/ }, ({ path, resolveDir, kind }) => {
    const target = relative(ROOT, join(resolveDir, path));
    if (kind === "entry-point" || /^tests\/|test/.test(target)) return;
    const built = `./node_modules/image-to-jpeg/dist/${target.replace(/ts$/, "js")}`;
    return { path: ENTRIES[target] ?? built, external: true };
  });
}

/** The result of a test file's run in a project that has the package. */
export async function testOnNode(project: string, file: string, env = {}) {
  const outfile = join(project, `${file.replaceAll("/", "-")}.mjs`);
  await esbuild.build({
    entryPoints: [join(ROOT, file)],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    inject: [join(ROOT, "tests/harness/deno_on_node.ts")],
    define: { "import.meta.dirname": JSON.stringify(import.meta.dirname) },
    plugins: [{ name: "package", setup }],
  });
  await esbuild.stop();
  const flags = ["--experimental-websocket", "--test-reporter=spec", "--test-force-exit"];
  return await run("node", [...flags, outfile], {
    cwd: project,
    env: { ...env, DENO: Deno.execPath() },
  });
}
