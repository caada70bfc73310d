// What npm runs before it packs a checkout, or installs one: the build, which runs on Deno.
import { spawnSync } from "node:child_process";
import { openSync, writeSync } from "node:fs";
import process from "node:process";

const DENO = "deno@2.9.6";
const STDERR = 2;

/** npm hides what its scripts print while it installs, so a terminal is told directly. */
function findListener() {
  try {
    return openSync(process.platform === "win32" ? "\\\\.\\CONOUT$" : "/dev/tty", "r+");
  } catch {
    return STDERR;
  }
}

const listener = findListener();
// These are meant for the npm that called us.
const env = { ...process.env, npm_config_global: "false", npm_config_dry_run: "false" };
const steps = [
  ["fetching Deno, which only the build needs", "--version"],
  ["fetching the libraries, and building", "task --quiet npm"],
];
for (const [i, [title, args]] of steps.entries()) {
  writeSync(listener, `image-to-jpeg (${i + 1} of ${steps.length}): ${title}\n`);
  const { status } = spawnSync(`npx --yes --prefer-offline ${DENO} ${args}`, {
    shell: true,
    stdio: ["ignore", "ignore", "inherit"],
    env,
  });
  if (status !== 0) process.exit(status ?? 1);
}
