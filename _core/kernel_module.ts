// Compiles the kernels. They are stored as plain SIMD, which every runtime has. Where there is
// relaxed SIMD, which is faster and gives the same results on our inputs, three instructions are
// exchanged for their twins.
import { explainingPolicy } from "./refusal.ts";
import { fromHex } from "./shims.ts";

/** A kernel module as `deno task build` writes it. It is compiled when it is first borrowed. */
export interface KernelModule<Kernels> {
  /** Gzip finds fewer repeats in base64, which would make a bundle 15 kB larger. */
  hex: string;
  /** Where the opcodes that have a relaxed twin are, each from the one before: that compresses well. */
  relaxable: number[];
  /** Only the debug build has imports. */
  imports?(memoryOf: () => WebAssembly.Memory): WebAssembly.Imports;
  compiled?: WebAssembly.Module;
  /** The exports of the instances that are not on loan. */
  idle: Kernels[];
}

/** By plain opcode, the relaxed one: of swizzle, of q15mulr, and of bitselect. */
export const RELAXED_TWINS: Map<number, number> = /* @__PURE__ */ new Map([
  [0x0e, 0x100],
  [0x82, 0x111],
  [0x52, 0x109],
]);

/** Reads an opcode that is spelled in two bytes of LEB128, as even a small one may be. */
export function opcodeAt(wasm: Uint8Array, at: number): number {
  return wasm[at] & 0x7f | wasm[at + 1] << 7;
}

/** The inverse of `opcodeAt`. */
export function setOpcode(wasm: Uint8Array, at: number, opcode: number): void {
  wasm.set([opcode & 0x7f | 0x80, opcode >> 7], at);
}

function compile({ hex, relaxable }: KernelModule<unknown>): WebAssembly.Module {
  const relaxed = fromHex(hex);
  let at = 0;
  for (const gap of relaxable) {
    at += gap;
    setOpcode(relaxed, at, RELAXED_TWINS.get(opcodeAt(relaxed, at))!);
  }
  try {
    return new WebAssembly.Module(relaxed);
  } catch {
    return new WebAssembly.Module(fromHex(hex));
  }
}

/** The exports of a new instance, with its constants as plain numbers. */
export function instantiate<Kernels>(module: KernelModule<Kernels>): Kernels {
  try {
    module.compiled ??= compile(module);
  } catch (error) {
    throw explainingPolicy(error);
  }
  const imports = module.imports?.(() => exports.memory as WebAssembly.Memory);
  const exports: WebAssembly.Exports = new WebAssembly.Instance(module.compiled, imports).exports;
  const members = Object.entries(exports)
    .map(([name, value]) => [name, value instanceof WebAssembly.Global ? value.value : value]);
  return Object.fromEntries(members);
}
