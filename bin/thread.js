// Where the command's other threads start.
const process = require("node:process");

/** Twenty times V8's own. */
const INTERRUPT_BUDGET = 3_000_000;

// Node 20 optimises the scripts that only call the kernels, at a tenth of a short job's time. A flag
// delays that. It would also spoil all bytecode that is yet to be read or kept, so it is set this late.
const mayDelay = parseInt(process.versions.node) < 22 && !!process.env.IMAGE_TO_JPEG_WARM;
const { isWarm, run } = require("./run_cached.js").loadCached("thread", mayDelay);
run();
if (mayDelay && isWarm) {
  require("node:v8").setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
