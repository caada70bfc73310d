// What makes the package's modules smaller in a user's bundle, where each chunk is compressed alone.
import { posix } from "node:path";
import type { Outputs } from "./modules.ts";

const WASM_HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;
const HELPERS_PATH = "_core/using.js";
/** What esbuild writes before each file that has `using`. */
const HELPERS = /^var __knownSymbol = .*?^var __callDispose = .*?^};\n/ms;
/**
 * Lazily loaded modules that become one, as that takes fewer bytes and requests than a chunk for
 * each. They are needed together, or by few pictures, most of which need a library of megabytes too.
 */
// deno-fmt-ignore
const GROUPS: Record<string, string[]> = {
  "image_loader/_rare.js": [
    "count_pages", "_codecs/unpack", "_colour/tone_map", "_metadata/read_gain_map", "_metadata/ultra_hdr",
    ...[
      "dds", "exr", "hdr", "heif/library", "heif/mini", "ico", "jpeg2000", "jxl/jxl", "magick", "pcx", "pfm",
      "pnm", "psd/psd", "qoi", "raw/raw", "svg/svg", "svg/svgz", "tga", "tiff/rare",
    ].map((name) => `_formats/${name}`),
  ],
  "image_loader/_colour/_profiles.js": ["code_points", "srgb_profile"],
  "image_loader/_metadata/_editing.js": ["from_texts", "iptc", "update"],
  "convert/image/_rare.js": ["encode_beside", "gain_map", "lossless"],
};
/** Each group's path, by the path of each of its modules. */
const GROUP_OF = new Map(
  Object.entries(GROUPS).flatMap(([group, names]) =>
    names.map((name) => [posix.join(posix.dirname(group), `${name}.js`), group])
  ),
);

function specifierOf(target: string, importer: string): string {
  return posix.relative(posix.dirname(importer), target).replace(/^(?!\.)/, "./");
}

/** A module without the names of its functions, which only profiles use. They are its last section. */
function withoutNames(wasm: Uint8Array): Uint8Array {
  let at = WASM_HEADER_BYTES;
  while (at < wasm.length && wasm[at] !== CUSTOM_SECTION) {
    // The section's size is in LEB128.
    let size = 0;
    let shift = 0;
    do {
      at++;
      size |= (wasm[at] & 0x7f) << shift;
      shift += 7;
    } while (wasm[at] & 0x80);
    at += 1 + size;
  }
  return wasm.subarray(0, at);
}

/** The module that stands for a group. `export *` would quietly drop a name that two of them have. */
function groupModule(group: string, modules: Outputs): string {
  const members = [...GROUP_OF].filter(([, own]) => own === group).map(([path]) => path);
  // esbuild lists a module's exports at its end.
  const names = members.flatMap((path) =>
    modules.get(path)!.split("export").at(-1)!.match(/\w+/g)!
  );
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated) throw new Error(`Cannot build ${group}: two of its modules export ${repeated}`);
  return members.map((path) => `export * from "${specifierOf(path, group)}";\n`).join("");
}

/** The same modules, with no names in kernels, one copy of the helpers, and fewer chunks. */
export function shrink(modules: Outputs): Outputs {
  const shrunk: Outputs = new Map();
  for (const [path, original] of modules) {
    const code = original
      .replace(/(?<=hex: ")\w+/, (hex) => withoutNames(Uint8Array.fromHex(hex)).toHex())
      .replace(HELPERS, (helpers) => {
        shrunk.set(HELPERS_PATH, `${helpers}export { __callDispose, __using };\n`);
        return `import { __callDispose, __using } from "${specifierOf(HELPERS_PATH, path)}";\n`;
      })
      .replace(/(?<=import\(")\.[^"]+/g, (specifier) => {
        const group = GROUP_OF.get(posix.join(posix.dirname(path), specifier));
        return group ? specifierOf(group, path) : specifier;
      });
    shrunk.set(path, code);
  }
  for (const group of Object.keys(GROUPS)) shrunk.set(group, groupModule(group, modules));
  return shrunk;
}
