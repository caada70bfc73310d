// Puts the libraries that we load into the package. So it has no dependencies, and a bundler needs
// no setting for WebAssembly files.
import { gzipSync } from "node:zlib";
import { LIBRARIES, type LibraryFiles } from "../../_host/libraries.ts";
import { esbuild, ROOT, TARGET } from "../bundle.ts";
import { install, PINNED } from "./install.ts";
import type { Files } from "./command.ts";

const LEGAL = /^(licen[cs]e|notice|copying)/i;
/** Packages that libraries try, and do without. A user's bundler would warn that they are missing. */
const OPTIONAL =
  /^(bufferutil|utf-8-validate|msgpackr-extract|supports-color|pg|@valkey\/valkey-glide)$/;

/** The licence files of the packages below `folder`. */
function* legalTexts(folder: string, depth = 0): Generator<string> {
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    const path = `${folder}/${name}`;
    if (isDirectory && depth < 3) yield* legalTexts(path, depth + 1);
    else if (!isDirectory && LEGAL.test(name)) {
      yield `==== ${path.split("node_modules/").at(-1)}\n\n${Deno.readTextFileSync(path)}`;
    }
  }
}

/** A module that exports some text. */
export function asText(text: string): string {
  return `export default ${JSON.stringify(text)};\n`;
}

/**
 * A script that imports nothing, in two forms: as a module, and as text that sets `module.exports`.
 * Neither has anything left that a bundler would try to resolve.
 */
export async function scriptForms(name: string, script: string): Promise<[string, string][]> {
  // Emscripten's scripts must take every runtime for a page, as they are given their WebAssembly.
  const asInPage = script.includes("ENVIRONMENT_IS_NODE");
  const inert = asInPage ? script.replace('await import("module")', "{}") : script;
  const define = {
    "import.meta.url": '"file:///"',
    ...asInPage && { process: "undefined", require: "undefined", window: "{}" },
  };
  const inFormat = async (format: esbuild.Format): Promise<string> =>
    (await esbuild.transform(inert, { format, define, target: TARGET, minify: true })).code;
  return [
    [`_libraries/${name}.js`, await inFormat("esm")],
    [`_libraries/${name}.text.js`, asText(await inFormat("cjs"))],
  ];
}

/** The modules that load each library's files. Each is apart, so that a bundle has only those that it uses. */
function tables(): [string, string][] {
  const names = Object.keys(LIBRARIES);
  const table = (
    title: string,
    keys: string[],
    valueOf: (name: string) => string,
  ): [string, string] => {
    const entries = keys.map((name) => `  ${name}: () => ${valueOf(name)},\n`);
    const code = `export const ${title} = {\n${entries.join("")}};\n`;
    return [`_libraries/${title.toLowerCase()}.js`, code];
  };
  const forWorkers = [...names, "av1", "worker"];
  return [
    table("SCRIPTS", names, (name) => `import("./${name}.js")`),
    table("WORKER_SCRIPTS", [...names, "av1"], (name) => `import("./${name}.js")`),
    table("TEXTS", names, (name) => `import("./${name}.text.js")`),
    table("PACKED", names, (name) => `import("./${name}.packed.js")`),
    table("URLS", forWorkers, (name) => `new URL("../_libraries/${name}.js", import.meta.url)`),
  ];
}

async function bundle(
  folder: string,
  contents: string,
  options: esbuild.BuildOptions,
): Promise<string> {
  const { outputFiles } = await esbuild.build({
    ...options,
    stdin: { contents, loader: "ts", resolveDir: folder },
    bundle: true,
    target: TARGET,
    minify: true,
    write: false,
    logLevel: "error",
  });
  return outputFiles[0].text;
}

/** Where a file of an installed package is, by the package's exports. */
async function locate(folder: string, specifier: string): Promise<string> {
  let found = "";
  function setup(build: esbuild.PluginBuild): void {
    build.onStart(async () => {
      found =
        (await build.resolve(specifier, { kind: "import-statement", resolveDir: folder })).path;
    });
  }
  await bundle(folder, "", {
    platform: "node",
    mainFields: ["module", "main"],
    plugins: [{ name: "locate", setup }],
  });
  return found;
}

async function decoderOutputs(
  folder: string,
  name: string,
  files: LibraryFiles,
): Promise<[string, string | Uint8Array][]> {
  const root = files.package.replace(PINNED, "$1");
  const script = Deno.readTextFileSync(await locate(folder, root + files.script));
  const wasm = files.wasm && Deno.readFileSync(await locate(folder, root + files.wasm));
  return [
    ...await scriptForms(name, script),
    [`_libraries/${name}.packed.js`, asText(wasm ? gzipSync(wasm).toString("base64") : "")],
    // For `assets/workerd_assets.js`.
    ...name === "lcms" && wasm ? [["_libraries/lcms.wasm", wasm] as [string, Uint8Array]] : [],
  ];
}

/** A package for `_host/node_network.ts`. It shares the others, and so their classes. */
async function packageOutput(folder: string, name: string, all: string[]): Promise<string> {
  function setup(build: esbuild.PluginBuild): void {
    const others = all.filter((other) => other !== name);
    build.onResolve(
      { filter: RegExp(`^(${others.join("|")})$`) },
      ({ path }) => ({ path, namespace: "other" }),
    );
    build.onLoad({ filter: /./, namespace: "other" }, ({ path }) => (
      { contents: `module.exports = require("./${path}.cjs").exports;` }
    ));
    build.onResolve({ filter: /./, namespace: "other" }, () => ({ external: true }));
    build.onResolve({ filter: OPTIONAL }, ({ path }) => ({ path, namespace: "absent" }));
    build.onLoad({ filter: /./, namespace: "absent" }, ({ path }) => (
      { contents: `throw new Error("${path} is not in the package");` }
    ));
  }
  const contents = `exports.exports = require("${name}");`;
  const plugins = [{ name: "others", setup }];
  const code = await bundle(folder, contents, { format: "cjs", platform: "node", plugins });
  // webpack warns of an import that it cannot follow.
  return code.replace(/(?<=await import\()(?=\w+\))/g, "/* webpackIgnore: true */ ");
}

/** The libraries of pictures, of the crawler, of HTTP and of the queue; and their licences. */
export async function buildLibraries(): Promise<Files> {
  const read = (path: string): string => Deno.readTextFileSync(ROOT + path);
  const crawlerDeps = read("crawler/deps.ts");
  const networkDeps = read("http/deps.ts") + read("convert/queue/deps.ts");
  const packages = [...new Set([...networkDeps.matchAll(PINNED)].map(([, name]) => name))];
  const folder = Deno.makeTempDirSync();
  try {
    await install(folder, crawlerDeps + networkDeps + JSON.stringify(LIBRARIES));
    const outputs: Files = new Map(tables());
    const crawler = crawlerDeps.replace(PINNED, "$1");
    outputs.set("crawler/deps.js", await bundle(folder, crawler, { format: "esm" }));
    outputs.set("command/html.cjs", await bundle(folder, crawler, { format: "cjs" }));
    for (const name of packages) {
      outputs.set(`_libraries/${name}.cjs`, await packageOutput(folder, name, packages));
    }
    for (const [name, files] of Object.entries(LIBRARIES)) {
      for (const [path, text] of await decoderOutputs(folder, name, files)) outputs.set(path, text);
    }
    return outputs.set("LICENSES.txt", [...legalTexts(`${folder}/node_modules`)].join("\n"));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
