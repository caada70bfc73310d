// Stores kernels in the package more tightly than the source's hexadecimal does. That is fastest in
// Deno, but compresses worse, and Node 20 has no built-in decoder for it.
import { posix } from "node:path";
import type { Outputs } from "./modules.ts";

const COMPILER_PATH = "_core/kernel_module.js";
const WASM_HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;
/** The characters that a string holds without an escape. */
const DIGITS = Array.from({ length: 95 }, (_, i) => String.fromCharCode(32 + i)).join("")
  .replace(/["\\]/g, "");
/** The commonest bytes take one digit each. The others take two, and begin with one of these few. */
const LEADERS = 3;
const SINGLES = DIGITS.length - LEADERS;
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

/** The numbers below `count`, from the commonest among `values`. */
function byFrequency(values: Iterable<number>, count: number): number[] {
  const counts = new Array(count).fill(0);
  for (const value of values) if (value in counts) counts[value]++;
  return [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
}

/**
 * The byte that each single digit stands for. The commonest bytes get the characters that are commonest
 * in code, because gzip has one Huffman code for a kernel and the code around it.
 */
function singleBytes(modules: Outputs): number[] {
  const sources = [...modules.values()];
  const bytes = byFrequency(sources.flatMap((code) => [...kernelIn(code)]), 256);
  const text = sources.map((code) => code.replace(KERNEL, "").replace(/\s/g, "")).join("");
  const digits = byFrequency([...text].map((character) => DIGITS.indexOf(character)), SINGLES);
  return Array.from({ length: SINGLES }, (_, digit) => bytes[digits.indexOf(digit)]);
}

function pack(bytes: Uint8Array, singles: number[]): string {
  const spell = (byte: number): string => {
    if (singles.includes(byte)) return DIGITS[singles.indexOf(byte)];
    return DIGITS[SINGLES + Math.floor(byte / SINGLES)] + DIGITS[byte % SINGLES];
  };
  return [...bytes].map(spell).join("");
}

/** The inverse of `pack`, which takes the place of `fromHex` in `_core/kernel_module.ts`. */
function unpacker(singles: number[]): string {
  return `function fromHex(text) {
  const singles = [${singles}];
  const digitAt = (at, code = text.charCodeAt(at)) => code - 32 - (code > 34) - (code > 92);
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = digitAt(at);
    bytes[length++] = singles[digit] ?? (digit - ${SINGLES}) * ${SINGLES} + digitAt(++at);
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
  const singles = singleBytes(modules);
  const packed: Outputs = new Map(modules);
  for (const [path, code] of modules) {
    if (!KERNEL.test(code)) continue;
    const name = posix.basename(path, ".generated.js");
    packed.set(path, `import kernel from "#kernels/${name}";\n${code.replace(KERNEL, "kernel")}`);
    const text = JSON.stringify(pack(kernelIn(code), singles));
    packed.set(`_kernels/${name}.js`, `export default ${text};\n`);
    const binary = `export { default } from "../command/kernels/${name}.plain.wasm";\n`;
    packed.set(`_kernels/${name}.workerd.js`, binary);
  }
  const compiler = modules.get(COMPILER_PATH)!
    .replace(/import \{ fromHex \}.*/, unpacker(singles))
    .replace(/function compile\(.*/, IF_COMPILED);
  return packed.set(COMPILER_PATH, compiler);
}
