#!/usr/bin/env node
// The command that npm installs. It runs cli/main.ts on the Deno that came with the package.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { constants, homedir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

// package.json lists Deno as optional only because Deno itself would download a plain dependency,
// for everyone who runs a task in the checkout.
const require = createRequire(import.meta.url);
const version = require("../package.json").optionalDependencies.deno;

/** Installs Deno in the user's cache, once. `npm install -g .` only links a clone, and brings none. */
function cachedDenoPackage() {
  const caches = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA ||
    join(homedir(), ".cache");
  const prefix = join(caches, "image-to-jpeg", `deno-${version}`);
  const folder = join(prefix, "node_modules", "deno");
  if (existsSync(folder)) return folder;
  console.error(`Fetching Deno ${version}; this is needed only once`);
  // Moved into place when whole, so that a cut download is tried again.
  const staging = `${prefix}-${process.pid}`;
  mkdirSync(staging, { recursive: true });
  const { status } = spawnSync(
    `npm install --silent --no-save --include=optional --prefix . deno@${version}`,
    {
      cwd: staging,
      shell: true,
      stdio: ["ignore", "ignore", "inherit"],
    },
  );
  if (status === 0 && !existsSync(prefix)) renameSync(staging, prefix);
  rmSync(staging, { recursive: true, force: true });
  if (existsSync(folder)) return folder;
  console.error(`error: Deno ${version} is missing, and npm could not fetch it. Try again online`);
  process.exit(2);
}

const nearby = require.resolve.paths("deno")?.map((folder) => join(folder, "deno")).find(
  existsSync,
);
const denoPackage = nearby ?? cachedDenoPackage();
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
  "--unstable-lazy-dynamic-imports",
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
process.on("SIGINT", () => child.kill("SIGINT"));
process.on("SIGTERM", () => child.kill("SIGTERM"));
child.on("exit", (code, signal) => process.exit(signal ? 128 + constants.signals[signal] : code));
