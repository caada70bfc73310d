// The types of the modules that the build writes into `_libraries/`.

/** A library as text. The WebAssembly is gzipped, in base64. */
export interface Packed {
  script: string;
  wasm: string;
}

/** In `chunks.js`: what fetches each library. */
export const CHUNKS: Record<string, () => Promise<Packed>>;

/** In `worker.js`: the pool's worker, as one script. */
export const workerScript: string;

/** What the module of a packed library exports. */
export const script: Packed["script"];
/** Likewise. */
export const wasm: Packed["wasm"];
