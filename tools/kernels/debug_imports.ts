// What `assert` and `trace` call in the debug build of a kernel.

/** AssemblyScript keeps a string as UTF-16, after its length in bytes. */
function stringAt({ buffer }: WebAssembly.Memory, address: number): string {
  if (address === 0) return "";
  const length = new DataView(buffer).getUint32(address - 4, true);
  return new TextDecoder("utf-16le").decode(new Uint8Array(buffer, address, length));
}

/** The imports of an instance, whose memory `memoryOf` gives. */
export function debugImports(memoryOf: () => WebAssembly.Memory): WebAssembly.Imports {
  function abort(message: number, file: number, line: number, column: number): never {
    const place = `${stringAt(memoryOf(), file)}:${line}:${column}`;
    throw new Error(`Assertion failed at ${place} ${stringAt(memoryOf(), message)}`.trimEnd());
  }
  function trace(message: number, count: number, ...values: number[]): void {
    console.error([stringAt(memoryOf(), message), ...values.slice(0, count)].join(" "));
  }
  return { env: { abort, trace } };
}
