// Stores kernels in the package more tightly than the source's hexadecimal does. That is fastest in
// Deno, but compresses worse, and Node 20 has no built-in decoder for it.

const WASM_HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;
/** The characters for six bits start here. Those for the top two bits, which most bytes lack, follow them. */
const FIRST_CHARACTER = 40;
const LOW_VALUES = 64;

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

function pack(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => {
    const low = String.fromCharCode(FIRST_CHARACTER + byte % LOW_VALUES);
    return byte < LOW_VALUES
      ? low
      : String.fromCharCode(FIRST_CHARACTER + LOW_VALUES + (byte >> 6)) + low;
  }).join("");
}

/** The inverse of `pack`, which takes the place of `fromHex` in `_core/kernel_module.ts`. */
const UNPACK = `function fromHex(text) {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const value = text.charCodeAt(at) - ${FIRST_CHARACTER};
    if (value < ${LOW_VALUES}) bytes[length++] |= value;
    else bytes[length] = value << 6;
  }
  return bytes.subarray(0, length);
}`;

/** A built module, with its kernel packed, or with the means to unpack one. */
export function withPackedKernels(path: string, code: string): string {
  if (path === "_core/kernel_module.js") return code.replace(/import \{ fromHex \}.*/, UNPACK);
  return code.replace(
    /(?<=hex: )"(\w+)"/,
    (_, hex) => JSON.stringify(pack(withoutNames(Uint8Array.fromHex(hex)))),
  );
}
