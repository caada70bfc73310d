// How the installed command gets its kernels. `command.ts` puts these into `_core/kernel_module.ts`.
// Each thread does the same, and V8 gives them all one copy of the machine code, as the bytes are equal.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";

/** Its V8 has relaxed SIMD behind a flag. Without it, encoding takes a quarter longer. */
const NODE_WITH_FLAG = 20;
const RELAXED_SIMD = "experimental-wasm-relaxed-simd";

/** Given by `bin/run_cached.js`. */
declare const __usedKernels: Set<string>;

/** A kernel's bytes. */
export function readKernel(name: string): Uint8Array<ArrayBuffer> {
  __usedKernels.add(name);
  return readFileSync(new URL(`kernels/${name}.wasm`, import.meta.url));
}

/**
 * Functions are compiled at their first call, when the flag is off again. Node's build for Windows
 * crashes then, so only the builds that are known to bear it get the flag.
 */
function takesFlag(): boolean {
  const { versions, platform, arch, config } = process;
  const isKnownBuild = platform === "linux" && arch === "x64" && !config.variables.clang;
  return parseInt(versions.node) === NODE_WITH_FLAG && !versions.bun && isKnownBuild;
}

/** Compiles a kernel that has relaxed SIMD, or throws where there is none. */
export function compileRelaxed(wasm: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  if (!takesFlag()) return new WebAssembly.Module(wasm);
  const v8: typeof import("node:v8") = createRequire(import.meta.url)("node:v8");
  v8.setFlagsFromString(`--${RELAXED_SIMD}`);
  try {
    return new WebAssembly.Module(wasm);
  } finally {
    // The module remembers the flag. Left on, it would spoil all cached bytecode, Node's own too.
    v8.setFlagsFromString(`--no-${RELAXED_SIMD}`);
  }
}
