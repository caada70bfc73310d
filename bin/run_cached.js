// Runs one of the command's scripts with the bytecode that V8 made of it in earlier runs, which is kept
// in the user's cache folder. Without that, or if it does not fit this V8, the script is just compiled.
const fs = require("node:fs");
const { createRequire } = require("node:module");
const { dirname, join } = require("node:path");
const process = require("node:process");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");
const { fitsNextRun, noteFirstFlags, resumeOptimising } = require("./v8_flags.js");

/** The version of a file's layout: bytecode, a new line, the names of kernels, the script's hash. */
const CACHE_FOLDER = "image-to-jpeg/bytecode-2";
/** Each script ends with a comment that is its hash. */
const HASH_LENGTH = 16;

/** @type {(name: string) => string | undefined} */
function cachePathOf(name) {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const usual = HOME && join(HOME, process.platform === "darwin" ? "Library/Caches" : ".cache");
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || usual;
  // Only Node is sure to have such bytecode.
  if (!caches || process.versions.bun || process.versions.deno) return undefined;
  return join(caches, CACHE_FOLDER, `${name}-${process.version}-${process.arch}`);
}

/** @type {(path: string, hash: string) => { cachedData?: Uint8Array, kernels?: string[] }} */
function readBytecode(path, hash) {
  try {
    const kept = fs.readFileSync(path);
    const end = kept.lastIndexOf("\n");
    const words = kept.toString("latin1", end + 1).split(" ");
    // V8 itself compares only the lengths of the scripts.
    return words.pop() === hash ? { cachedData: kept.subarray(0, end), kernels: words } : {};
  } catch {
    return {};
  }
}

/** @type {(path: string, bytecode: Uint8Array, words: string[]) => void} */
function writeBytecode(path, bytecode, words) {
  const temporary = `${path}.${Math.random().toString(36).slice(2)}`;
  try {
    fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    fs.writeFileSync(temporary, bytecode, { flush: true });
    fs.appendFileSync(temporary, `\n${words.join(" ")}`);
    fs.renameSync(temporary, path);
  } catch {
    // The next run only starts a little later.
    try {
      fs.unlinkSync(temporary);
    } catch { /* It was never made. */ }
  }
}

/**
 * Compiles a script, with the bytecode under `cacheName`. That holds only the functions that have run,
 * so `keep` writes it again after a kernel's first use, which is the sign of a new kind of job.
 *
 * @type {(name: "main" | "thread", cacheName?: string) => { run(): void, keep(): void }}
 */
exports.loadCached = (name, cacheName = name) => {
  const filename = join(__dirname, "../dist/command", `${name}.cjs`);
  const source = fs.readFileSync(filename, "latin1");
  const hash = source.slice(-HASH_LENGTH);
  const path = cachePathOf(cacheName);
  if (path && name === "main") noteFirstFlags();
  const { cachedData, kernels } = path ? readBytecode(path, hash) : {};
  const script = new Script(source, { filename, cachedData });
  const isWarm = cachedData !== undefined && !script.cachedDataRejected;
  // A thread cannot read good bytecode while another one has a flag set.
  const isLeftAlone = name === "thread" && !isWarm && cachedData && fitsNextRun(cachedData);
  const usedKernels = new Set(isWarm ? kernels : []);
  let keptCount = isWarm ? usedKernels.size : undefined;

  function keep() {
    if (!path || isLeftAlone || keptCount === usedKernels.size) return;
    keptCount = usedKernels.size;
    resumeOptimising();
    const bytecode = script.createCachedData();
    if (fitsNextRun(bytecode)) writeBytecode(path, bytecode, [...usedKernels, hash]);
  }

  const given = {
    require: createRequire(filename),
    __dirname: dirname(filename),
    __url: pathToFileURL(filename).href,
    __import: (/** @type {string} */ specifier) => import(specifier),
    // For `performance.now`, which takes milliseconds to load.
    __now: () => 1000 * process.uptime(),
    __usedKernels: usedKernels,
  };
  return { run: () => script.runInThisContext()(given), keep };
};
