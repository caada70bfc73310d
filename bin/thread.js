// Where the command's other threads start.
const { parentPort, workerData: startingCount } = require("node:worker_threads");
const { delayOptimising } = require("./v8_flags.js");

const { run, keep } = require("./run_cached.js").loadCached("thread");

// A thread is stopped without notice, but not while its answer is awaited.
const port = /** @type {NonNullable<typeof parentPort>} */ (parentPort);
const post = port.postMessage.bind(port);
port.postMessage = (/** @type {Parameters<typeof post>} */ ...args) => {
  keep();
  post(...args);
};
run();

// After this, a thread could read no bytecode: neither ours, nor Node's own.
const isLastToStart = Atomics.sub(startingCount, 0, 1) === 1;
if (isLastToStart) delayOptimising();
