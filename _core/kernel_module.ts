// Compiles the kernels. They use three instructions of relaxed SIMD, which are faster than their
// plain twins and give the same results on our inputs. A runtime that lacks them gets the twins.
import { explainingPolicy } from "./refusal.ts";
import { fromHex } from "./shims.ts";

/** A kernel module as `deno task build` writes it. It is compiled when it is first borrowed. */
export interface KernelModule<Kernels> {
  /** Gzip finds fewer repeats in base64, which would make a bundle 15 kB larger. */
  hex: string;
  /** Only the debug build has imports. */
  imports?(memoryOf: () => WebAssembly.Memory): WebAssembly.Imports;
  compiled?: WebAssembly.Module;
  /** The exports of the instances that are not on loan. */
  idle: Kernels[];
}

const SIMD_PREFIX = 0xfd;
/** The second byte of a relaxed opcode, in LEB128. */
const RELAXED_PAGE = 2;
/** By the first byte of a relaxed opcode, the two of its twin: of swizzle, of q15mulr, and of bitselect. */
const PLAIN_TWINS: Record<number, number[]> = { 0x80: [0x8e, 0], 0x91: [0x82, 1], 0x89: [0xd2, 0] };

/**
 * Puts plain opcodes in place of the relaxed ones, and returns how many there were. The build checks
 * that the same bytes stand nowhere else.
 */
export function makePlain(wasm: Uint8Array): number {
  let count = 0;
  for (let at = wasm.indexOf(SIMD_PREFIX); at >= 0; at = wasm.indexOf(SIMD_PREFIX, at + 1)) {
    const twin = wasm[at + 2] === RELAXED_PAGE && PLAIN_TWINS[wasm[at + 1]];
    if (!twin) continue;
    wasm.set(twin, at + 1);
    count++;
  }
  return count;
}

function compile({ hex }: KernelModule<unknown>): WebAssembly.Module {
  const relaxed = fromHex(hex);
  try {
    return new WebAssembly.Module(relaxed);
  } catch {
    const plain = fromHex(hex);
    makePlain(plain);
    return new WebAssembly.Module(plain);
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
