// Runs our command, and the independent programs that check it.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const ROOT = join(import.meta.dirname!, "../..");
export const CORPUS = Deno.env.get("IMAGE_CORPUS");

export function which(program: string) {
  return [...Deno.env.get("PATH")!.split(delimiter), "/usr/sbin"].map((folder) =>
    join(folder, program)
  ).find(existsSync);
}

/** A test that needs programs, files (absolute paths) or "corpus", and says so if one is missing. */
export function testWith(needs: string[], name: string, fn: (t: Deno.TestContext) => unknown) {
  const missing = needs.filter((need) =>
    !(need === "corpus" ? CORPUS : need[0] === "/" ? existsSync(need) : which(need))
  );
  const ignore = missing.length > 0;
  Deno.test({
    name: ignore ? `${name} (skipped: needs ${missing.join(", ")})` : name,
    ignore,
    fn: async (t) => void await fn(t),
  });
}

export interface RunOptions {
  input?: Uint8Array | string;
  cwd?: string;
  env?: Record<string, string>;
}

export async function run(program: string, args: unknown[], { input, cwd, env }: RunOptions = {}) {
  const child = new Deno.Command(which(program) ?? program, {
    args: args.map(String),
    cwd,
    env: { NO_COLOR: "1", ...env },
    stdin: input === undefined ? "null" : "piped",
    stdout: "piped",
    stderr: "piped",
    signal: AbortSignal.timeout(240_000),
  }).spawn();
  const feeding = input === undefined
    ? undefined
    : new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await feeding;
  const decoder = new TextDecoder();
  return {
    code,
    bytes: stdout,
    get stdout() {
      return decoder.decode(stdout);
    },
    stderr: decoder.decode(stderr),
  };
}

/** The output of a program that must succeed. */
export async function pipe(
  program: string,
  args: string | unknown[],
  input?: Uint8Array | string,
  cwd?: string,
) {
  const result = await run(
    program,
    typeof args === "string" ? args.split(" ").filter(Boolean) : args,
    { input, cwd },
  );
  assert.equal(result.code, 0, `${program} ${args}: ${result.stderr}`);
  return result.bytes;
}

/** The script of a command that npm installed, for the tests to run on Node instead of the source. */
export const INSTALLED = Deno.env.get("INSTALLED_COMMAND");

export function commandOf(args: unknown[], permissions = ["-RW"]): [string, unknown[]] {
  if (INSTALLED) {
    const authorities = permissions.filter((flag) => flag.startsWith("--cert="))
      .map((flag) => flag.replace("--cert", "NODE_EXTRA_CA_CERTS"));
    return ["env", [...authorities, "node", INSTALLED, ...args]];
  }
  return [Deno.execPath(), ["run", "--quiet", ...permissions, join(ROOT, "cli/main.ts"), ...args]];
}

export function cli(
  args: unknown[],
  { permissions = ["-RW"], ...options }: RunOptions & { permissions?: string[] } = {},
) {
  return run(...commandOf(args, permissions), options);
}

/** A process that goes on in the background until it is disposed of. */
export function start(program: string, args: unknown[], options: Deno.CommandOptions = {}) {
  const child = new Deno.Command(which(program) ?? program, {
    args: args.map(String),
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
  let output = "";
  const collecting = Promise.all([child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) output += text;
  }));
  const exited = child.status.then((status) => collecting.then(() => status));
  return {
    pid: child.pid,
    exited,
    get output() {
      return output;
    },
    kill: (signal: Deno.Signal) => (child.kill(signal), exited),
    waitFor: (pattern: RegExp) =>
      until(() => pattern.exec(output), () => `${pattern} in: ${output}`),
    async [Symbol.asyncDispose]() {
      try {
        child.kill("SIGKILL");
      } catch { /* It has ended by itself. */ }
      await exited;
    },
  };
}

export function startCli(args: unknown[], permissions = ["-RW"], cwd?: string) {
  return start(...commandOf(args, permissions), { cwd });
}

export function sleep(milliseconds: number) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Polls for a truthy value, for up to a minute. */
export async function until<T>(look: () => T | Promise<T>, describe = () => String(look)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(10)) {
    const found = await look();
    if (found) return found;
  }
  assert.fail(`Gave up waiting for ${describe()}`);
}
