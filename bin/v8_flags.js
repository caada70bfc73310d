// V8's flags, which any thread may change for all. Bytecode fits only those that it was kept under.
const process = require("node:process");
const { Script } = require("node:vm");

/** In bytecode, the flags' hash follows a magic number and the hashes of V8's version and the script. */
const FLAG_HASH_OFFSET = 12;
const FLAG_HASH_BYTES = 4;
/** How many bytes of bytecode a function runs between two of the optimiser's looks at it. */
const INTERRUPT_BUDGET = { usual: 67_584, delayed: 3_000_000 };
const NODE_WITH_BUDGET = 20;

/** @type {(bytecode: Uint8Array) => string} */
function flagHashOf(bytecode) {
  return bytecode.subarray(FLAG_HASH_OFFSET, FLAG_HASH_OFFSET + FLAG_HASH_BYTES).join();
}

/** @type {(budget: number) => void} */
function setBudget(budget) {
  if (parseInt(process.versions.node) !== NODE_WITH_BUDGET) return;
  require("node:v8").setFlagsFromString(`--interrupt-budget=${budget}`);
}

/** Called as the program starts. Threads inherit the environment. */
exports.noteFirstFlags = () => {
  process.env.IMAGE_TO_JPEG_V8_FLAGS = flagHashOf(new Script("").createCachedData());
};

/**
 * Whether bytecode was kept under the flags that the program started with.
 *
 * @type {(bytecode: Uint8Array) => boolean}
 */
exports.fitsNextRun = (bytecode) => flagHashOf(bytecode) === process.env.IMAGE_TO_JPEG_V8_FLAGS;

/** Node 20 optimises the scripts that only call the kernels, at a tenth of a short job's time. */
exports.delayOptimising = () => setBudget(INTERRUPT_BUDGET.delayed);

/** Undoes `delayOptimising`. */
exports.resumeOptimising = () => setBudget(INTERRUPT_BUDGET.usual);
