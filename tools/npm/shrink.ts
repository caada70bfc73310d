// What makes the package's modules smaller in a user's bundle, where each chunk is compressed alone.
import { posix } from "node:path";
import type { Outputs } from "./modules.ts";
import { withPackedKernels } from "./pack_kernels.ts";

const TABLE_PATH = "image_loader/formats.js";
const RUNNER_PATH = "image_loader/run_probe.js";
const DYNAMIC_IMPORT = /import\("(\.[^"]+)"\)/g;
const HELPERS_PATH = "_core/using.js";
/** What esbuild writes before each file that has `using`. */
const HELPERS = /^var __knownSymbol = .*?^var __callDispose = .*?^};\n/ms;
/** Each of these has a chunk of its own. */
const COMMON_FORMATS = ["bmp", "gif", "heif", "jpeg", "png", "tiff", "webp"];
/**
 * Lazily loaded modules that become one, as that takes fewer bytes and requests than a chunk for
 * each. They are needed together, or by few pictures, most of which need a library of megabytes too.
 */
const GROUPS: Record<string, RegExp> = {
  "image_loader/_probes.js": /\/probe\.js$/,
  "image_loader/_rare.js": RegExp(
    `_formats/(?!(${COMMON_FORMATS.join("|")})/)\\w+/open\\.js$|` +
      "/(unpack|tone_map|read_gain_map|ultra_hdr|library|mini|magick|svgz|rare)\\.js$",
  ),
  "image_loader/_colour/_profiles.js":
    /_colour\/(code_points|icc_reader|matrix_transform|srgb_profile|to_srgb)\.js$/,
  "image_loader/_metadata/_editing.js": /_metadata\/(from_texts|iptc|update)\.js$/,
  "convert/image/_rare.js": /convert\/image\/(encode_beside|gain_map|lossless)\.js$/,
};

function groupOf(path: string): string | undefined {
  return Object.keys(GROUPS).find((group) => GROUPS[group].test(path));
}

/** A module's name within its group. */
function memberName(path: string): string {
  return path.replace(/\.js$/, "").split("/").slice(-2).join("_");
}

function specifierOf(target: string, importer: string): string {
  return posix.relative(posix.dirname(importer), target).replace(/^(?!\.)/, "./");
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

/** The module that stands for a group. */
function groupModule(group: string, modules: Outputs): string {
  return [...modules.keys()].filter((path) => groupOf(path) === group)
    .map((path) => `export * as ${memberName(path)} from "${specifierOf(path, group)}";\n`).join(
      "",
    );
}

/** The same modules, with packed kernels, one copy of the helpers, and fewer chunks. */
export function shrink(modules: Outputs): Outputs {
  const shrunk: Outputs = new Map();
  for (const [path, original] of withProbesApart(modules)) {
    const code = withPackedKernels(path, original)
      .replace(HELPERS, (helpers) => {
        shrunk.set(HELPERS_PATH, `${helpers}export { __callDispose, __using };\n`);
        return `import { __callDispose, __using } from "${specifierOf(HELPERS_PATH, path)}";\n`;
      })
      .replace(DYNAMIC_IMPORT, (call, specifier) => {
        const target = posix.join(posix.dirname(path), specifier);
        const group = groupOf(target);
        if (!group) return call;
        return `import("${specifierOf(group, path)}").then((group) => group.${memberName(target)})`;
      });
    shrunk.set(path, code);
  }
  for (const group of Object.keys(GROUPS)) shrunk.set(group, groupModule(group, modules));
  return shrunk;
}
