#!/usr/bin/env node
// The command that npm installs. `deno task npm` builds what it runs.
const process = require("node:process");

const OLDEST_NODE = 20;
const HOUR = 3_600_000;
/** For a lone picture, bytecode of its own saves a twentieth: it has no other format's to read. */
const COMMON_FORMAT = /\.(avif|heic|jpg|png|webp)$/i;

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
const format = COMMON_FORMAT.exec(process.argv[2] ?? "")?.[1].toLowerCase();
const cacheName = format ? `main-${format}` : "main";
const { run, keep } = require("./run_cached.js").loadCached("main", cacheName);
process.once("exit", keep);
run();
