// What npm runs before it packs a checkout, or installs one from git: the build, on our own Deno.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import process from "node:process";

const { optionalDependencies: { deno } } = JSON.parse(readFileSync("package.json", "utf8"));
// These are meant for the npm that called us.
const env = { ...process.env, npm_config_global: "false", npm_config_dry_run: "false" };
const { status } = spawnSync(`npx --yes deno@${deno} task --quiet npm`, {
  shell: true,
  stdio: "inherit",
  env,
});
process.exit(status ?? 1);
