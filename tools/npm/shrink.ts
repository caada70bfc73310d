// What makes the package's modules smaller in a user's bundle, where each chunk is compressed alone.
import { posix } from "node:path";
import type { Outputs } from "./modules.ts";

const WASM_HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;
const HELPERS_PATH = "_core/using.js";
/** What esbuild writes before each file that has `using`. */
const HELPERS = /^var __knownSymbol = .*?^var __callDispose = .*?^};\n/ms;
const RARE_PATH = "image_loader/_rare.js";
/**
 * The lazily loaded modules that few pictures need, and most of those with a library of megabytes.
 * As one chunk they take less, and fewer requests, than as twenty.
 */
// deno-fmt-ignore
const RARE = [
  "count_pages", "_codecs/unpack", "_colour/tone_map", "_metadata/read_gain_map", "_metadata/ultra_hdr",
  ...[
    "dds", "exr", "hdr", "heif/library", "heif/mini", "ico", "jpeg2000", "jxl/jxl", "magick", "pcx", "pfm",
    "pnm", "psd/psd", "qoi", "raw/raw", "svg/svg", "svg/svgz", "tga", "tiff/rare",
  ].map((name) => `_formats/${name}`),
].map((name) => `image_loader/${name}.js`);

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

/** The same modules, with no names in kernels, one copy of the helpers, and one chunk for rare formats. */
export function shrink(modules: Outputs): Outputs {
  const shrunk: Outputs = new Map();
  const rare = new Set<string>();
  for (const [path, original] of modules) {
    const code = original
      .replace(/(?<=hex: ")\w+/, (hex) => withoutNames(Uint8Array.fromHex(hex)).toHex())
      .replace(HELPERS, (helpers) => {
        shrunk.set(HELPERS_PATH, `${helpers}export { __callDispose, __using };\n`);
        return `import { __callDispose, __using } from "${specifierOf(HELPERS_PATH, path)}";\n`;
      })
      .replace(/(?<=import\(")\.[^"]+/g, (specifier) => {
        const target = posix.join(posix.dirname(path), specifier);
        if (!RARE.includes(target)) return specifier;
        rare.add(target);
        return specifierOf(RARE_PATH, path);
      });
    shrunk.set(path, code);
  }
  const exports = [...rare].map((path) => `export * from "${specifierOf(path, RARE_PATH)}";\n`);
  return shrunk.set(RARE_PATH, exports.join(""));
}
