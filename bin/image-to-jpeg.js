#!/usr/bin/env node
// The command that npm installs. It runs cli/main.ts on the Deno that came with the package.
import { spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

// package.json lists Deno as optional only because Deno itself would download a plain dependency,
// for everyone who runs a task in the checkout.
const denoPackage = createRequire(import.meta.url).resolve.paths("deno").map((folder) =>
  join(folder, "deno")
).find(existsSync);
if (!denoPackage) {
  console.error("error: Deno is missing. Install image-to-jpeg again, without --omit=optional");
  process.exit(2);
}
const deno = join(denoPackage, process.platform === "win32" ? "deno.exe" : "deno");
// Where install scripts are turned off, Deno's own launcher puts the binary in place on first use.
// We don't go through it otherwise, as it would not pass signals on.
const launcher = [join(denoPackage, "bin.cjs")];
if (!existsSync(deno)) spawnSync(process.execPath, [...launcher, "--version"]);

// Without the two flags about configuration, Deno refuses TypeScript under node_modules.
const flags = [
  "--quiet",
  "--no-config",
  "--node-modules-dir=none",
  "--unstable-no-legacy-abort",
  "-RWNE",
];
const args = [
  "run",
  ...flags,
  fileURLToPath(new URL("../cli/main.ts", import.meta.url)),
  ...process.argv.slice(2),
];
const [program, first] = existsSync(deno) ? [deno, []] : [process.execPath, launcher];
const child = spawn(program, [...first, ...args], {
  stdio: "inherit",
  env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" },
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => child.kill(signal));
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
