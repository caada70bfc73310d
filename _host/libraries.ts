// The decoders that are not ours. Each is one script that imports nothing, and at most one
// WebAssembly file.

/** Where a library's two files are, in its npm package. */
export interface LibraryFiles {
  package: string;
  /** Empty for the package's main file. */
  script: string;
  wasm?: string;
}

/** A library's name. */
export type LibraryName = "magick" | "resvg" | "lcms" | "jxl" | "brotli" | "zstd";

/** The libraries, pinned. */
export const LIBRARIES: Record<LibraryName, LibraryFiles> = {
  magick: { package: "npm:@imagemagick/magick-wasm@0.0.43", script: "", wasm: "/magick.wasm" },
  resvg: { package: "npm:@resvg/resvg-wasm@2.6.2", script: "", wasm: "/index_bg.wasm" },
  lcms: { package: "npm:lcms-wasm@1.0.5", script: "", wasm: "/dist/lcms.wasm" },
  jxl: { package: "npm:jxl-oxide-wasm@0.12.5", script: "", wasm: "/module.wasm" },
  brotli: { package: "npm:brotli-dec-wasm@2.3.2", script: "/web", wasm: "/web/bg.wasm" },
  zstd: { package: "npm:fzstd@0.1.1", script: "" },
};
