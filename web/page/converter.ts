// What the page takes from the library. `deno task build` bundles it, with the pool's worker.
export { Pool } from "../../convert/mod.ts";
export { kindLeftOut } from "../../convert/internal.ts";
