// The two ways in which kernels are built.
import { basename } from "node:path";
import type { Profile } from "./compile.ts";

/** What is committed. It leaves out `assert`, and refuses `trace`. */
export const RELEASE: Profile = { flags: ["-O3", "--noAssert"] };

/** Unoptimised, with `assert`, `trace` and a source map. */
export const DEBUG: Required<Profile> = {
  flags: ["-O0"],
  sourceMapUrl: (entry) =>
    new URL(`../../out/kernels/${basename(entry)}.wasm.map`, import.meta.url).href,
};
