// Builds the command for Node: one script for its main thread, one for the others, and the kernels as
// binary files. `bin/run_cached.js` runs the scripts.
import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import { makePlain } from "../../_core/kernel_module.ts";
import { SCRIPTS } from "../../web/bundles.generated.ts";
import { esbuild, ROOT, TARGET, withDisposeSymbols } from "../bundle.ts";
import { KERNEL } from "./pack_kernels.ts";

/** Built files by their path in `dist/`. */
export type Files = Map<string, string | Uint8Array>;

/** Node's files in `_host/`, by those of Deno. */
export const FOR_NODE: Record<string, string> = {
  "deno.ts": "node.ts",
  "program.ts": "node_program.ts",
  "network.ts": "node_network.ts",
};
/** What few runs need stays in a file of its own. */
const APART: Record<string, string> = {
  "crawler/deps.ts": "./html.cjs",
  "web/bundles.generated.ts": "./page.cjs",
};
/** What `cli/_load.ts` hides from Deno. */
const LAZY = [
  "serve/command",
  "worker/command",
  "convert/web/downloads",
  "_queue",
  "convert/extras",
  "convert/info",
  "convert/watch/watch",
  "_flags/completions",
];
const HASH_LENGTH = 16;
const KERNEL_IMPORTS =
  `import { compileRelaxed, readKernel as fromHex } from "../tools/npm/command_kernels.ts";`;

function replaced(source: string, from: string | RegExp, to: string): string {
  const changed = source.replace(from, () => to);
  if (changed === source) throw new Error(`Cannot build the command: ${from} is not in the source`);
  return changed;
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** A file as the command has it. Kernels go into `files`. */
function sourceOf(path: string, files: Files): string {
  const source = withDisposeSymbols(Deno.readTextFileSync(ROOT + path));
  const hex = KERNEL.exec(source)?.[1];
  if (hex) {
    const name = basename(path, ".generated.ts");
    files.set(`command/kernels/${name}.wasm`, Uint8Array.fromHex(hex));
    // workerd compiles a kernel in advance, and gets no second try.
    const plain = Uint8Array.fromHex(hex);
    makePlain(plain);
    files.set(`command/kernels/${name}.plain.wasm`, plain);
    return replaced(source, KERNEL, `"${name}"`);
  }
  if (path === "_core/kernel_module.ts") {
    const reading = replaced(source, /import \{ fromHex \}.*/, KERNEL_IMPORTS);
    return replaced(reading, "new WebAssembly.Module(relaxed)", "compileRelaxed(relaxed)");
  }
  if (path === "cli/_load.ts") {
    const entries = LAZY.map((name) => `"./${name}.ts": () => import("./${name}.ts")`);
    return `export const load = (path) => ({ ${entries} })[path]();`;
  }
  // A cached script cannot import, so it is given a function that does.
  return source.replaceAll("import(`../_libraries/", "__import(`../dist/_libraries/");
}

async function bundle(entry: string, files: Files): Promise<string> {
  const root = ROOT.replaceAll("\\", "/");
  const within = (path: string): string => path.replaceAll("\\", "/").slice(root.length);
  function setup(build: esbuild.PluginBuild): void {
    build.onResolve({ filter: /\.ts$/ }, ({ path, resolveDir }) => {
      const target = within(join(resolveDir, path));
      if (target in APART) return { path: APART[target], external: true };
      const twin = target.startsWith("_host/") && FOR_NODE[basename(target)];
      return twin ? { path: join(ROOT, "_host", twin) } : undefined;
    });
    build.onLoad(
      { filter: /\.ts$/ },
      ({ path }) => ({ contents: sourceOf(within(path), files), loader: "ts" }),
    );
  }
  const { outputFiles } = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: [`./${entry}`],
    bundle: true,
    format: "cjs",
    platform: "node",
    target: TARGET,
    supported: { "dynamic-import": false },
    define: {
      "import.meta.main": "true",
      "import.meta.url": "__url",
      "performance.now": "__now",
    },
    minify: true,
    write: false,
    plugins: [{ name: "command", setup }],
  });
  // It must be ASCII, which is read fastest.
  const code = outputFiles[0].text.replace(/[\u0080-\uffff]/g, escaped);
  const hash = createHash("sha256").update(code).digest("hex").slice(0, HASH_LENGTH);
  const given = "{ require, __dirname, __url, __import, __now, __usedKernels }, module = {}";
  // V8 would parse an arrow function twice.
  return `"use strict"; (function (${given}) { ${code} })\n// ${hash}`;
}

/** The files of `dist/command/`. */
export async function buildCommand(): Promise<Files> {
  const files: Files = new Map();
  files.set("command/main.cjs", await bundle("cli/main.ts", files));
  files.set("command/thread.cjs", await bundle("convert/_worker.ts", files));
  return files.set("command/page.cjs", `exports.SCRIPTS = ${JSON.stringify(SCRIPTS)};\n`);
}
