// Puts the libraries that we load into the package. So it has no dependencies, and a bundler needs
// no setting for WebAssembly files.

import { gzipSync } from "node:zlib";
import { readLibraryFile } from "../../_host/deno.ts";
import { LIBRARIES, type LibraryName } from "../../_host/libraries.ts";
import { esbuild, ROOT, TARGET } from "../bundle.ts";
import type { Outputs } from "./modules.ts";

const PINNED = /npm:((?:@[^/]+\/)?[^@]+)@[\d.]+/g;
const LEGAL = /^(licen[cs]e|notice|copying)/i;

async function install(folder: string, specifiers: string[]): Promise<void> {
  // An npm that is installing us passes on settings, such as --global, that are not meant for this.
  const args = [
    "install",
    "--global=false",
    "--dry-run=false",
    "--ignore-scripts",
    "--silent",
    "--prefix",
    folder,
  ];
  const npm = Deno.build.os === "windows" ? "npm.cmd" : "npm";
  const packages = specifiers.map((specifier) => specifier.slice("npm:".length));
  const { success } = await new Deno.Command(npm, { args: [...args, ...packages], cwd: folder })
    .spawn().status;
  if (!success) throw new Error("Cannot install the libraries");
}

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
  const zipped = gzipSync(wasm, { level: 9 }).toString("base64");
  return `export const script = ${JSON.stringify(script)};\nexport const wasm = "${zipped}";\n`;
}

/** The image libraries, the crawler's, and their licences. */
export async function buildLibraries(): Promise<Outputs> {
  const crawlerDeps = Deno.readTextFileSync(`${ROOT}crawler/deps.ts`);
  const folder = Deno.makeTempDirSync();
  try {
    await install(folder, [
      ...crawlerDeps.match(PINNED)!,
      ...Object.values(LIBRARIES).map((library) => library.package),
    ]);
    const outputs: Outputs = new Map();
    const { outputFiles } = await esbuild.build({
      stdin: { contents: crawlerDeps.replace(PINNED, "$1"), loader: "ts", resolveDir: folder },
      bundle: true,
      format: "esm",
      target: TARGET,
      minify: true,
      write: false,
    });
    outputs.set("crawler/deps.js", outputFiles[0].text);
    for (const name of Object.keys(LIBRARIES) as LibraryName[]) {
      const script = new TextDecoder().decode(await readLibraryFile(name, "script"));
      const wasm = await readLibraryFile(name, "wasm");
      outputs.set(`_libraries/${name}.script.js`, script);
      outputs.set(`_libraries/${name}.packed.js`, packedLibrary(script, wasm));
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
