// Importing this file ends the process if Deno is too old for the command.
import { program } from "../../_host/program.ts";
import { writeLine } from "../_report/terminal.ts";

/** The oldest Deno for each: 2.5 brought `Uint8Array.fromBase64`, and 2.8 the import of text. */
export const OLDEST_DENO = { "image-to-jpeg": "2.5.0", serve: "2.8.0" } as const;

function rank(version: string): number {
  const [major, minor] = version.split(".").map(Number);
  return 1000 * major + minor;
}

/** Exits with a plain message unless this Deno is new enough for `command`. */
export function requireDeno(command: keyof typeof OLDEST_DENO): void {
  const needed = OLDEST_DENO[command];
  const deno = program.denoVersion;
  if (deno === undefined || rank(deno) >= rank(needed)) return;
  const problem = `${command} needs Deno ${needed} or later, and this is ${deno}`;
  writeLine(program.stderr, `error: ${problem}; run "deno upgrade"`);
  program.exit(2);
}

requireDeno("image-to-jpeg");
