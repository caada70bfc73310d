// The two ways in which kernels are built.
import { basename } from "node:path";
import type { Profile } from "./compile.ts";

/** What is committed. It leaves out `assert`, and refuses `trace`. */
export const RELEASE: Profile = {
  // The first level of shrinking saves 2% of the download, and costs no time that can be measured.
  flags: ["-O3", "--shrinkLevel", "1", "--noAssert"],
  // Kernels get a loop for each case by inlining a function with literal arguments. Unless those
  // are put in first, the optimiser takes the copies for equal, and folds them into one again.
  firstPasses: ["precompute-propagate", "remove-unused-brs", "vacuum"],
};

/** Unoptimised, with `assert`, `trace` and a source map. */
export const DEBUG: Required<Profile> = {
  flags: ["-O0"],
  firstPasses: [],
  sourceMapUrl: (entry) =>
    new URL(`../../out/kernels/${basename(entry)}.wasm.map`, import.meta.url).href,
};
