// Stores kernels in the package more tightly than the source's hexadecimal does. That is fastest in
// Deno, but compresses worse, and Node 20 has no built-in decoder for it.
import type { Outputs } from "./modules.ts";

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

/** The built modules, with their kernels packed, and with the means to unpack them. */
export function withPackedKernels(modules: Outputs): Outputs {
  const singles = commonestBytes(modules);
  const packed: Outputs = new Map();
  for (const [path, code] of modules) {
    const changed = path === "_core/kernel_module.js"
      ? code.replace(/import \{ fromHex \}.*/, unpacker(singles))
      : code.replace(KERNEL, () => JSON.stringify(pack(kernelIn(code), singles)));
    packed.set(path, changed);
  }
  return packed;
}
