// Puts the libraries that we load into the package. So it has no dependencies, and a bundler needs
// no setting for WebAssembly files.
import { gzipSync } from "node:zlib";
import { LIBRARIES, type LibraryFiles } from "../../_host/libraries.ts";
import { esbuild, ROOT, TARGET } from "../bundle.ts";
import { install, PINNED } from "./install.ts";
import type { Outputs } from "./modules.ts";

const LEGAL = /^(licen[cs]e|notice|copying)/i;
/** Native add-ons that libraries try, and do without. */
const ADD_ONS = ["bufferutil", "utf-8-validate", "msgpackr-extract"];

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

/** A module that `unpack.js` makes a library of. */
export function packedLibrary(script: string, wasm: Uint8Array): string {
  const zipped = gzipSync(wasm).toString("base64");
  return `export const script = ${JSON.stringify(script)};\nexport const wasm = "${zipped}";\n`;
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
): Promise<[string, string][]> {
  const root = files.package.replace(PINNED, "$1");
  const script = Deno.readTextFileSync(await locate(folder, root + files.script));
  const wasm = files.wasm
    ? Deno.readFileSync(await locate(folder, root + files.wasm))
    : new Uint8Array();
  return [
    [`_libraries/${name}.script.js`, script],
    [`_libraries/${name}.packed.js`, packedLibrary(script, wasm)],
  ];
}

/** A package for `_host/node_network.ts`. It shares the others, and so their classes. */
function packageOutput(folder: string, name: string, all: string[]): Promise<string> {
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
  }
  const contents = `exports.exports = require("${name}");`;
  const plugins = [{ name: "others", setup }];
  return bundle(folder, contents, { format: "cjs", platform: "node", external: ADD_ONS, plugins });
}

/** The libraries of pictures, of the crawler, of HTTP and of the queue; and their licences. */
export async function buildLibraries(): Promise<Outputs> {
  const read = (path: string): string => Deno.readTextFileSync(ROOT + path);
  const crawlerDeps = read("crawler/deps.ts");
  const networkDeps = read("http/deps.ts") + read("convert/queue/deps.ts");
  const packages = [...new Set([...networkDeps.matchAll(PINNED)].map(([, name]) => name))];
  const folder = Deno.makeTempDirSync();
  try {
    await install(folder, crawlerDeps + networkDeps + JSON.stringify(LIBRARIES));
    const outputs: Outputs = new Map();
    const crawler = crawlerDeps.replace(PINNED, "$1");
    outputs.set("crawler/deps.js", await bundle(folder, crawler, { format: "esm" }));
    outputs.set("command/html.cjs", await bundle(folder, crawler, { format: "cjs" }));
    for (const name of packages) {
      outputs.set(`_libraries/${name}.cjs`, await packageOutput(folder, name, packages));
    }
    for (const [name, files] of Object.entries(LIBRARIES)) {
      for (const [path, text] of await decoderOutputs(folder, name, files)) outputs.set(path, text);
    }
    const chunks = Object.keys(LIBRARIES).map((name) =>
      `  ${name}: () => import("./${name}.packed.js"),\n`
    );
    outputs.set("_libraries/chunks.js", `export const CHUNKS = {\n${chunks.join("")}};\n`);
    return outputs.set("LICENSES.txt", [...legalTexts(`${folder}/node_modules`)].join("\n"));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
