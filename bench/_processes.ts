import assert from "node:assert/strict";
import { pipe, ROOT, run } from "../tests/harness/programs.ts";
import { milliseconds } from "./_measure.ts";

await pipe(Deno.execPath(), "task npm", undefined, ROOT);

/** The command that npm installs, as a program and its first arguments. BENCH_SOURCE times `deno run`. */
export const OURS = Deno.env.has("BENCH_SOURCE")
  ? [Deno.execPath(), "run", "-RW", `${ROOT}/cli/main.ts`]
  : ["node", `${ROOT}/bin/image-to-jpeg.js`];

/** Where this is set, Node reads certificates as it starts, which can triple that time. */
const env = { NODE_EXTRA_CA_CERTS: "" };

/** The wall time and, by GNU time, the peak memory of a command that writes to a fresh `out`. */
export async function measureProcess(command: unknown[], cwd: string) {
  await Deno.remove(`${cwd}/out`, { recursive: true }).catch(() => {});
  await Deno.mkdir(`${cwd}/out`);
  let result;
  const ms = await milliseconds(async () =>
    result = await run("time", ["-f", "%M", ...command], { cwd, env })
  );
  assert.equal(result.code, 0, result.stderr);
  return { ms, megabytes: Number(result.stderr.trim().split("\n").at(-1)) * 1024 / 1e6 };
}
