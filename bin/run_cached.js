// Runs one of the command's scripts with the bytecode that V8 made of it last time, which is kept in
// the user's cache folder. Without that, or if it does not fit this V8, the script is just compiled.
const fs = require("node:fs");
const { createRequire } = require("node:module");
const { dirname, join } = require("node:path");
const process = require("node:process");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

/** The version of the cache's layout. */
const CACHE_FOLDER = "image-to-jpeg/bytecode-1";
/** Each script ends with a comment that is its hash. */
const HASH_LENGTH = 16;
/** A thread is stopped without notice, so it keeps what it has compiled by then. */
const THREAD_MILLISECONDS = 100;

/** @type {(name: string) => string | undefined} */
function cachePathOf(name) {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const usual = HOME && join(HOME, process.platform === "darwin" ? "Library/Caches" : ".cache");
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || usual;
  // Bun has no such bytecode.
  if (!caches || process.versions.bun) return undefined;
  return join(caches, CACHE_FOLDER, `${name}-${process.version}-${process.arch}`);
}

/** @type {(path: string, hash: string) => Uint8Array | undefined} */
function readBytecode(path, hash) {
  try {
    const kept = fs.readFileSync(path);
    // V8 itself compares only the lengths of the scripts.
    const isOurs = kept.toString("latin1", kept.length - HASH_LENGTH) === hash;
    return isOurs ? kept.subarray(0, -HASH_LENGTH) : undefined;
  } catch {
    return undefined;
  }
}

/** @type {(path: string, hash: string, script: InstanceType<typeof Script>) => void} */
function keepBytecode(path, hash, script) {
  const temporary = `${path}.${Math.random().toString(36).slice(2)}`;
  try {
    fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    fs.writeFileSync(temporary, script.createCachedData(), { flush: true });
    fs.appendFileSync(temporary, hash);
    fs.renameSync(temporary, path);
  } catch {
    // The next run only starts a little later.
    try {
      fs.unlinkSync(temporary);
    } catch { /* It was never made. */ }
  }
}

/**
 * Compiles a script, and says whether it had its bytecode. Bytecode fits only the V8 flags that it was
 * made under, so what is there is left alone while those `mayChange`.
 *
 * @type {(name: "main" | "thread", mayChange?: boolean) => { isWarm: boolean, run(): void }}
 */
exports.loadCached = (name, mayChange) => {
  const filename = join(__dirname, "../dist/command", `${name}.cjs`);
  const source = fs.readFileSync(filename, "latin1");
  const hash = source.slice(-HASH_LENGTH);
  const path = cachePathOf(name);
  const cachedData = path ? readBytecode(path, hash) : undefined;
  const script = new Script(source, { filename, cachedData });
  const isWarm = cachedData !== undefined && !script.cachedDataRejected;
  if (path && !isWarm && !(cachedData && mayChange)) {
    const keep = () => keepBytecode(path, hash, script);
    if (name === "main") process.once("exit", keep);
    else setTimeout(keep, THREAD_MILLISECONDS).unref();
  }
  const given = {
    require: createRequire(filename),
    __dirname: dirname(filename),
    __url: pathToFileURL(filename).href,
    __import: (/** @type {string} */ specifier) => import(specifier),
    // For `performance.now`, which takes milliseconds to load.
    __now: () => 1000 * process.uptime(),
  };
  return { isWarm, run: () => script.runInThisContext()(given) };
};
