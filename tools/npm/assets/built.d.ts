// The types of the modules that `../libraries.ts` and `../build.ts` write into `_libraries/`.

/** What loads each library's module, by the library's name. */
type Table<Module> = Record<string, () => Promise<Module>>;

/** In `scripts.js`: a library's exports. */
export const SCRIPTS: Table<object>;
/** In `worker_scripts.js`: the same for a worker, to which the AV1 codec is a library too. */
export const WORKER_SCRIPTS: Table<object>;
/** In `texts.js`: the same script as text, which sets `module.exports`. */
export const TEXTS: Table<{ default: string }>;
/** In `packed.js`: its WebAssembly, gzipped, in base64. */
export const PACKED: Table<{ default: string }>;
/** In `urls.js`: where a bundler has put the script, or the worker, as a file that it did not look into. */
export const URLS: Record<string, () => URL>;

/** What a `.text.js` or a `.packed.js` exports. */
declare const text: string;
export default text;
