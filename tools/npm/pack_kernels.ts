// Stores kernels in the package more tightly than the source's hexadecimal does. That is fastest in
// Deno, but compresses worse, and Node 20 has no built-in decoder for it.
import { posix } from "node:path";
import type { Outputs } from "./modules.ts";

const COMPILER_PATH = "_core/kernel_module.js";
const WASM_HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;
/** The commonest bytes take one character each, counted from this one. The others take two. */
const FIRST_CHARACTER = 35;
const SINGLES = 88;
/** The bytes of a kernel, in the module that `deno task build` writes. */
export const KERNEL = /(?<=hex: )"(\w+)"/;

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

function kernelIn(code: string): Uint8Array {
  return withoutNames(Uint8Array.fromHex(KERNEL.exec(code)?.[1] ?? ""));
}

/** The bytes that take one character, from the commonest. */
function commonestBytes(modules: Outputs): number[] {
  const counts = new Array(256).fill(0);
  for (const code of modules.values()) for (const byte of kernelIn(code)) counts[byte]++;
  return [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, SINGLES);
}

function pack(bytes: Uint8Array, singles: number[]): string {
  const digitsOf = (byte: number): number[] =>
    singles.includes(byte) ? [singles.indexOf(byte)] : [SINGLES + (byte >> 6), byte & 63];
  return [...bytes].flatMap(digitsOf).map((digit) => String.fromCharCode(FIRST_CHARACTER + digit))
    .join("");
}

/** The inverse of `pack`, which takes the place of `fromHex` in `_core/kernel_module.ts`. */
function unpacker(singles: number[]): string {
  return `function fromHex(text) {
  const singles = [${singles}];
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ${FIRST_CHARACTER};
    bytes[length++] = digit < ${SINGLES}
      ? singles[digit]
      : digit - ${SINGLES} << 6 | text.charCodeAt(++at) - ${FIRST_CHARACTER};
  }
  return bytes.subarray(0, length);
}`;
}

/** Where the kernel is a module that was compiled in advance, it is used as it is. */
const IF_COMPILED = '$&\n  if (typeof hex !== "string") return hex;';

/**
 * The built modules, with their kernels packed, and with the means to unpack them. Each kernel is in a
 * file of its own, which package.json exchanges in workerd for the command's binary file.
 */
export function withPackedKernels(modules: Outputs): Outputs {
  const singles = commonestBytes(modules);
  const packed: Outputs = new Map(modules);
  for (const [path, code] of modules) {
    if (!KERNEL.test(code)) continue;
    const name = posix.basename(path, ".generated.js");
    packed.set(path, `import kernel from "#kernels/${name}";\n${code.replace(KERNEL, "kernel")}`);
    const text = JSON.stringify(pack(kernelIn(code), singles));
    packed.set(`_kernels/${name}.js`, `export default ${text};\n`);
    const binary = `export { default } from "../command/kernels/${name}.wasm";\n`;
    packed.set(`_kernels/${name}.workerd.js`, binary);
  }
  const compiler = modules.get(COMPILER_PATH)!
    .replace(/import \{ fromHex \}.*/, unpacker(singles))
    .replace(/function compile\(.*/, IF_COMPILED);
  return packed.set(COMPILER_PATH, compiler);
}
