#!/usr/bin/env node
// The command that npm installs. `deno task npm` builds what it runs.
const process = require("node:process");

const OLDEST_NODE = 20;
const HOUR = 3_600_000;

if (parseInt(process.versions.node) < OLDEST_NODE) {
  console.error(
    `error: image-to-jpeg needs Node ${OLDEST_NODE} or later, and this is ${process.version}`,
  );
  process.exit(2);
}
// Every waiting job listens for Ctrl-C, which Node would take for a leak.
require("node:events").setMaxListeners(0);
// The command ends itself. Until then it may be waiting for threads, which keep no process alive.
setInterval(() => {}, HOUR);
const { isWarm, run } = require("./run_cached.js").loadCached("main");
// For `thread.js`.
process.env.IMAGE_TO_JPEG_WARM = isWarm ? "1" : "";
run();
