// What makes the package's modules smaller in a user's bundle, where each chunk is compressed alone.
import { posix } from "node:path";
import { specifierOf } from "./barrels.ts";
import type { Outputs } from "./modules.ts";
import { withPackedKernels } from "./pack_kernels.ts";

const TABLE_PATH = "image_loader/formats.js";
const RUNNER_PATH = "image_loader/run_probe.js";
const DYNAMIC_IMPORT = /import\("(\.[^"]+)"\)/g;
const HELPERS_PATH = "_core/using.js";
/** What esbuild writes before each file that has `using`. */
const HELPERS = /^var __knownSymbol = .*?^var __callDispose = .*?^};\n/ms;
/**
 * In a browser, lazily loaded modules become these few chunks, which take fewer bytes and requests in
 * all than a chunk for each. Node loads each alone. package.json has an import for each group.
 */
const GROUPS: Record<string, RegExp> = {
  probes: /\/(probe|capture|measure)\.js$/,
  heif: /\/(heif\/open|shared_tiles|constant_luminance)\.js$/,
  hevc: /\/hevc\/codec\.js$/,
  av1: /\/(av1\/codec|first_frame)\.js$/,
  webp: /\/(webp\/open|vp8l\/decoder)\.js$/,
  plain: /\/((png|jpeg)\/open|png\/metadata)\.js$/,
  common: RegExp(
    "/(open_image|from_texts|iptc|update|without_location|" +
      "code_points|icc_reader|matrix_transform|srgb_profile|to_srgb)\\.js$",
  ),
  // The tables that only some AVIFs need stay apart.
  rare: /^image_loader\/(?!_codecs\/av1\/)/,
  steps: /^convert\/image\//,
  workers: /^convert\/pool\//,
  files: /^convert\/files\//,
};
/** Small modules that several groups use. Each would else be a chunk of its own. */
const SHARED = RegExp(
  "^image_loader/(internal|probing|_codecs/(still_codec|planes)|_metadata/extras|" +
    "_formats/(_shared/(animation|boxes|matte)|heif/(pages|metadata|codecs|view)|webp/container|" +
    "png/(chunks|layout)|jpeg/followers))\\.js$",
);

function groupOf(path: string): string | undefined {
  return Object.keys(GROUPS).find((group) => GROUPS[group].test(path));
}

/** A module's name within its group. */
function memberName(path: string): string {
  return path.replace(/\.js$/, "").split("/").slice(-2).join("_");
}

/**
 * Moves the probes from the table of formats to the one module that runs them. A bundler cannot drop
 * a member of the table, and so would add all probes to a program that only converts.
 */
function withProbesApart(modules: Outputs): Outputs {
  const table = modules.get(TABLE_PATH)!;
  const entries = [...table.matchAll(/(\w+): \{\n[^{}]*?probe: (.*),\n/g)];
  const probes = entries.map(([, format, load]) => `${format}: ${load}`).join(", ");
  const runner = modules.get(RUNNER_PATH)!.replace(
    "FORMATS[format].probe()",
    `({ ${probes} })[format]()`,
  );
  return new Map(modules).set(TABLE_PATH, table.replaceAll(/ *probe: .*\n/g, "")).set(
    RUNNER_PATH,
    runner,
  );
}

/** A file in `_lazy/` that exports some modules, each under its name. */
function lazyModule(paths: string[]): string {
  return paths.map((path) => `export * as ${memberName(path)} from "../${path}";\n`).join("");
}

/** What the imports of lazily loaded modules lead to: a file for each, and one for each group. */
function lazyModules(targets: string[], modules: Outputs): Outputs {
  const files: Outputs = new Map();
  for (const path of targets) files.set(`_lazy/${memberName(path)}.js`, lazyModule([path]));
  const shared = [...modules.keys()].filter((path) => SHARED.test(path));
  for (const group of Object.keys(GROUPS)) {
    const members = targets.filter((path) => groupOf(path) === group);
    // Bundlers put into one chunk the files that the same groups import, used or not.
    const others = group === "common" ? [...shared] : ["_lazy/common.js"];
    if (members[0].startsWith("convert/")) others.push("convert/image/convert_here.js");
    const imports = others.map((path) => `export {} from "../${path}";\n`);
    files.set(`_lazy/${group}.js`, lazyModule(members) + imports.join(""));
  }
  return files;
}

/** The same modules, with packed kernels, one copy of the helpers, and fewer chunks. */
export function shrink(modules: Outputs): Outputs {
  const shrunk: Outputs = new Map();
  const targets = new Set<string>();
  for (const [path, original] of withPackedKernels(withProbesApart(modules))) {
    const code = original
      .replace(HELPERS, (helpers) => {
        shrunk.set(HELPERS_PATH, `${helpers}export { __callDispose, __using };\n`);
        return `import { __callDispose, __using } from "${specifierOf(HELPERS_PATH, path)}";\n`;
      })
      .replace(DYNAMIC_IMPORT, (call, specifier) => {
        const target = posix.join(posix.dirname(path), specifier);
        const group = groupOf(target);
        if (!group) return call;
        targets.add(target);
        const member = memberName(target);
        return `import("#${group}/${member}").then((group) => group.${member})`;
      });
    shrunk.set(path, code);
  }
  return new Map([...shrunk, ...lazyModules([...targets], modules)]);
}
